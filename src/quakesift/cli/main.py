"""The `quakesift` command: the table of subcommands, and how errors and warnings are shown."""

import atexit
import gc
import os
import re
import sys
import warnings
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from quakesift import __version__
from quakesift.cli.console import spell_what_cannot_be_written
from quakesift.errors import InputError, QuakesiftWarning, require
from quakesift.numerics.memory import share_between_threads
from quakesift.progress import Compiling, say

# Each name is a module of this package (with _ for -) that defines `command`.
# Names without a module are left out.
COMMANDS = (
    "info",
    "decluster",
    "rates",
    "fit-etas",
    "score",
    "forecast",
    "download",
    "run",
    "compare",
    "models",
    "push",
    "data",
    "ui",
)
# Click would keep the last, where a user may well expect each to be used.
_ONLY_ONCE = ("--model", "--from", "--config-dir")
_FULL = re.compile(
    "No space left on device|Disk quota exceeded|database or disk is full"
    "|No usable temporary directory"
)


class _Commands(click.Group):
    def main(self, *args: Any, **options: Any) -> Any:
        spell_what_cannot_be_written()
        return super().main(*args, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for name in COMMANDS if find_spec(_module_name(name))]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return import_module(_module_name(cmd_name)).command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        for option in command.params if command and not ctx.resilient_parsing else ():
            flag = option.opts[0]
            if flag in _ONLY_ONCE and not option.multiple:
                given = sum(word.partition("=")[0] == flag for word in rest)
                require(given < 2, f"Give {flag} only once: {name} takes one at a time.")
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("default", QuakesiftWarning)
            warnings.showwarning = _show_warning
            try:
                return super().invoke(ctx)
            except InputError as error:
                click.echo(f"Error: {error}", err=True)
                ctx.exit(2)
            except KeyboardInterrupt:
                click.echo("Interrupted.", err=True)
                ctx.exit(130)
            except BrokenPipeError:
                # The reader, such as `head`, has all that it wants.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                ctx.exit(0)
            except Exception as error:
                if not (message := _full_disk(error)):
                    raise
                click.echo(f"Error: {message}", err=True)
                ctx.exit(2)


def _full_disk(error: BaseException | None) -> str | None:
    """Any library may be the one that finds the disk full, and wrap that in an error of its own."""
    while error is not None:
        if found := _FULL.search(str(error)):
            file = getattr(error, "filename", None)
            cache = Path("experiments/cache")
            return (
                f"Cannot write{f' {file}' if file else ''}: {found[0]}. Free some space and run "
                f"the command again.{f' {cache} is safe to delete.' if cache.is_dir() else ''}"
            )
        error = error.__cause__ or error.__context__
    return None


def _module_name(command: str) -> str:
    return f"quakesift.cli.{command.replace('-', '_')}"


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say(f"Warning: {message}")


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="quakesift")
def cli() -> None:
    """Decluster earthquake catalogs and forecast strong aftershocks."""


def main() -> None:
    # Looking for cycles among the libraries' objects takes a third of the start and the exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    share_between_threads()
    Compiling.is_command = True
    cli(prog_name="quakesift")

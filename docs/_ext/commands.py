"""Write the reference of the commands from their help, in place of `<!-- commands -->`.

The options that read and select a catalog are the same in many commands, so they are listed once.
"""

import inspect
import re
from collections.abc import Iterator

import click
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata

from quakesift.cli.catalog_options import catalog_input
from quakesift.cli.main import cli

logger = logging.getLogger(__name__)

# With the line after it, which is for a reader of the plain Markdown.
MARKER = re.compile(r"<!-- commands -->\n.*")
# What a user would type: a flag, an extension, or a word with one of the signs = _ / @.
_TYPED = re.compile(
    r"`[^`]+`|(?<![\w-])(?:--?[a-z][\w-]*|\.[a-z]{2,}|[\w.:,+-]*[=_/@](?:[^\s)]*[^\s).,;:])?)"
)


def _markdown(text: str) -> str:
    text = _TYPED.sub(lambda found: f"`{found[0].strip('`')}`", " ".join(text.split()))
    return re.sub(r"\[(default|required)(.*)\]$", lambda m: f"*{m[1].title()}{m[2]}.*", text)


def _description(command: click.Command) -> Iterator[str]:
    for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
        # Click's mark for lines that are not to be wrapped.
        yield f"```sh{paragraph[1:]}\n```" if paragraph.startswith("\b") else _markdown(paragraph)


def _options(context: click.Context) -> list[str]:
    entries = []
    for option in context.command.params:
        if isinstance(option, click.Option) and (record := option.get_help_record(context)):
            if not option.help:
                logger.warning("%s %s has no help", context.command_path, option.opts[0])
            entries.append(f"**`{record[0]}`**\n: {_markdown(record[1])}")
    return entries


def _catalog_options() -> list[str]:
    return _options(click.Context(click.command()(catalog_input()(lambda: None))))


def _sections(context: click.Context, level: int) -> Iterator[str]:
    command = context.command
    if context.parent:
        yield f"{'#' * level} {context.command_path.removeprefix('quakesift ')}"
    yield f"```text\n{context.command_path} {' '.join(command.collect_usage_pieces(context))}\n```"
    yield from _description(command)
    options = _options(context)
    if any(param.name == "catalogs" for param in command.params):
        shared = _catalog_options()
        but = "" if set(shared) <= set(options) else ", except the selection by time and region"
        yield from (entry for entry in options if entry not in shared)
        yield f"It also takes the options for [reading a catalog](#reading-a-catalog){but}."
    else:
        yield from options
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            child = click.Context(command.get_command(context, name), context, name)
            yield from _sections(child, level + 1)


def _write(app: Sphinx, docname: str, source: list[str]) -> None:
    if found := MARKER.search(source[0]):
        sections = _sections(click.Context(cli, info_name="quakesift"), 1)
        source[0] = source[0].replace(found[0], "\n\n".join(sections))
        source[0] += "\n" + "\n\n".join(_catalog_options())


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("source-read", _write)
    return {"parallel_read_safe": True}

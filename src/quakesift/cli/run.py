"""`quakesift run`: a tracked experiment, or a sweep of them."""

import signal
import threading
from pathlib import Path

import click


def _complete(context: click.Context, _: click.Parameter, typed: str) -> list[str]:
    """bash hands over KEY=VALUE as three words, and wants back only what follows the sign."""
    from quakesift.platform.config.completion import complete

    words: list[str] = []
    for word in context.params.get("overrides") or ():
        if words and (word in "=:@" or words[-1][-1] in "=:@"):
            words[-1] += word
        else:
            words.append(word)
    key = ""
    if words and (words[-1].endswith("=") or not (typed or "=" in words[-1])):
        key = f"{words.pop().rstrip('=')}="
    found = complete(key + typed, words, context.params.get("config_dir"))
    return [word.removeprefix(key) for word in found]


@click.command("run")
@click.argument(
    "overrides", nargs=-1, metavar="experiment=NAME [KEY=VALUE]...", shell_complete=_complete
)
@click.option(
    "-m",
    "--multirun",
    is_flag=True,
    help="Sweep values that are given as KEY=A,B,C, with a run for each combination.",
)
@click.option(
    "--config-dir",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    help="A folder of YAML files that win over those in ./conf and in the package. It needs only "
    "the files that differ.",
)
@click.option(
    "--from",
    "base",
    metavar="RUN|FILE",
    help="Repeat an earlier run or sweep, by its id or the start of it, or a whole configuration "
    "in a file. Further KEY=VALUE arguments change it.",
)
@click.option(
    "--again", is_flag=True, help="Run a sweep's points anew, even those that have finished."
)
@click.option("--show", is_flag=True, help="Print the checked configuration, and run nothing.")
@click.option(
    "-c",
    "--cfg",
    type=click.Choice(["job", "hydra", "all"]),
    help="Print the configuration, as Hydra does. 'job' is the same as --show, 'hydra' prints the "
    "launcher's settings, and 'all' prints both.",
)
@click.option(
    "-p",
    "--package",
    metavar="KEY",
    help="Print only this part of the configuration, such as etas.",
)
@click.option(
    "--resolve",
    is_flag=True,
    expose_value=False,
    help="This is accepted as in Hydra, but has no effect: values are always resolved.",
)
@click.option(
    "--list",
    "listing",
    is_flag=True,
    help="List the experiments, and the options of the other groups.",
)
def command(
    overrides: tuple[str, ...],
    multirun: bool,
    config_dir: Path | None,
    base: str | None,
    again: bool,
    show: bool,
    cfg: str | None,
    package: str | None,
    listing: bool,
) -> None:
    """Run a tracked experiment, or a sweep of them.

    KEY=VALUE changes a setting, and GROUP=OPTION picks a YAML file. For example:

    \b
    quakesift run experiment=quickstart
    quakesift run experiment=tune model=xgboost tuning.trials=50
    quakesift run experiment=train etas.p=1.05,1.2 etas.b=0.8,1.0 --multirun
    quakesift run 'model=glob(*)' hydra/launcher=joblib --multirun

    The same command resumes a sweep. It exits with 1 if a point failed, or if the store went away
    and a run waits for `quakesift push`. All finished work is kept.
    """
    from quakesift.platform.config import compose

    if listing:
        click.echo(compose.describe_groups(config_dir))
        return
    from quakesift.platform.launching import launch

    if show or cfg or package:
        click.echo(launch.show_config(overrides, multirun, config_dir, base, cfg or "job", package))
        return
    if threading.current_thread() is threading.main_thread():
        # A batch system ends a job with SIGTERM, and the run should then end as after Ctrl-C.
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
        click.get_current_context().call_on_close(lambda: signal.signal(signal.SIGTERM, before))
    outcome = launch.launch(overrides, multirun, config_dir, base, again)
    click.echo(outcome.summary)
    if outcome.failures or outcome.unsent:
        raise SystemExit(1)

"""`quakesift run`: a tracked experiment, or a sweep of them."""

import signal
import threading
from pathlib import Path

import click


@click.command("run")
@click.argument("overrides", nargs=-1, metavar="experiment=NAME [KEY=VALUE]...")
@click.option("-m", "--multirun", is_flag=True, help="Sweep values given as KEY=A,B,C.")
@click.option(
    "--config-dir",
    type=click.Path(path_type=Path),
    metavar="FOLDER",
    help="YAML files that win over those in ./conf and in the package.",
)
@click.option(
    "--from",
    "base",
    metavar="RUN|FILE",
    help="Start from an earlier run or sweep, or from a whole configuration in a file.",
)
@click.option("--again", is_flag=True, help="Redo the points of a sweep that the store holds.")
@click.option("--show", is_flag=True, help="Print the checked configuration, and run nothing.")
@click.option("--list", "listing", is_flag=True, help="List the experiments and other groups.")
def command(
    overrides: tuple[str, ...],
    multirun: bool,
    config_dir: Path | None,
    base: str | None,
    again: bool,
    show: bool,
    listing: bool,
) -> None:
    """Run a tracked experiment, or a sweep of them.

    \b
    quakesift run experiment=quickstart
    quakesift run experiment=tune model=xgboost tuning.trials=50
    quakesift run experiment=train etas.p=1.05,1.2 etas.b=0.8,1.0 --multirun

    The same command resumes a sweep. It exits with 1 if a point failed, or if the store went away
    and a run waits for `quakesift push`; all else is kept.
    """
    from quakesift.platform.config import compose

    if listing:
        click.echo(compose.describe_groups(config_dir))
        return
    from quakesift.platform.launching import launch

    if show:
        click.echo(launch.show_config(overrides, multirun, config_dir, base))
        return
    if threading.current_thread() is threading.main_thread():
        # A batch system ends a job with SIGTERM, and the run should then end as after Ctrl-C.
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
        click.get_current_context().call_on_close(lambda: signal.signal(signal.SIGTERM, before))
    outcome = launch.launch(overrides, multirun, config_dir, base, again)
    click.echo(outcome.summary)
    if outcome.failures or outcome.unsent:
        raise SystemExit(1)

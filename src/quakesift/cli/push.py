"""`quakesift push`: sending runs and models to a server."""

import os

import click


@click.command("push")
@click.argument("runs", nargs=-1, metavar="[RUN]...")
@click.option(
    "--to",
    metavar="URI",
    help="The address of the store to send to.  [default: MLFLOW_TRACKING_URI]",
)
@click.option(
    "--experiment",
    "experiments",
    multiple=True,
    metavar="NAME",
    help="Send only the runs of this experiment; repeatable.",
)
@click.option("--dry-run", is_flag=True, help="Say what would be sent, and send nothing.")
def command(
    runs: tuple[str, ...], to: str | None, experiments: tuple[str, ...], dry_run: bool
) -> None:
    """Send runs and their models to a team's server.

    It sends every run that an outage left unsent and every run of the local store, unless RUN or
    --experiment chooses some. RUN is a run's id, and a sweep's id includes its points. Nothing is
    sent twice, and the local store is kept.
    """
    from quakesift.platform.tracking.delivery.push import push
    from quakesift.report.tables import printable

    line = None
    for line in push(runs, experiments, to, dry_run):
        click.echo(printable(line))
    if line is None:
        named = to or os.environ.get("MLFLOW_TRACKING_URI")
        hint = " To copy the local store to a server, give --to URI or set MLFLOW_TRACKING_URI."
        click.echo(f"There is nothing to send.{'' if named else hint}", err=True)

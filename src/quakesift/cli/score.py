"""`quakesift score`."""

import json
from pathlib import Path

import click

from quakesift.cli.catalog_options import Source, catalog_input
from quakesift.files import check_output


@click.command("score")
@click.argument("fit", type=Path)
@click.option(
    "--start",
    required=True,
    metavar="DATE",
    help="Score the events from this UTC time on. It may not be before the fit's end.",
)
@click.option("--end", required=True, metavar="DATE", help="Score the events before this time.")
@click.option(
    "--json",
    "as_json",
    is_flag=True,
    help="Print JSON, with the temporal and spatial scores, gain, gain_interval and n_events.",
)
@click.option(
    "-o",
    "--output",
    type=Path,
    metavar="EVENTS.csv",
    help="Write each event's scores, its rate (per day and square km) and total_rate (per day).",
)
@catalog_input(window=False)
def command(
    fit: Path, source: Source, start: str, end: str, as_json: bool, output: Path | None
) -> None:
    """Score an ETAS fit on years that it has not seen.

    FIT is a file from fit-etas. Each event is forecast from the earlier ones alone, so CATALOG
    should hold those too. Only events from the fit's Mc up and in its region are used.
    """
    from quakesift.etas.api import score
    from quakesift.etas.fitted import EtasFit
    from quakesift.etas.scoring import LEVEL
    from quakesift.io.writing import output_format, write_catalog

    if output is not None:
        output_format(output, None)
        check_output(output, [*source.paths, fit])
    result = score(EtasFit.load(fit), source.load(), start, end)
    if output is not None:
        write_catalog(result.events, output)
    if as_json:
        click.echo(json.dumps(result.to_dict(), indent=2))
        return
    low, high = result.gain_interval
    click.echo(
        f"Gain      {result.gain:.3f} nats an event over a Poisson model "
        f"({LEVEL:.0%} interval {low:.2f} to {high:.2f})\n"
        f"Temporal  {result.temporal:.3f}, against {result.poisson[0]:.3f}\n"
        f"Spatial   {result.spatial:.3f}, against {result.poisson[1]:.3f}\n"
        f"Events    {result.n_events:,}"
    )

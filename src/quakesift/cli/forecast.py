"""`quakesift forecast`: the probability of another strong earthquake in an ongoing sequence."""

import json
import shlex
import sys
from pathlib import Path

import click

from quakesift.cli.catalog_options import Source, catalog_input
from quakesift.files import check_output


@click.command("forecast")
@click.option(
    "--mainshock", required=True, metavar="TIME|ID", help="The strong event: a UTC time or an ID."
)
@click.option(
    "--as-of", metavar="TIME", help="Ignore later events.  [default: the catalog's last event]"
)
@click.option(
    "--model",
    metavar="NAME|URI",
    help="global, california, reasenberg-jones, a JSON file or models:/NAME@ALIAS.  "
    "[default: global]",
)
@click.option(
    "--mc", type=float, metavar="M", help="The catalog's completeness.  [default: estimated]"
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("--report", type=Path, metavar="FILE.html", help="Also write a page with figures.")
@catalog_input(window=False)
def command(
    source: Source,
    mainshock: str,
    as_of: str | None,
    model: str | None,
    mc: float | None,
    as_json: bool,
    report: Path | None,
) -> None:
    """Forecast another strong earthquake in a sequence.

    Gives the probability of an event within one magnitude unit of the mainshock, and of a larger
    one, in the next day, week and month, and until the end of its window (P(A)). It is a research
    forecast, not an official warning.
    """
    from quakesift.api import forecast_source
    from quakesift.forecasting.loading import FILES, load_model
    from quakesift.forecasting.run import run_model

    stored = forecast_source(model)
    if report is not None:
        check_output(report, [*source.paths, Path(stored), *FILES.values()])
    loaded = load_model(stored, name=model)
    catalog = source.load()
    result = run_model(catalog, mainshock, loaded, as_of, mc)
    if report is not None:
        from quakesift.report.pages.nestore_page import write_forecast_page

        typed = shlex.join(["quakesift", *sys.argv[1:]])
        write_forecast_page(report, result, catalog.attrs["inputs"], typed)
        click.echo(f"Wrote {report}", err=True)
    click.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else result)

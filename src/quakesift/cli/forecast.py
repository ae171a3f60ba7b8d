"""`quakesift forecast`: the probability of another strong earthquake in an ongoing sequence."""

import json

import click

from quakesift.cli.catalog_options import Source, catalog_input


@click.command("forecast")
@click.option(
    "--mainshock", required=True, metavar="TIME|ID", help="The strong event: a UTC time or an ID."
)
@click.option(
    "--as-of", metavar="TIME", help="Ignore later events.  [default: the catalog's last event]"
)
@click.option(
    "--model",
    metavar="URI",
    help="A JSON file or models:/NAME@ALIAS.  [default: the published model for California]",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@catalog_input(window=False)
def command(
    source: Source, mainshock: str, as_of: str | None, model: str | None, as_json: bool
) -> None:
    """Forecast another strong earthquake in a sequence.

    Gives the probability of an event within one magnitude unit of the mainshock (class A), at each
    horizon from 6 hours to 7 days. It is a research forecast, not an official warning.
    """
    from quakesift.nestore.api import forecast

    result = forecast(source.load(), mainshock, model=model, as_of=as_of)
    click.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else result)

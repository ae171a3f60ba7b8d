"""`quakesift forecast`: what follows a mainshock, or what a region has in the coming days."""

from __future__ import annotations

import json
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from quakesift.cli.catalog_options import Source, catalog_input
from quakesift.errors import require
from quakesift.files import check_output

if TYPE_CHECKING:
    import pandas as pd

_FOR_REGIONS = {
    "fit": "--fit",
    "simulated": "--catalogs",
    "n_catalogs": "--simulations",
    "max_size": "--largest",
    "seed": "--seed",
}


@click.command("forecast")
@click.option(
    "--mainshock",
    metavar="TIME|ID",
    help="Forecast the aftershocks of this event. Give its ID, or its UTC time to the second or "
    "minute. If none matches, the nearest candidates are listed.",
)
@click.option(
    "--days",
    type=float,
    metavar="N",
    help="Forecast the whole region for N days, which may be a fraction.",
)
@click.option(
    "--as-of",
    metavar="TIME",
    help="The UTC time at which the forecast starts. Later events are ignored. Give it also when "
    "a current catalog ends in a quiet spell.  [default: the catalog's last event]",
)
@click.option(
    "--model",
    metavar="NAME|URI",
    help="With --mainshock: the model. It is global, reasenberg-jones (the USGS's method), "
    "california (NESTORE), a JSON file or models:/NAME@ALIAS.  [default: global]",
)
@click.option(
    "--fit",
    type=Path,
    metavar="FIT.json",
    help="With --days: a fit of either form, saved by fit-etas.  [default: a new fit of the "
    "catalog]",
)
@click.option(
    "--mc",
    type=float,
    metavar="M",
    help="The catalog's magnitude of completeness. A saved fit and a NESTORE model take none.  "
    "[default: estimated from earlier events near the mainshock, or else from the catalog's "
    "latest]",
)
@click.option(
    "--from-magnitude",
    type=float,
    metavar="M",
    help="The least magnitude on the map, and with --days also in the counts, as the catalog "
    "lists it.  [default: 5]",
)
@click.option(
    "--cells",
    type=Path,
    metavar="FILE",
    help="A CSV file with the longitude and latitude of cell centres. The map keeps their order. "
    "With --days, the counts are then for these cells.",
)
@click.option(
    "--cell-size",
    type=float,
    metavar="DEGREES",
    help="The size of the map's cells.  [default: with --days 0.1, unless the region is very "
    "small or very large; with --mainshock, at most an eighth of the area's radius]",
)
@click.option(
    "--largest",
    "max_size",
    type=float,
    metavar="M",
    help="With --days: the largest magnitude that can come.  [default: 8, or half a unit above "
    "the largest known]",
)
@click.option(
    "--simulations",
    "n_catalogs",
    type=int,
    metavar="N",
    help="With --days: how many catalogs to simulate.  [default: 10,000, or fewer if they would "
    "hold over 8 million events]",
)
@click.option(
    "--seed", type=int, metavar="N", help="With --days: the seed of the simulations.  [default: 0]"
)
@click.option(
    "-o",
    "--output",
    type=Path,
    metavar="GRID.csv|FORECAST.dat",
    help="Write the map. A .csv file has each cell's longitude, latitude and expected number. A "
    ".dat file is a CSEP gridded forecast in bins of 0.1 of magnitude. It is labelled 0 to "
    "30 km but counts all depths, so add --max-depth 30 to match CSEP.",
)
@click.option(
    "--catalogs",
    "simulated",
    type=Path,
    metavar="FILE.csv",
    help="With --days: write the simulated events as a CSEP catalog forecast. Their depths are "
    "only typical ones.",
)
@click.option(
    "--json",
    "as_json",
    is_flag=True,
    help="Print JSON, with counts, explanation and warnings. With --mainshock it also has "
    "outlook, map, horizons, mc and abstention.",
)
@click.option(
    "--report",
    type=Path,
    metavar="FILE.html",
    help="Also write a self-contained page with the tables and the map.",
)
@catalog_input(window=False)
def command(source: Source, as_json: bool, **options: Any) -> None:
    """Forecast how many earthquakes will come, and where.

    With --mainshock, it gives the number of aftershocks in the next day, week and month, and a map.
    It also gives the probability of an event within one magnitude unit, and of a larger one.

    With --days, it gives the number of earthquakes in the catalog's whole region and a map, from an
    ETAS model.

    It is a research forecast, not an official warning.
    """
    require(
        (options["mainshock"] is None) != (options["days"] is None),
        "Give either --mainshock TIME|ID, to forecast its aftershocks, or --days N, to forecast "
        "the whole region.",
    )
    output, report = options["output"], options["report"]
    require(
        output is None or output.suffix.lower() in (".csv", ".dat"),
        f"Cannot write the map to {output}. Name it .csv, or .dat for a CSEP gridded forecast.",
    )
    make = _after_mainshock if options["days"] is None else _for_region
    catalog, result = make(source, options)
    if output is not None:
        from quakesift.forecasting.core.counts import write_map

        write_map(result, output)
    if options["simulated"] is not None:
        result.write_catalogs(options["simulated"])
    if report is not None:
        from quakesift.report.pages.counts_page import write_regional_page
        from quakesift.report.pages.nestore_page import write_forecast_page

        write: Any = write_forecast_page if options["days"] is None else write_regional_page
        write(report, result, catalog.attrs["inputs"], shlex.join(["quakesift", *sys.argv[1:]]))
    for path in _outputs(options):
        click.echo(f"Wrote {path}", err=True)
    click.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else result)


def _outputs(options: dict[str, Any]) -> list[Path]:
    return [options[name] for name in ("output", "simulated", "report") if options[name]]


def _check_outputs(source: Source, options: dict[str, Any], *models: Path) -> None:
    inputs = [*source.paths, *models, *filter(None, [options["cells"], options["fit"]])]
    for path in _outputs(options):
        check_output(path, inputs)
        inputs.append(path)


def _after_mainshock(source: Source, options: dict[str, Any]) -> tuple[pd.DataFrame, Any]:
    from quakesift.api import forecast_source
    from quakesift.forecasting.loading import FILES, load_model
    from quakesift.forecasting.outlook.result import Outlook
    from quakesift.forecasting.run import run_model

    for name, flag in _FOR_REGIONS.items():
        require(options[name] is None, f"{flag} goes with --days, not with --mainshock.")
    stored = forecast_source(options["model"])
    _check_outputs(source, options, Path(stored), *FILES.values())
    model, catalog = load_model(stored, name=options["model"]), source.load()
    names = "as_of", "mc", "from_magnitude", "cells", "cell_size"
    result = run_model(catalog, options["mainshock"], model, *(options[name] for name in names))
    require(
        options["output"] is None or (isinstance(result, Outlook) and not result.abstention),
        "There is no map to write: a NESTORE model draws none, and neither does a model that "
        "gives no forecast. Leave out -o, or use the default model.",
    )
    return catalog, result


def _for_region(source: Source, options: dict[str, Any]) -> tuple[pd.DataFrame, Any]:
    from quakesift.etas.fitted import EtasFit
    from quakesift.forecasting.regional.forecaster import ForecastSettings
    from quakesift.forecasting.regional.run import forecast_region
    from quakesift.progress import say

    require(options["model"] is None, "--model goes with --mainshock. With --days, give --fit.")
    given = {name: options[name] for name in ("days", "from_magnitude", "n_catalogs", "seed")}
    given["max_magnitude"] = options["max_size"]
    settings = ForecastSettings(**{name: v for name, v in given.items() if v is not None})
    _check_outputs(source, options)
    fit, catalog = options["fit"] and EtasFit.load(options["fit"]), source.load()
    if fit is None:
        say("Fitting ETAS to the catalog. A fit saved by fit-etas and given as --fit is quicker.")
    area = options["cells"], options["cell_size"]
    return catalog, forecast_region(catalog, fit, options["as_of"], settings, *area, options["mc"])

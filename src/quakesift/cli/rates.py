"""`quakesift rates`."""

import json
import shlex
import sys
from pathlib import Path

import click

from quakesift.cli.catalog_options import Source, catalog_input
from quakesift.cli.options import completeness_option, settings_option
from quakesift.errors import require
from quakesift.files import check_output
from quakesift.progress import say


@click.command("rates")
@click.option(
    "--method",
    metavar="NAME",
    help="The declustering method, as for decluster.  [default: learned]",
)
@click.option(
    "--model",
    metavar="URI",
    help="Decluster with a trained model: its file, or an address such as models:/NAME@ALIAS.",
)
@click.option(
    "--trust",
    multiple=True,
    metavar="TYPE",
    help="Allow the model to hold this type, such as your own classifier's; repeatable. A trusted "
    "type's code runs on loading. QUAKESIFT_TRUSTED_TYPES does the same.",
)
@click.option(
    "--count",
    type=click.Choice(["mainshocks", "all"]),
    default="mainshocks",
    show_default=True,
    help="Count the largest event of each cluster, or every earthquake. Counting mainshocks "
    "lowers the b-value.",
)
@click.option(
    "--from-magnitude",
    type=float,
    default=5.0,
    show_default=True,
    metavar="M",
    help="Give the rate of events that the catalog lists with this magnitude or more. With "
    "magnitudes in tenths, 5 and 4.95 mean the same.",
)
@completeness_option
@click.option(
    "--cells",
    type=Path,
    metavar="FILE",
    help="A CSV file with the longitude and latitude of cell centres. The grid keeps their order, "
    "and the rates are those within these cells.",
)
@click.option(
    "--cell-size",
    type=float,
    metavar="DEGREES",
    help="The size of the cells, which cover --region or else the epicentres.  [default: 0.1, "
    "unless the region is very small or very large]",
)
@click.option(
    "--seed", type=int, default=0, show_default=True, help="The seed of every random draw."
)
@settings_option
@click.option(
    "-o",
    "--output",
    "outputs",
    type=Path,
    multiple=True,
    metavar="FILE",
    help="Write the map; repeatable. A name that ends in .csv gives a grid, .xml an OpenQuake "
    "source model, and .dat a CSEP gridded forecast.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option(
    "--report",
    type=Path,
    metavar="FILE.html",
    help="Also write a self-contained page with the magnitude-frequency plot, the completeness, "
    "the map and the rates by other methods.",
)
@catalog_input()
def command(
    source: Source,
    method: str | None,
    model: str | None,
    trust: tuple[str, ...],
    count: str,
    from_magnitude: float,
    completeness: str | None,
    cells: Path | None,
    cell_size: float | None,
    seed: int,
    settings: dict[str, str],
    outputs: tuple[Path, ...],
    as_json: bool,
    report: Path | None,
) -> None:
    """Estimate how often earthquakes of each size come, and where.

    It declusters the catalog, finds the years that are complete, and prints the b-value and the
    yearly rates with 90% intervals.

    --set takes the settings of the map, of the files that are written and of the declustering
    method. Where the map and the method share a key, write the method's as METHOD.KEY, such as
    learned.kernel.
    """
    from quakesift.api import model_file
    from quakesift.catalog.region import as_area
    from quakesift.hazard.export import Assumptions, write_rates, writer_of
    from quakesift.hazard.run import estimate_rates, share_out
    from quakesift.hazard.smoothing import Smoothing
    from quakesift.hazard.summary import magnitude_table, summary_lines
    from quakesift.learn.model import Model
    from quakesift.report.tables import text_table
    from quakesift.settings import build_settings

    require(not (method and model), "Give --method or --model, not both.")
    require(model or not trust, "--trust names types in a model. Give --model too.")
    model_path = None if model is None else model_file(model)
    named = model_path, cells, completeness, settings.get("map_rules")
    taken = [*source.paths, *(Path(each) for each in named if each)]
    for path in outputs:
        writer_of(path)
    for path in (*outputs, *filter(None, [report])):
        check_output(path.expanduser(), taken)
        taken.append(path.expanduser())
    loaded = None if model_path is None else Model.load(model_path, trust, model)
    for_files = share_out(settings, method, loaded, Assumptions, Smoothing)[0]
    assumed, region = build_settings(Assumptions, for_files), source.selection["region"]

    catalog = source.load()
    rates = estimate_rates(
        catalog,
        method,
        loaded,
        count=count,
        from_magnitude=from_magnitude,
        completeness=completeness,
        cells=cells,
        cell_size=cell_size,
        area=region and as_area(region),
        start=source.selection["start"],
        seed=seed,
        settings={key: value for key, value in settings.items() if key not in for_files},
    )
    for path in outputs:
        notes = write_rates(rates, path, assumed)
        say(f"Wrote {path}" + ". It assumes this; change it with --set KEY=VALUE:" * bool(notes))
        for note in notes:
            say(f"  {note}")
    if report is not None:
        from quakesift.report.pages.rates import write_report

        typed = shlex.join(["quakesift", *sys.argv[1:]])
        write_report(rates, catalog, report, inputs=catalog.attrs["inputs"], command=typed)
        say(f"Wrote {report}")
    if as_json:
        click.echo(json.dumps(rates.to_json(), indent=2, allow_nan=False))
    else:
        click.echo("\n".join([*summary_lines(rates), "", text_table(magnitude_table(rates))]))

"""`quakesift decluster`."""

import shlex
import sys
from contextlib import nullcontext
from pathlib import Path

import click

from quakesift.cli.catalog_options import Sink, Source, catalog_input, catalog_output
from quakesift.cli.options import completeness_option, settings_option
from quakesift.errors import require
from quakesift.files import check_output
from quakesift.progress import make_room, say, step, whole_run

_FLAGS = {"background": "is_background", "mainshocks": "is_mainshock"}


def _complete_method(_: click.Context, __: click.Parameter, typed: str) -> list[str]:
    from quakesift.declustering.methods import METHODS

    return [name for name in METHODS if name.startswith(typed)]


@click.command("decluster")
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME",
    shell_complete=_complete_method,
    help="The method: learned, sml, etas, nn-threshold, nn-thinning, gardner-knopoff, reasenberg "
    "or a plug-in's name. Repeat it to compare methods.  [default: learned]",
)
@click.option(
    "--model",
    "models",
    multiple=True,
    metavar="URI",
    help="Use a trained model: its file, models:/NAME@ALIAS, models:/NAME/VERSION or "
    "runs:/RUN/model. Repeat it, or add --method, to compare.",
)
@click.option(
    "--trust",
    multiple=True,
    metavar="TYPE",
    help="Allow the model to hold this type, such as your own classifier's; repeatable. A trusted "
    "type's code runs on loading. QUAKESIFT_TRUSTED_TYPES does the same.",
)
@click.option(
    "--mc",
    metavar="M|auto|none",
    help="The lowest magnitude to use. With 'auto' it is estimated, and with 'none' every "
    "earthquake is labelled. A trained model has its own default.  [default: none for "
    "learned, gardner-knopoff and reasenberg, and auto for the other methods]",
)
@completeness_option
@click.option(
    "--select",
    type=click.Choice(["threshold", "sample"]),
    default="threshold",
    show_default=True,
    help="How probabilities become labels. A threshold of 0.5 is the most accurate event by "
    "event. A random sample keeps the rate of background events right.",
)
@click.option(
    "--seed", type=int, default=0, show_default=True, help="The seed of every random draw."
)
@settings_option
@catalog_output
@click.option(
    "--only",
    type=click.Choice(list(_FLAGS)),
    help="Write only the first event of each cluster (background), or only the largest "
    "(mainshocks).",
)
@click.option(
    "--report",
    type=Path,
    metavar="FILE.html",
    help="Also write a self-contained page with figures and checks.",
)
@click.option("--track", is_flag=True, help="Also record the run in MLflow.")
@catalog_input()
def command(
    source: Source,
    sink: Sink,
    methods: tuple[str, ...],
    models: tuple[str, ...],
    trust: tuple[str, ...],
    mc: str | None,
    completeness: str | None,
    select: str,
    seed: int,
    settings: dict[str, str],
    only: str | None,
    report: Path | None,
    track: bool,
) -> None:
    """Tell background earthquakes from triggered ones.

    It writes the catalog with each event's probability and cluster, and prints a summary to
    standard error.

    Several methods or models each get their own columns, such as is_background_etas. All use the
    same events, so if one cuts the catalog at Mc, all do. --set KEY=VALUE then goes to each that
    has the setting, and --set METHOD.KEY=VALUE to one alone.
    """
    from quakesift.api import model_file
    from quakesift.declustering.methods import DEFAULT_METHOD
    from quakesift.declustering.several import (
        label_models,
        run_methods,
        share_settings,
        side_by_side,
    )
    from quakesift.declustering.summary import summary_lines
    from quakesift.learn.model import Model

    require(models or not trust, "--trust names types in a model. Give --model too.")
    addresses = label_models(models, methods)
    files = {label: model_file(address) for label, address in addresses.items()}
    loaded = {label: Model.load(file, trust, addresses[label]) for label, file in files.items()}
    plan = share_settings(methods, settings, loaded)
    require(
        len(plan) == 1 or not only, "--only needs a single method: methods keep different events."
    )
    inputs = [*source.paths, *files.values(), *([Path(completeness)] if completeness else [])]
    sink.check(inputs)
    if report is not None:
        check_output(report, [*inputs, *filter(None, [sink.path])])

    reporting = 0.2 * (report is not None)
    # The other methods' long loops have bars of their own.
    with whole_run() if list(plan) in ([DEFAULT_METHOD], list(loaded)[:1]) else nullcontext():
        with step(0.04, "Reading"):
            catalog = source.load()
        with step(0.91 - reporting, "Declustering"):
            results = run_methods(catalog, plan, loaded, mc, select, seed, completeness)
        for label, address in addresses.items():
            results[label].attrs["declustering"]["settings"]["model"] = address
        for result in results.values():
            say("\n".join(summary_lines(result)) + "\n" * (len(results) > 1))
        if track:
            from quakesift.platform.tracking.declustering import track_declustering

            for result in results.values():
                say(track_declustering(result, catalog.attrs["inputs"]))
        if report is not None:
            from quakesift.report.pages.declustering import write_report

            typed = shlex.join(["quakesift", *sys.argv[1:]])
            with step(reporting, "Drawing the report"):
                write_report(results, report, inputs=catalog.attrs["inputs"], command=typed)
        table = side_by_side(results)
        with step(0.05, "Writing"):
            if sink.path is None:
                make_room()
            sink.write(table if only is None else table[table[_FLAGS[only]]])
    for path in filter(None, [sink.path, report]):
        click.echo(f"Wrote {path}", err=True)

"""`quakesift compare`: a ranking of finished runs."""

import json
import sys
from pathlib import Path
from typing import Any

import click

from quakesift.errors import require, warn
from quakesift.files import check_output, write_text

_EXTENSIONS = {".json": "json", ".csv": "csv", ".md": "markdown"}


@click.command("compare")
@click.argument("runs", nargs=-1, metavar="[RUN]...")
@click.option(
    "--experiment",
    "experiments",
    multiple=True,
    metavar="NAME",
    help="Rank only the runs of this experiment; repeatable.",
)
@click.option(
    "--user",
    "users",
    multiple=True,
    metavar="NAME",
    help="Rank only the runs of this user; repeatable.",
)
@click.option(
    "--tag",
    "tags",
    multiple=True,
    metavar="KEY=VALUE",
    help="Rank only runs with this tag. If it is repeated, a run must have every tag.",
)
@click.option(
    "--dataset",
    "datasets",
    multiple=True,
    metavar="NAME|DIGEST",
    help="Rank only runs that read this dataset; repeatable. Give its name, or the start of its "
    "digest or DVC hash.",
)
@click.option("--trials", is_flag=True, help="Rank the trials of tuning studies, not runs.")
@click.option(
    "--metric",
    metavar="NAME",
    help="The metric to rank by. Errors, gaps and the Brier score rank lowest first.  [default: "
    "accuracy; for a sweep, validation_accuracy]",
)
@click.option(
    "--kind",
    metavar="NAME",
    help="The kind of run to rank, such as declustering or forecast. One kind is ranked at a "
    "time.  [default: declustering, if there is any]",
)
@click.option("--top", type=click.IntRange(1), metavar="N", help="Show only the best N.")
@click.option(
    "--narrow/--wide",
    default=None,
    help="A narrow table shows one metric, and leaves out what all the runs share.  "
    "[default: narrow on a terminal, and wide in a pipe or a file]",
)
@click.option(
    "--json",
    "format",
    flag_value="json",
    help="Print JSON, with every metric and parameter of each run.",
)
@click.option("--csv", "format", flag_value="csv", help="Print CSV.")
@click.option("--markdown", "format", flag_value="markdown", help="Print Markdown.")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write to this .json, .csv or .md file, not to standard output.",
)
def command(
    metric: str | None,
    kind: str | None,
    top: int | None,
    narrow: bool | None,
    format: str | None,
    output: Path | None,
    **filters: Any,
) -> None:
    """Rank finished runs, and show the settings that differ.

    RUN is a run's id or the start of it; a sweep's id stands for its points. Runs that were scored
    on the same catalogs get their paired difference from the best, with an interval.
    """
    from quakesift.platform.review.compare import Filters, compare
    from quakesift.report import tables

    if output:
        check_output(output, [])
        format = format or _EXTENSIONS.get(output.suffix.lower())
        require(format, f"End {output} with .json, .csv or .md, or name the format.")
    comparison = compare(Filters(**filters), metric, top, kind)
    if not comparison.runs:
        click.echo("No finished run matches.", err=True)
    if format == "json":
        text = json.dumps(comparison.to_dict(), indent=2)
    elif not comparison.runs:
        text = ""
    elif format == "csv":
        text = tables.csv_table(comparison.table())
    elif format == "markdown":
        parts = (
            tables.markdown_table(comparison.table(brief=True)),
            comparison.legend,
            comparison.note,
            comparison.warning,
        )
        text = "\n\n".join(filter(None, parts))
    else:
        narrow = sys.stdout.isatty() and not output if narrow is None else narrow
        text = tables.text_table(comparison.table(brief=True, narrow=narrow))
    if output:
        write_text(output, f"{text}\n")
    elif text:
        click.echo(text)
    if comparison.legend and format is None:
        click.echo(comparison.legend, err=True)
    if comparison.note:
        click.echo(comparison.note, err=True)
    if comparison.warning:
        warn(comparison.warning)

"""`quakesift models`: the registry of trained models."""

import json
import re
import shlex

import click

from quakesift.cli.catalog_options import Source, catalog_input
from quakesift.errors import warn

_JSON = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
_EVALUATION = click.option(
    "--evaluation",
    metavar="RUN|latest",
    help="Take the scores from this run of experiment=evaluate. With 'latest', it is the "
    "newest that scored this model.",
)


@click.group("models")
def command() -> None:
    """List, rank, match and promote registered models."""


@command.command("list")
@click.argument("name", required=False)
@click.option("--metric", metavar="NAME", help="The metric to rank by.  [default: accuracy]")
@_EVALUATION
@_JSON
def list_(name: str | None, metric: str | None, evaluation: str | None, as_json: bool) -> None:
    """List the models, or rank the versions of NAME with their estimator, data and author.

    With --metric or --evaluation and no NAME, the versions of all models are ranked together.
    """
    if name or metric or evaluation:
        _list_versions(name, metric, evaluation, as_json)
        return
    import pandas as pd

    from quakesift.platform.models.registry import list_models
    from quakesift.report.tables import text_table

    models = list_models()
    if as_json:
        click.echo(json.dumps(models, indent=2))
    elif not models:
        click.echo("No model is registered. `quakesift run` trains one.", err=True)
    else:
        rows = (
            {
                "name": model["name"],
                "versions": len(model["versions"]),
                "latest": max(model["versions"], default=None),
                "aliases": ", ".join(f"{alias}={n}" for alias, n in model["aliases"].items()),
            }
            for model in models
        )
        click.echo(text_table(pd.DataFrame(rows)))


@command.command("show")
@click.argument("model", metavar="NAME[@ALIAS]")
@_JSON
def show(model: str, as_json: bool) -> None:
    """Show a version with its run, data, metrics and settings.

    NAME alone is the latest version, and NAME/3 is version 3.
    """
    from quakesift.platform.models.registry import describe_version
    from quakesift.report.tables import text_facts

    facts = describe_version(model)
    click.echo(json.dumps(facts, indent=2) if as_json else text_facts(facts))


@command.command("match")
@click.option("--name", metavar="NAME", help="Rank only the versions of this model.")
@click.option(
    "--metric",
    metavar="NAME",
    help="Rank the versions that suit by this metric, not by their nearness to the catalog.",
)
@click.option(
    "--mc",
    metavar="M|auto|none",
    help="The lowest magnitude to use, as for decluster.  [default: each model's own]",
)
@_JSON
@catalog_input()
def match(
    source: Source, name: str | None, metric: str | None, mc: str | None, as_json: bool
) -> None:
    """Rank the models that learned from catalogs like this one.

    The versions that suit come first, and then the others with the reason. If none suits, it prints
    the command that adapts a model to this catalog.
    """
    from quakesift.platform.review.matching import match
    from quakesift.report.tables import text_table

    matches = match(source.load(), name, metric, mc)
    if as_json:
        click.echo(json.dumps(matches.versions, indent=2))
    elif matches.versions:
        click.echo(text_table(matches.table()))
    if not any(each["suits"] for each in matches.versions):
        click.echo(
            f"No registered model is known to suit {source.name}. The default method needs none. "
            f"To adapt one to this catalog, run `{_adapting_command(source)}`.",
            err=True,
        )


@command.command("promote")
@click.argument("name")
@click.argument("version", metavar="VERSION|RUN|best")
@click.argument("alias")
@click.option(
    "--metric",
    metavar="NAME",
    help="The metric that decides which version is best.  [default: validation_accuracy, or "
    "accuracy in an evaluation or if no version has that]",
)
@_EVALUATION
@click.option(
    "--to",
    metavar="MODEL",
    help="Copy the version to this model first, such as one that only some users may change.",
)
def promote(
    name: str, version: str, alias: str, metric: str | None, evaluation: str | None, to: str | None
) -> None:
    """Point ALIAS, such as champion, at a version of the model NAME.

    Give a version's number, the word 'best', or a run's id (six characters will do). A run's
    model is registered first if need be. The id of a sweep or of an evaluation stands for its best
    version.

    If the version is worse than the one that it replaces, the alias still moves. A warning then
    gives the command that goes back.
    """
    from quakesift.platform.review.promotion import promote

    click.echo(promote(name, version, alias, to, metric, evaluation))


def _adapting_command(source: Source) -> str:
    """With the same file, read and selected in the same way."""
    values = {
        "catalog": source.arguments[0]
        if len(source.paths) == len(source.arguments) == 1
        else "FILE"
    }
    values |= {f"selection.{name}": value for name, value in source.selection.items()}
    values |= {f"reading.{name}": value for name, value in source.reading.items()}

    def typed(value: object) -> str:
        if isinstance(value, tuple):
            return f"[{','.join(map(typed, value))}]"
        text = str(value).replace("'", "\\'")
        return text if re.fullmatch(r"[\w./+-]+", text, re.ASCII) else f"'{text}'"

    # Only day_first tells False from not given.
    given = {
        k: v for k, v in values.items() if v not in (None, ()) and (v is not False or "day" in k)
    }
    overrides = (f"{key}={typed(value)}" for key, value in given.items())
    return shlex.join(["quakesift", "run", "experiment=adapt", *overrides])


def _list_versions(
    name: str | None, metric: str | None, evaluation: str | None, as_json: bool
) -> None:
    from quakesift.platform.review.pairing import explain_differences
    from quakesift.platform.review.versions import rank_versions
    from quakesift.report.tables import text_table

    ranking = rank_versions(name, metric, evaluation)
    if as_json:
        click.echo(json.dumps(ranking.versions, indent=2))
    elif not ranking.versions:
        click.echo("No version is registered. `quakesift run` trains one.", err=True)
    else:
        click.echo(text_table(ranking.table()))
        if legend := explain_differences(ranking.versions, ranking.metric):
            click.echo(legend, err=True)
    if ranking.warning:
        warn(ranking.warning)

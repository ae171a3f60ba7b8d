"""`quakesift models`: the registry of trained models."""

import json

import click

_JSON = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


@click.group("models")
def command() -> None:
    """List, show and promote registered models."""


@command.command("list")
@_JSON
def list_(as_json: bool) -> None:
    """List the models with their versions and aliases."""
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


@command.command("promote")
@click.argument("name")
@click.argument("version")
@click.argument("alias")
@click.option(
    "--to",
    metavar="MODEL",
    help="Copy the version to this model first, such as one that only some users may change.",
)
def promote(name: str, version: str, alias: str, to: str | None) -> None:
    """Point ALIAS, such as champion, at a version."""
    from quakesift.platform.models.registry import promote

    click.echo(promote(name, version, alias, to))

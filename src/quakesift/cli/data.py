"""`quakesift data`: the raw catalogs that DVC versions."""

from pathlib import Path

import click


@click.group("data")
def command() -> None:
    """Version raw catalogs with DVC."""


@command.command("init")
def init() -> None:
    """Rebuild data/ in a clone, or make this folder a workspace.

    In a clone, data/ comes from DVC's cache or the packaged sample, with no remote. A new workspace
    gets a git and a DVC repository, data/, dvc.yaml and params.yaml.
    """
    from quakesift.platform.versioning.workspace import init_workspace

    click.echo("\n".join(init_workspace()))


@command.command("add")
@click.argument("catalog", type=click.Path(path_type=Path))
@click.option("--replace", is_flag=True, help="Replace the file of this name with a new version.")
def add(catalog: Path, replace: bool) -> None:
    """Copy CATALOG into data/ and record it in data.dvc.

    The file is checked to be a catalog, and copied unchanged. Commit data.dvc afterwards.
    """
    from quakesift.platform.versioning.workspace import add_catalog

    click.echo("\n".join(add_catalog(catalog, replace)))

"""Options that several commands share."""

import click

from quakesift.errors import require


def _as_mapping(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    for pair in pairs:
        require("=" in pair, f"--set takes KEY=VALUE, not {pair!r}.")
    return {key.strip(): value for key, _, value in (pair.partition("=") for pair in pairs)}


settings_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_as_mapping,
    help="Change a setting; repeatable. An unknown key lists the known ones.",
)

completeness_option = click.option(
    "--completeness",
    metavar="FILE|COLUMN",
    help="Replace the estimated completeness with your own. Give a file with rows of year and "
    "magnitude, which are used as they are, or the name of a column with each event's Mc. "
    "Neither removes events.",
)

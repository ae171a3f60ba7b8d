"""`quakesift info`: what a catalog holds, and how its file was understood."""

import json
from typing import Any

import click

from quakesift.cli.catalog_options import Source, catalog_input
from quakesift.cli.options import completeness_option


@click.command("info")
@click.option(
    "--json",
    "as_json",
    is_flag=True,
    help="Print JSON, which also has each zone's table of completeness.",
)
@completeness_option
@catalog_input()
def command(source: Source, as_json: bool, completeness: str | None) -> None:
    """Describe a catalog, and how its file was read.

    It gives the catalog's extent, its completeness, b-value and fractal dimension, and what was
    mended in reading.
    """
    from quakesift.report.overview import overview

    facts = overview(source.load(), completeness)
    if as_json:
        click.echo(json.dumps(facts, indent=2, allow_nan=False))
    else:
        click.echo("\n".join([source.name, *(f"  {line}" for line in _lines(facts))]))


def _lines(facts: dict[str, Any]) -> list[str]:
    rows = {
        "Rows": f"{facts['n_rows']:,}, of which {facts['n_usable']:,} have a time, "
        "position and magnitude",
        "Status": ", ".join(f"{count:,} {name}" for name, count in facts["status"].items()),
    }
    if any(facts["selection"].values()):
        rows["Not selected"] = ", ".join(f"{n:,} {why}" for why, n in facts["selection"].items())
    if facts["n_usable"]:
        rows["Time"] = f"{facts['first_time']} to {facts['last_time']}"
        rows["Region"] = "{:g},{:g},{:g},{:g} (W,E,S,N)".format(*facts["region"])
        rows["Magnitude"] = f"{facts['min_magnitude']:g} to {facts['max_magnitude']:g}"
    if facts["depth_km"]:
        rows["Depth"] = "{:g} to {:g} km".format(*facts["depth_km"])
    if facts["mc"] is not None:
        rows["Mc"] = (
            f"{facts['mc']:g} overall, with {facts['n_complete']:,} earthquakes from there up"
        )
    if found := facts["completeness"]:
        rows["Complete"] = f"\n{'':15}".join(
            f"from {row['year']}: M {row['magnitude']:g}" for row in found["table"]
        )
        if found["zone_tables"]:
            rows["Zones"] = f"{len(found['zone_tables'])} differ in this; --json has their tables"
        if silent := [each for each in found["periods"] if each["silent"]]:
            rows["Nearly empty"] = "; ".join(
                " to ".join(each[end].split("T")[0] for end in ("start", "end")) for each in silent
            )
    for key, label in (("b", "b-value"), ("b_positive", "b-positive")):
        if facts[key] is not None:
            rows[label] = f"{facts[key]:.2f} ± {facts[f'{key}_error']:.2f}"
    if facts["b"] is not None:
        rows["b-value"] += (
            f", from {facts['b_events']:,} complete events of M {facts['b_from']:g} up"
        )
    if facts["cut_above"] is not None:
        rows["b-value"] += f"; it allows for the catalog being cut above M {facts['cut_above']:g}"
    if facts["fractal_dimension"] is not None:
        rows["Dimension"] = f"{facts['fractal_dimension']:.2f} (box counting)"
    lines = [f"{name:<13}{text}" for name, text in rows.items()]
    return [*lines, *facts["not_estimated"], *facts["reading"]]

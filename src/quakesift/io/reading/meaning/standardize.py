"""From a table under any names to a catalog under ours."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from quakesift.catalog.columns import STANDARD, utc_times
from quakesift.catalog.event_types import plain_words, quakeml_type, spell_out_isf
from quakesift.io.reading.meaning import positions
from quakesift.io.reading.meaning.choosing import choose_roles
from quakesift.io.reading.meaning.magnitudes import magnitudes
from quakesift.io.reading.meaning.origin_time import origin_times
from quakesift.io.reading.roles import Roles, is_planar
from quakesift.io.reading.table import Options, Table
from quakesift.io.values.calendar import NO_TIME
from quakesift.io.values.cells import all_match, is_text, labels_of, to_series
from quakesift.io.values.remarks import show


def standardize(table: Table, options: Options) -> pd.DataFrame:
    """Standard columns take the place of their sources.

    `attrs` has `verbatim`, the untyped text columns; `agency`, the column that says who reported
    each event; and `plane_origin_km`.
    """
    roles = choose_roles(table, options)
    time_us, time_columns = origin_times(table, roles, options)
    sources = {"time": time_columns}
    values: dict[str, Any] = {"time": utc_times(time_us)}
    planar = is_planar(roles)
    placed = (positions.from_plane if planar else positions.from_degrees)(table, roles, options)
    values["latitude"], values["longitude"] = placed[:2]
    if not planar:
        sources |= {name: roles[name][:1] for name in ("latitude", "longitude")}
    sizes = magnitudes(table, roles, options)
    if sizes.column is not None:
        sources["magnitude"] = [sizes.column]
    if found := positions.depths(table, roles, options, placed):
        # On a grid, the user's own three coordinates all stay.
        values["depth"], sources["depth"] = found[0], [] if planar else [found[1]]
    for name in ("id", "event_type", "magnitude_type"):
        if name in roles:
            sources[name] = roles[name][:1]
            values[name] = to_series(labels_of(table.columns[roles[name][0]]))
    values["magnitude"] = sizes.values
    if sizes.column is None:
        sources.pop("magnitude_type", None)
    if sizes.scales is not None and "magnitude_type" not in sources:
        values["magnitude_type"] = sizes.scales
    if "event_type" in values:
        values["event_type"] = spell_out_isf(values["event_type"])
    sources = {name: places for name, places in sources.items() if places}
    _describe(table, sources, values, time_us)

    decimal_commas = positions.has_decimal_commas(table, roles)
    first = {min(places): name for name, places in sources.items()}
    consumed = {at for places in sources.values() for at in places}
    columns: dict[str, Any] = {}
    own: dict[int, str] = {}
    for at, (name, cells) in enumerate(zip(table.names, table.columns, strict=True)):
        if at in first:
            columns[first[at]] = values[first[at]]
        elif at not in consumed:
            own[at] = _free_name(name, columns, table.names[at + 1 :])
            if decimal_commas and is_text(cells) and all_match(cells, r"-?\d+(?:,\d+)?"):
                cells = pc.replace_substring(cells, ",", ".")
            columns[own[at]] = to_series(cells)
    frame = pd.DataFrame(columns | values, copy=False)
    frame.attrs = {
        "verbatim": list(own.values()) if table.textual else [],
        "agency": own.get(roles.get("agency", [-1])[0]),
        "plane_origin_km": placed.origin_km,
    }
    return frame


def _describe(table: Table, sources: Roles, values: dict[str, Any], time_us: np.ndarray) -> None:
    renamed = [
        f"{name} from {' + '.join(show(table.names[at]) for at in places)}"
        for name, places in sources.items()
        if [table.names[at] for at in places] != [name]
    ]
    remarks = table.remarks
    if renamed:
        remarks.note(f"Columns: {', '.join(renamed)}.")
    remarks.count(time_us == NO_TIME, "No time")
    remarks.count(np.isnan(values["latitude"] + values["longitude"]), "No position")
    remarks.count(np.isnan(values["magnitude"]), "No magnitude")
    if "depth" in values:
        remarks.count(np.isnan(values["depth"]), "No depth")
    if "event_type" in values:
        labels = values["event_type"].dropna().unique()
        odd = [x for x in labels[:1000] if not quakeml_type(x) and plain_words(x) != "duplicate"]
        examples = ", ".join(map(show, odd[:3]))
        if odd:
            is_odd = values["event_type"].isin(odd).to_numpy()
            remarks.count(is_odd, f"Unknown event type such as {examples} taken as an earthquake")


def _free_name(name: str, earlier: dict[str, Any], later: list[str]) -> str:
    name = f"{name}_input" if name in STANDARD else name
    free, number = name, 1
    while free in earlier or (number > 1 and free in later):
        number += 1
        free = f"{name}_{number}"
    return free

"""From a table under any names to a catalog under ours."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.catalog.columns import STANDARD, utc_times
from quakesift.catalog.event_types import plain_words, quakeml_type
from quakesift.io.reading.meaning import positions
from quakesift.io.reading.meaning.choosing import choose_roles
from quakesift.io.reading.meaning.origin_time import origin_times
from quakesift.io.reading.roles import Roles, is_planar
from quakesift.io.reading.table import Options, Table
from quakesift.io.values import quantities
from quakesift.io.values.calendar import NO_TIME
from quakesift.io.values.cells import NULL, all_match, is_text, matches, sample_of, to_series
from quakesift.io.values.remarks import show
from quakesift.numerics.arrays import Floats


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
    if "magnitude" in roles:
        sources["magnitude"] = roles["magnitude"][:1]
    if found := positions.depths(table, roles, options, placed):
        # On a grid, the user's own three coordinates all stay.
        values["depth"], sources["depth"] = found[0], [] if planar else [found[1]]
    for name in ("id", "event_type", "magnitude_type"):
        if name in roles:
            sources[name] = roles[name][:1]
            values[name] = to_series(_labels(table.columns[roles[name][0]]))
    if "magnitude" in roles:
        cells, scales = _split_scales(table.columns[roles["magnitude"][0]])
        if scales is not None and "magnitude_type" not in values:
            values["magnitude_type"] = to_series(scales)
        numbers = quantities.to_numbers(cells, "magnitude", table.remarks)
        values["magnitude"] = quantities.check_magnitudes(numbers, table.remarks)
    else:
        values["magnitude"], values["magnitude_type"] = _from_scales(table, roles["scale"])
        sources.pop("magnitude_type", None)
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


def _labels(cells: pa.Array) -> pa.Array:
    text = pc.utf8_trim_whitespace(cells.cast(pa.string()))
    return pc.if_else(pc.equal(text, ""), NULL, text)


def _split_scales(cells: pa.Array) -> tuple[pa.Array, pa.Array | None]:
    """The numbers and the scales of magnitudes that are written as 4.2 ML or Ms4.2."""
    scale = r"[Mm][A-Za-z_]{0,5}"
    pattern = rf"\s*(?:{scale} ?=? ?-?\d[\d.,]*|-?\d[\d.,]* ?\(?{scale}\)?)\s*"
    if not is_text(cells) or not matches(sample_of(cells), pattern).any():
        return cells, None
    fits = matches(cells, pattern)
    numbers = pc.replace_substring_regex(cells, r"[^-\d.,]", "")
    words = pc.replace_substring_regex(cells, r"[^A-Za-z_]", "")
    return pc.if_else(fits, numbers, cells), pc.if_else(fits, words, NULL)


def _from_scales(table: Table, places: list[int]) -> tuple[Floats, pd.Series]:
    """Each row's first magnitude in the order of `places`."""
    magnitude = np.full(len(table.columns[0]), np.nan)
    source = np.full(len(magnitude), None, dtype=object)
    offered = []
    for at in places:
        name = table.names[at]
        values = quantities.to_numbers(table.columns[at], name, table.remarks)
        values = quantities.check_magnitudes(values, table.remarks)
        # Side by side, agencies write 0 for a scale that was not measured. Among events that
        # small, it is a value like any other.
        is_zero_true = len(places) == 1 or ((values < 0) & (values > -0.9)).any()
        measured = ~np.isnan(values) & ((values != 0) | is_zero_true)
        fills = np.isnan(magnitude) & measured
        magnitude[fills], source[fills] = values[fills], name
        offered += [name] * bool(measured.any())
        table.remarks.count(fills, f"Magnitude taken from {show(name)}")
    if len(taken := set(source) - {None}) > 1:
        table.remarks.doubt(
            "Magnitudes of several scales were mixed without conversion. "
            "To use one, give --columns magnitude=NAME."
        )
    elif others := [show(name) for name in dict.fromkeys(offered) if name not in taken]:
        table.remarks.doubt(
            f"Of several scales, {show(offered[0])} was used and not {' or '.join(others)}. "
            "For another, give --columns magnitude=NAME."
        )
    return magnitude, pd.Series(source, dtype="str")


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
    zero = values["magnitude"] == 0
    # Agencies write 0 for no magnitude, but small events truly have it too.
    remarks.count(zero, "Magnitude exactly 0, kept although it may stand for none")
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

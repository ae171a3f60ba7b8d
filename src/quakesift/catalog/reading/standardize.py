"""From a table under any names to a catalog under ours."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.arrays import Floats
from quakesift.catalog import quantities
from quakesift.catalog.calendar import NO_TIME
from quakesift.catalog.cells import NULL, all_match, is_text, matches, to_series, without_blanks
from quakesift.catalog.columns import STANDARD, utc_times
from quakesift.catalog.reading.origin_time import origin_times
from quakesift.catalog.reading.roles import Roles, find, find_roles, fold, missing_roles, qualifiers
from quakesift.catalog.reading.table import Options, Table
from quakesift.catalog.remarks import show
from quakesift.errors import InputError

_SCALE = r"(?i)m(?:[wlsbdjcehn]\S{0,6})?"
_METRES = {"m", "meter", "meters", "metre", "metres"}


def standardize(table: Table, options: Options) -> pd.DataFrame:
    """Standard columns take the place of their sources; `attrs["verbatim"]` lists untyped text."""
    roles = _checked_roles(table, options)
    remarks = table.remarks
    time_us, time_columns = origin_times(table, roles, options)
    sources = {"time": time_columns}
    values: dict[str, Any] = {"time": utc_times(time_us)}
    for name in STANDARD[1:]:
        if name in roles:
            sources[name] = roles[name][:1]
    for name in ("latitude", "longitude"):
        values[name] = _angles(table, roles[name][0], name)
    decimal_commas = _has(table.columns[roles["latitude"][0]], r".*\d,\d.*")
    if "depth" in roles:
        values["depth"] = _depths(table, roles["depth"][0], options, decimal_commas)
    for name in ("id", "event_type", "magnitude_type"):
        if name in roles:
            values[name] = to_series(_labels(table.columns[roles[name][0]]))
    if "magnitude" in roles:
        numbers = quantities.to_numbers(table.columns[roles["magnitude"][0]], "magnitude", remarks)
        values["magnitude"] = quantities.check_magnitudes(numbers, remarks)
    else:
        values["magnitude"], values["magnitude_type"] = _from_scales(table, roles["scale"])
        sources.pop("magnitude_type", None)
    _describe(table, sources, values, time_us)

    placed = {min(places): name for name, places in sources.items()}
    consumed = {at for places in sources.values() for at in places}
    columns: dict[str, Any] = {}
    verbatim = []
    for at, (name, cells) in enumerate(zip(table.names, table.columns, strict=True)):
        if at in placed:
            columns[placed[at]] = values[placed[at]]
        elif at not in consumed:
            name = _free_name(name, columns, table.names[at + 1 :])
            if decimal_commas and is_text(cells) and all_match(cells, r"-?\d+(?:,\d+)?"):
                cells = pc.replace_substring(cells, ",", ".")
            columns[name] = to_series(cells)
            verbatim.append(name)
    frame = pd.DataFrame(columns | values, copy=False)
    frame.attrs["verbatim"] = verbatim if table.textual else []
    return frame


def _checked_roles(table: Table, options: Options) -> Roles:
    names = table.names
    listed = ", ".join(map(show, names[:40])) + (", ..." if len(names) > 40 else "")
    for name in options.roles.values():
        if find(name, names) is None:
            raise InputError(f"has no column {show(name)}. Its columns are {listed}.")
    roles = find_roles(names, options.roles)
    # "Type" is the event's at the USGS and the magnitude's at AFAD; "M" is either at the SCEDC.
    for role, vague, pattern in (
        ("event_type", ("type", "tip", "typ", "tipo"), _SCALE),
        ("magnitude", ("m",), r"[A-Za-z]{1,3}"),
    ):
        for at in [at for at in roles.get(role, []) if role not in options.roles]:
            if fold(names[at]) in vague and _mostly(table.columns[at], pattern):
                roles[role].remove(at)
                roles.setdefault("magnitude_type", []).append(at)
    roles = {role: places for role, places in roles.items() if places}
    if missing := missing_roles(roles):
        raise InputError(
            f"has no {' or '.join(missing)} column. Its columns are {listed}. "
            f"If it is one of these, give --columns {missing[0]}=NAME."
        )
    for role in ("time", "latitude", "longitude", "magnitude"):
        first, *others = roles.get(role, [0])
        if any(names[at] == names[first] for at in others) and "depfix" not in map(fold, names):
            table.remarks.doubt(f"Two columns are named {show(names[first])}; the first was used.")
    return roles


def _mostly(cells: pa.Array, pattern: str) -> bool:
    sample = without_blanks(cells[:1000]).drop_null() if is_text(cells) else []
    return len(sample) > 0 and matches(sample, pattern).mean() > 0.5


def _has(cells: pa.Array, pattern: str) -> bool:
    return is_text(cells) and bool(matches(cells[:1000], pattern).any())


def _labels(cells: pa.Array) -> pa.Array:
    text = pc.utf8_trim_whitespace(cells.cast(pa.string()))
    return pc.if_else(pc.equal(text, ""), NULL, text)


def _angles(table: Table, at: int, name: str) -> Floats:
    remarks = table.remarks
    values = quantities.to_numbers(table.columns[at], name, remarks)
    values = quantities.check_angles(_with_neighbours(table, at, name, values), name, remarks)
    backwards = {"s", "south"} if name == "latitude" else {"w", "west"}
    words = set(qualifiers(table.names[at]))
    if words & backwards and not words & {"n", "north", "e", "east"} and not (values < 0).any():
        remarks.note(f"{show(table.names[at])} counts south or west; its sign was changed.")
        values = -values
    beyond = np.abs(values) > 180
    remarks.count(beyond, "Longitude beyond 180° brought within ±180°")
    values[beyond] = np.round(values[beyond] - np.copysign(360, values[beyond]), 10)
    return values


def _with_neighbours(table: Table, at: int, name: str, degrees: Floats) -> Floats:
    """Take in minutes and a hemisphere that stand in the next columns."""
    remarks, sides = table.remarks, "NS" if name == "latitude" else "EW"
    for label, cells in zip(table.names[at + 1 : at + 3], table.columns[at + 1 :], strict=False):
        is_minutes = re.fullmatch(rf"{name[:3]}[a-z]*?m(?:in(?:utes?)?)?", fold(label))
        if is_minutes and not (degrees % 1 > 0).any():
            minutes = quantities.to_numbers(cells, "minutes", remarks)
            remarks.refuse((minutes < 0) | (minutes > 60), "minutes", minutes, "are not 0 to 60.")
            degrees = np.round(degrees + np.copysign(np.nan_to_num(minutes) / 60, degrees), 10)
        elif _mostly(cells, f"[{sides}]") and all_match(_labels(cells), f"[{sides}]"):
            degrees = np.where(matches(_labels(cells), sides[1]), -np.abs(degrees), degrees)
        else:
            break
        remarks.note(f"The {name} was completed from {show(label)}.")
    return degrees


def _depths(table: Table, at: int, options: Options, decimal_commas: bool) -> Floats:
    cells, remarks = table.columns[at], table.remarks
    grouped = rf"\s*-?[1-9]\d{{0,2}}[{'.' if decimal_commas else ','}]\d{{3}}\s*"
    if _has(cells, grouped):
        fault = "could have a decimal or a thousands separator. Write depths without the latter."
        raise remarks.error(matches(cells, grouped), "depth", cells, fault)
    values = quantities.to_numbers(cells, "depth", remarks)
    in_header = "m" if _METRES.intersection(qualifiers(table.names[at])) else None
    unit = options.depth_unit or table.depth_unit or in_header
    if unit == "m":
        remarks.note("Depths were changed from metres to km.")
        deepest = np.nanmax(values, initial=0)
        if options.depth_unit is None and 0 < deepest < 200:
            remarks.doubt(f"No depth is over {deepest:g} m. If they are km, give --depth-unit km.")
    depths = quantities.depths_in_km(values, unit, remarks)
    if (depths < -9).any() and not (depths > 0).any():
        remarks.doubt("Depths were all negative, so they were taken as heights and turned round.")
        return -depths
    return depths


def _from_scales(table: Table, places: list[int]) -> tuple[Floats, pd.Series]:
    """Each row's first magnitude in the order of `places`."""
    magnitude = np.full(len(table.columns[0]), np.nan)
    source = np.full(len(magnitude), None, dtype=object)
    for at in places:
        name = table.names[at]
        values = quantities.to_numbers(table.columns[at], name, table.remarks)
        values = quantities.check_magnitudes(values, table.remarks)
        # Side by side, agencies write 0 for a scale that was not measured.
        fills = np.isnan(magnitude) & ~np.isnan(values) & ((values != 0) | (len(places) == 1))
        magnitude[fills], source[fills] = values[fills], name
        table.remarks.count(fills, f"Magnitude taken from {show(name)}")
    if len(set(source) - {None}) > 1:
        table.remarks.doubt(
            "Magnitudes of several scales were mixed without conversion. "
            "To use one, give --columns magnitude=NAME."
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


def _free_name(name: str, earlier: dict[str, Any], later: list[str]) -> str:
    name = f"{name}_input" if name in STANDARD else name
    free, number = name, 1
    while free in earlier or (number > 1 and free in later):
        number += 1
        free = f"{name}_{number}"
    return free

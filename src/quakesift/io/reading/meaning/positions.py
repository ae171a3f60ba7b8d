"""Where a table's events are: from degrees, or from x and y on a map or a local grid."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from quakesift.catalog.geometry import KM_PER_DEGREE, displace, to_latlon, to_xyz
from quakesift.errors import InputError
from quakesift.io.reading.meaning.choosing import mostly
from quakesift.io.reading.meaning.projections import unproject
from quakesift.io.reading.roles import Roles, fold, is_planar, length_unit, qualifiers
from quakesift.io.reading.table import Options, Table
from quakesift.io.values import quantities
from quakesift.io.values.cells import NULL, all_match, is_text, matches
from quakesift.io.values.quantities import METRES
from quakesift.io.values.remarks import Habit, RowError, plural, show
from quakesift.numerics.arrays import Floats

_WIDEST_PLANE_KM = 45 * KM_PER_DEGREE


class Placed(NamedTuple):
    """`unit` is that of x and y, and `origin_km` the point of a local grid at 0°N 0°E."""

    latitude: Floats
    longitude: Floats
    unit: str | None = None
    origin_km: tuple[float, float] | None = None


def from_degrees(table: Table, roles: Roles, options: Options) -> Placed:
    if (options.crs or options.xy_unit) and "crs" not in table.remarks.used:
        table.remarks.doubt(
            "--crs and --xy-unit were not used: there is a latitude and a longitude. "
            "For other columns, give --columns x=NAME,y=NAME."
        )
    latitude, longitude = (_angles(table, roles, name) for name in ("latitude", "longitude"))
    if Habit.MINUS_ONE_IS_UNKNOWN in table.remarks.habits:
        unknown = (latitude == -1) & (longitude == -1)
        table.remarks.count(unknown, "Latitude and longitude of -1 taken as unknown")
        latitude[unknown] = longitude[unknown] = np.nan
    return Placed(latitude, longitude)


def _angles(table: Table, roles: Roles, name: str) -> Floats:
    remarks, at = table.remarks, roles[name][0]
    values = quantities.to_numbers(table.columns[at], name, remarks)
    values = quantities.check_angles(_with_neighbours(table, at, name, values), name, remarks)
    # Where most values are negative, the sign already says what the header does.
    if _counts_backwards(table, roles, name) and (values > 0).sum() > (values < 0).sum():
        say = remarks.doubt if (values < 0).any() else remarks.caveat
        say(f"{show(table.names[at])} counts south or west; its sign was changed.")
        values = -values
    beyond = np.abs(values) > 180
    if beyond.any():
        remarks.note(
            f"Longitude beyond 180° brought within ±180°: {plural(int(beyond.sum()), 'row')}."
        )
    values[beyond] = np.round(values[beyond] - np.copysign(360, values[beyond]), 10)
    return values


def _counts_backwards(table: Table, roles: Roles, name: str) -> bool:
    label = table.names[roles[name][0]]
    words = set(qualifiers(label))
    if words & {"n", "north", "e", "east"}:
        return False
    is_sided = re.fullmatch(
        "(?:lon|long|longitude)([ew])", fold(table.names[roles["longitude"][0]])
    )
    if name == "longitude":
        return bool(words & {"w", "west"} or (is_sided and is_sided[1] == "w"))
    # LATITUDES is a plural, unless it stands beside LONGITUDEE.
    return bool(words & {"s", "south"} or (is_sided and fold(label) in ("lats", "latitudes")))


def _with_neighbours(table: Table, at: int, name: str, degrees: Floats) -> Floats:
    """Take in minutes and a hemisphere that stand in the next columns."""
    remarks, sides = table.remarks, "NS" if name == "latitude" else "EW"
    for label, cells in zip(table.names[at + 1 : at + 3], table.columns[at + 1 :], strict=False):
        is_minutes = re.fullmatch(rf"{name[:3]}[a-z]*?m(?:in(?:utes?)?)?", fold(label))
        if is_minutes and not (degrees % 1 > 0).any():
            minutes = quantities.to_numbers(cells, "minutes", remarks)
            remarks.refuse((minutes < 0) | (minutes > 60), "minutes", minutes, "are not 0 to 60.")
            degrees = np.round(degrees + np.copysign(np.nan_to_num(minutes) / 60, degrees), 10)
        elif is_text(cells) and mostly(cells, f"[{sides}]") and all_match(cells, f" *[{sides}]? *"):
            is_back = matches(pc.utf8_trim_whitespace(cells), sides[1])
            degrees = np.where(is_back, -np.abs(degrees), degrees)
        else:
            break
        remarks.note(f"The {name} was completed from {show(label)}.")
    return degrees


def from_plane(table: Table, roles: Roles, options: Options) -> Placed:
    remarks, places = table.remarks, (roles["x"][0], roles["y"][0])
    for at in places:
        _refuse_grouping(table, roles, at, table.names[at])
    x, y = (quantities.to_numbers(table.columns[at], table.names[at], remarks) for at in places)
    names = [table.names[at] for at in places]
    for name, values in zip(names, (x, y), strict=True):
        remarks.refuse(np.abs(values) > 1e10, name, values, "is not possible in any unit.")
    unit = options.xy_unit or length_unit(names[0]) or length_unit(names[1])
    if options.crs:
        # Easting and Northing say which way they run, and so does --columns x=NAME,y=NAME.
        is_bare = not options.roles.keys() & {"x", "y"} and not re.search(
            "east|north", fold("".join(names))
        )
        is_bare = is_bare and "x" in fold(names[0])
        return Placed(*unproject(x, y, unit, options.crs, remarks, names if is_bare else None))
    if unit is None:
        reach = np.nanmax(np.abs([x, y]), initial=0)
        if reach < 20_000:
            degrees = (
                f"If they are degrees, give --columns longitude={names[0]},latitude={names[1]}. "
            )
            could_be_degrees = bool(reach <= 360 and not (np.abs(y) > 90).any())
            raise InputError(
                f"has {show(names[0])} and {show(names[1])} without a unit. "
                f"{degrees * could_be_degrees}For lengths, give --xy-unit m, km or ft."
            )
        unit = "m"
        remarks.doubt("x and y state no unit, and were taken as metres. --xy-unit settles it.")
    east, north = x * (METRES[unit] / 1000), y * (METRES[unit] / 1000)
    origin = options.plane_origin_km or (_round_centre(east), _round_centre(north))
    east, north = east - origin[0], north - origin[1]
    fault = f"lies over {_WIDEST_PLANE_KM:,.0f} km from the others. Is the unit {unit}?"
    remarks.refuse(np.hypot(east, north) > _WIDEST_PLANE_KM, names[0], x, fault)
    remarks.doubt(
        f"Without --crs, x = {origin[0]:g} km, y = {origin[1]:g} km was placed at 0°N 0°E. "
        "Distances hold, but latitudes and longitudes are not the real ones."
    )
    centre = to_xyz(np.zeros(len(east)), np.zeros(len(east)))
    return Placed(*to_latlon(displace(centre, east, north)), unit, origin)


def _round_centre(km: Floats) -> float:
    """Round, so that other files on the same grid are placed alike."""
    known = km[~np.isnan(km)]
    middle = float(np.median(known)) if len(known) else 0.0
    return 0.0 if abs(middle) < 250 else round(middle, -2)


def depths(
    table: Table, roles: Roles, options: Options, placed: Placed
) -> tuple[Floats, int] | None:
    """Kilometres down, and their column."""
    ways = ("depth", "z", "elevation") if placed.unit else ("depth",)
    role = next(
        (way for way in sorted(ways, key=lambda way: way not in options.roles) if way in roles),
        None,
    )
    if role is None:
        return None
    at, remarks = roles[role][0], table.remarks
    cells = table.columns[at]
    _refuse_grouping(table, roles, at, "depth")
    try:
        values = quantities.to_numbers(cells, "depth", remarks)
    except RowError as error:
        # An event is of use without its depth, so a few notes such as "<1" need not stop all.
        if error.rows.mean() > 0.1 or not is_text(cells):
            raise
        example = show(cells[int(error.rows.argmax())])
        remarks.doubt(
            f"Depths such as {example} were left blank: {plural(int(error.rows.sum()), 'row')}."
        )
        values = quantities.to_numbers(pc.if_else(error.rows, NULL, cells), "depth", remarks)
    if role == "depth":
        values = quantities.without_minus_one(values, "depth", remarks)
    in_header = length_unit(table.names[at])
    # A header's km is not trusted: agencies put metres under it.
    unit = options.depth_unit or table.depth_unit or (None if in_header == "km" else in_header)
    deepest = np.nanmax(np.abs(values), initial=0)
    if not (unit or in_header) and placed.unit and (role != "depth" or deepest > 50):
        unit = placed.unit
    if unit in ("m", "ft"):
        remarks.caveat(f"Depths were changed from {'metres' if unit == 'm' else 'feet'} to km.")
        if options.depth_unit is None and 0 < deepest < 200 and not placed.unit:
            remarks.doubt(
                f"No depth is over {deepest:g} {unit}. If they are km, give --depth-unit km."
            )
    km = quantities.depths_in_km(values, unit, remarks)
    if role == "elevation":
        remarks.caveat(f"Depths are the heights in {show(table.names[at])}, turned round.")
        return -km, at
    if (km < (0 if placed.unit else -9)).any() and not (km > 0).any():
        remarks.doubt("Depths were all negative, so they were taken as heights and turned round.")
        return -km, at
    return km, at


def _refuse_grouping(table: Table, roles: Roles, at: int, name: str) -> None:
    cells = table.columns[at]
    grouped = rf"\s*-?[1-9]\d{{0,2}}[{'.' if has_decimal_commas(table, roles) else ','}]\d{{3}}\s*"
    if is_text(cells) and matches(cells[:1000], grouped).any():
        fault = "could have a decimal or a thousands separator. Write it without the latter."
        raise table.remarks.error(matches(cells, grouped), name, cells, fault)


def has_decimal_commas(table: Table, roles: Roles) -> bool:
    """By a column whose values are too small for a thousands separator."""
    small = roles.get("magnitude") or roles["scale"] if is_planar(roles) else roles["latitude"]
    cells = table.columns[small[0]]
    return is_text(cells) and bool(matches(cells[:1000], r".*\d,\d.*").any())

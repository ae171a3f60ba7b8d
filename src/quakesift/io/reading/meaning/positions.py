"""Where a table's events are: from degrees, or from x and y on a map or a local grid."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from quakesift.catalog.geometry import KM_PER_DEGREE, displace, to_latlon, to_xyz
from quakesift.errors import InputError, require
from quakesift.io.reading.meaning.choosing import mostly
from quakesift.io.reading.roles import Roles, fold, is_planar, length_unit, qualifiers
from quakesift.io.reading.table import Options, Table
from quakesift.io.values import quantities
from quakesift.io.values.cells import NULL, all_match, is_text, matches
from quakesift.io.values.quantities import METRES
from quakesift.io.values.remarks import Remarks, RowError, plural, show
from quakesift.numerics.arrays import Floats

_WIDEST_PLANE_KM = 45 * KM_PER_DEGREE


class Placed(NamedTuple):
    """`unit` is that of x and y, and `origin_km` the point of a local grid at 0°N 0°E."""

    latitude: Floats
    longitude: Floats
    unit: str | None = None
    origin_km: tuple[float, float] | None = None


def from_degrees(table: Table, roles: Roles, options: Options) -> Placed:
    if options.crs or options.xy_unit:
        table.remarks.doubt(
            "--crs and --xy-unit were not used: there is a latitude and a longitude. "
            "For other columns, give --columns x=NAME,y=NAME."
        )
    return Placed(_angles(table, roles, "latitude"), _angles(table, roles, "longitude"))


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
    unit = options.xy_unit or length_unit(names[0]) or length_unit(names[1])
    if options.crs:
        return _unproject(x, y, unit, options.crs, remarks)
    if unit is None:
        reach = np.nanmax(np.abs([x, y]), initial=0)
        if reach < 20_000:
            degrees = (
                f"If they are degrees, give --columns longitude={names[0]},latitude={names[1]}. "
            )
            could_be_degrees = reach <= 360 and not (np.abs(y) > 90).any()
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


def _unproject(x: Floats, y: Floats, unit: str | None, name: str, remarks: Remarks) -> Placed:
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(name)
        require(crs.is_projected or crs.is_geographic, f"is not placed by --crs {show(name)}.")
        # PROJ fetches no grids unless the user's own settings ask for it.
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"cannot be placed: --crs {show(name)} is not known. Give a code such as EPSG:32611."
        ) from None
    own_metres = crs.axis_info[0].unit_conversion_factor
    own = next((u for u, metres in METRES.items() if abs(metres / own_metres - 1) < 1e-3), None)
    factor = METRES[unit] / own_metres if crs.is_projected and unit not in (None, own) else 1.0
    longitude, latitude = map(np.asarray, transformer.transform(x * factor, y * factor))
    known = ~np.isnan(x + y)
    lost = known & ~((np.abs(latitude) <= 90) & (np.abs(longitude) <= 360))
    remarks.refuse(lost, "x", x, f"is outside {crs.name}. Check --crs and --xy-unit.")
    latitude, longitude = np.where(known, latitude, np.nan), np.where(known, longitude, np.nan)
    remarks.caveat(f"Latitude and longitude were worked out from x and y in {crs.name}.")
    if (area := crs.area_of_use) is not None and known.any():
        along = (longitude[known] - area.west + 3) % 360
        inside = along <= ((area.east - area.west) % 360 or 360) + 6
        inside &= (latitude[known] >= area.south - 3) & (latitude[known] <= area.north + 3)
        if inside.mean() < 0.5:
            remarks.doubt(
                f"Most events lie where {crs.name} is not used. Check --crs and the unit."
            )
    return Placed(latitude, longitude, unit or own)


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

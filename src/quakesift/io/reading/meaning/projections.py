"""Latitude and longitude from x and y in a named projection, whose x may run north."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from quakesift.errors import InputError, require
from quakesift.io.values.quantities import METRES
from quakesift.io.values.remarks import Remarks, show
from quakesift.numerics.arrays import Floats

_MARGIN_DEGREES = 3


def unproject(
    x: Floats,
    y: Floats,
    unit: str | None,
    name: str,
    remarks: Remarks,
    bare_names: Sequence[str] | None = None,
) -> tuple[Floats, Floats, str | None]:
    """Latitude, longitude and the unit. x runs east, unless `bare_names` leave that open."""
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(name)
        require(
            crs.is_projected or crs.is_geographic,
            f"cannot be placed: {show(name)} is no map of the Earth. Give --crs, as EPSG:32611.",
        )
        # PROJ fetches no grids unless the user's own settings ask for it.
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"cannot be placed: --crs {show(name)} is not known. Give a code such as EPSG:32611."
        ) from None
    own_metres = crs.axis_info[0].unit_conversion_factor
    own = next((u for u, metres in METRES.items() if abs(metres / own_metres - 1) < 1e-3), None)
    factor = METRES[unit] / own_metres if crs.is_projected and unit not in (None, own) else 1.0
    known = ~np.isnan(x + y)

    def place(first: Floats, second: Floats) -> Floats:
        # As lists, since pyproj takes an array of one value for a number.
        return np.array(
            transformer.transform((first * factor).tolist(), (second * factor).tolist())
        )

    degrees = place(x, y)
    if bare_names and crs.is_projected:
        turned = place(y, x)
        fits = [_fit(crs, *way[:, known]) for way in (degrees, turned)]
        if _is_turned(crs, fits, bare_names, remarks):
            degrees = turned
    longitude, latitude = np.where(known, degrees, np.nan)
    lost = known & ~((np.abs(latitude) <= 90) & (np.abs(longitude) <= 360))
    remarks.refuse(lost, "x", x, f"is outside {crs.name}. Check --crs and --xy-unit.")
    say = remarks.caveat if crs.is_projected else remarks.note
    say(f"Latitude and longitude were worked out from x and y in {crs.name}.")
    if not _fit(crs, longitude[known], latitude[known]):
        remarks.doubt(f"Most events lie where {crs.name} is not used. Check --crs and the unit.")
    return latitude, longitude, unit or own


def _fit(crs: Any, longitude: Floats, latitude: Floats) -> int:
    """2 if most events lie where the projection is used, 1 if they lie near there, and else 0."""
    area = crs.area_of_use
    if area is None or not len(latitude):
        return 2
    width = (area.east - area.west) % 360 or 360
    longitude = np.where(np.isfinite(longitude), longitude, np.nan)
    shares = [
        np.mean(
            ((longitude - area.west + margin) % 360 <= width + 2 * margin)
            & (latitude >= area.south - margin)
            & (latitude <= area.north + margin)
        )
        for margin in (0, _MARGIN_DEGREES)
    ]
    return sum(bool(share >= 0.5) for share in shares)


def _is_turned(crs: Any, fits: list[int], names: Sequence[str], remarks: Remarks) -> bool:
    """Surveyors in many countries call the northing x, where a GIS always calls the easting so."""
    axes = crs.axis_info[:2]
    if [axis.direction for axis in axes] == ["north", "east"]:
        axes.reverse()  # As the transformer takes them.
    by_definition = axes[1].abbrev.lower() == "x"
    is_turned = by_definition if fits[0] == fits[1] else fits[1] > fits[0]
    if is_turned or by_definition:
        reason = (
            f"as {crs.name} defines it"
            if is_turned == by_definition
            else f"since only then do the events lie where {crs.name} is used"
        )
        other = names if is_turned else names[::-1]
        say = remarks.caveat if is_turned == by_definition and not fits[0] else remarks.doubt
        say(
            f"{show(names[0])} was taken as the {axes[is_turned].name.lower()}, {reason}. "
            f"For the other order, give --columns x={other[0]},y={other[1]}."
        )
    return is_turned

"""The area that a GeoJSON document covers, with edges straight on the map as RFC 7946 has them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from quakesift.errors import require, warn


def geojson_shape(document: Any) -> shapely.Polygon | shapely.MultiPolygon:
    """The union of its polygons. Parts that were cut at 180° are joined, so east may pass 180."""
    parts = [_polygon(rings) for rings in _polygons(document)]
    require(parts, "the file holds no polygon.")
    whole = shapely.union_all(parts)
    pieces = shapely.get_parts(whole)
    turned = shapely.union_all(
        [translate(piece, 360) if piece.bounds[0] == -180 else piece for piece in pieces]
    )
    return turned if shapely.get_num_geometries(turned) < len(pieces) else whole


def _polygons(node: Any) -> Iterator[Any]:
    kind = node["type"]
    if kind in ("FeatureCollection", "GeometryCollection"):
        for member in node["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _polygons(member)
    elif kind == "Feature":
        yield from _polygons(node["geometry"])
    else:
        require(kind in ("Polygon", "MultiPolygon"), f"a {kind} is not a polygon.")
        yield from node["coordinates"] if kind == "MultiPolygon" else [node["coordinates"]]


def _polygon(coordinates: Any) -> shapely.Polygon:
    rings = [np.array([point[:2] for point in ring], dtype=float) for ring in coordinates]
    require(all(len(ring) >= 3 for ring in rings), "A polygon needs at least three vertices.")
    require(
        all((np.abs(ring) <= (540, 90)).all() for ring in rings),
        "A polygon vertex is not a longitude and a latitude. Longitude comes first.",
    )
    shape = shapely.Polygon(rings[0], rings[1:])
    steps = np.abs(np.diff(rings[0][:, 0], append=rings[0][0, 0]))
    longest = steps[steps != 360].max()
    # Taken as written, a ring that was meant to cross 180° crosses itself or runs clockwise.
    is_suspect = not shape.is_valid or (longest > 270 and not shape.exterior.is_ccw)
    if longest > 180 and is_suspect:
        middle = np.unwrap(rings[0][:, 0], period=360).mean()
        for ring in rings:
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            ring[:, 0] -= 360 * np.round((ring[:, 0].mean() - middle) / 360)
        shape = shapely.Polygon(rings[0], rings[1:])
        warn(
            f"The region was taken to cross 180°, where it has an edge of {longest:g}°. To go the "
            "long way round, add a vertex halfway along that edge."
        )
    elif longest > 270:
        warn(
            f"The region has an edge of {longest:g}°, which in GeoJSON runs through 0°. To cross "
            "180°, cut the polygon there, or let its longitudes go on past 180."
        )
    require(shape.is_valid, f"The polygon is not valid: {shapely.is_valid_reason(shape)}.")
    return shape

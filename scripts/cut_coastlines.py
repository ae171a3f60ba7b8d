"""Cut the packaged coastlines and borders from Natural Earth 1:10m, as world-atlas ships it.

npm pack world-atlas@2.0.2
python scripts/cut_coastlines.py world-atlas-2.0.2.tgz
"""

import json
import sys
import tarfile

import numpy as np
import shapely

from quakesift.report.plots.coastlines import COASTLINES, LONGEST_STEP_DEGREES

CREDIT = (
    "Made with Natural Earth 4.1.0 (public domain), 1:10m admin-0 countries, "
    "as converted by Michael Bostock in world-atlas 2.0.2."
)


def main(package: str) -> None:
    with tarfile.open(package) as archive:
        topology = json.load(archive.extractfile("package/countries-10m.json"))
    scale, origin = (np.array(topology["transform"][key]) for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
    (land,) = topology["objects"]["land"]["geometries"]
    rings = [ring for polygon in land["arcs"] for ring in polygon]
    shores = [
        close_at_pole(unwrap(np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in ring])))
        for ring in rings
    ]
    coastal = {max(i, ~i) for ring in rings for i in ring}
    borders = [unwrap(arc) for i, arc in enumerate(arcs) if i not in coastal]
    lines = [np.round((densify(line) - origin) / scale).astype(int) for line in shores + borders]
    # Steps between grid points are small numbers, which compress far better than positions.
    steps = np.diff(np.vstack(lines), axis=0, prepend=0).astype("<i4")
    np.savez_compressed(
        COASTLINES,
        steps=steps.T.copy(),
        lengths=np.array([len(line) for line in lines], "<i4"),
        shores=len(shores),
        scale=scale,
        origin=origin,
        credit=CREDIT,
    )
    print(f"{len(steps):,} points, {COASTLINES.stat().st_size:,} bytes in {COASTLINES}")


def unwrap(line: np.ndarray) -> np.ndarray:
    """Longitudes that run on past 180°, so that no line jumps across the map."""
    return np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]])


def close_at_pole(ring: np.ndarray) -> np.ndarray:
    """Antarctica's shore ends a full turn from where it starts."""
    if abs(ring[-1, 0] - ring[0, 0]) < 180:
        return ring
    return np.vstack([ring, [ring[-1, 0], -90], [ring[0, 0], -90], ring[0]])


def densify(line: np.ndarray) -> np.ndarray:
    if not np.ptp(line, axis=0).any():
        return line
    return shapely.get_coordinates(shapely.LineString(line).segmentize(LONGEST_STEP_DEGREES))


if __name__ == "__main__":
    main(sys.argv[1])

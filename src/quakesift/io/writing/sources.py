"""Writing gridded rates as an OpenQuake source model (NRML 0.5)."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import IO, NamedTuple
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from quakesift.catalog.geometry import wrap_longitude
from quakesift.files import atomic_path
from quakesift.numerics.arrays import Floats

BIN_WIDTH = 0.1
_POINTS_IN_SOURCE = 2000  # OpenQuake shares its work out by source.
_ASPECT_RATIO = 1.5


class PointSources(NamedTuple):
    """Points with a yearly `rate` each, of which the magnitude bins from `lowest` have `shares`.

    Each of `depths_km`, and each strike, dip and rake in `planes`, is equally likely.
    """

    name: str
    tectonic_region: str
    scaling: str
    longitude: Floats
    latitude: Floats
    rate: Floats
    lowest: float
    shares: Floats
    top_km: float
    bottom_km: float
    depths_km: Sequence[float]
    planes: Sequence[tuple[float, float, float]]


def write_source_model(
    groups: Sequence[PointSources], notes: Sequence[str], path: str | os.PathLike[str]
) -> None:
    """Rates are listed by bin, so that the total does not depend on a job's own bin width."""
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8") as file:
        file.write('<?xml version="1.0" encoding="utf-8"?>\n<!--\n')
        # Two hyphens would end the comment.
        file.writelines(
            f"{escape(note).replace('-', '‐') if '--' in note else escape(note)}\n"
            for note in notes
        )
        file.write(
            '-->\n<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" '
            'xmlns:gml="http://www.opengis.net/gml">\n<sourceModel name="smoothed seismicity">\n'
        )
        for group in groups:
            region = quoteattr(group.tectonic_region)
            file.write(f"<sourceGroup name={quoteattr(group.name)} tectonicRegion={region}>\n")
            active = np.flatnonzero(group.rate > 0)
            for number, first in enumerate(range(0, len(active), _POINTS_IN_SOURCE), 1):
                points = active[first : first + _POINTS_IN_SOURCE]
                _write_source(file, group, f"{group.name}_{number}", points)
            file.write("</sourceGroup>\n")
        file.write("</sourceModel>\n</nrml>\n")


def _write_source(file: IO[str], group: PointSources, name: str, points: np.ndarray) -> None:
    places = np.column_stack([wrap_longitude(group.longitude[points]), group.latitude[points]])
    rates = _lines(np.outer(group.rate[points], group.shares), "%.6e")
    planes = "".join(
        f'<nodalPlane probability="{chance}" strike="{strike:g}" dip="{dip:g}" rake="{rake:g}"/>'
        for (strike, dip, rake), chance in _chances(group.planes)
    )
    depths = "".join(
        f'<hypoDepth probability="{chance}" depth="{depth:g}"/>'
        for depth, chance in _chances(group.depths_km)
    )
    file.write(
        f"<multiPointSource id={quoteattr(name)} name={quoteattr(name)}>\n"
        f"<multiPointGeometry><gml:posList>\n{_lines(places, '%.9g')}\n</gml:posList>"
        f"<upperSeismoDepth>{group.top_km:g}</upperSeismoDepth>"
        f"<lowerSeismoDepth>{group.bottom_km:g}</lowerSeismoDepth></multiPointGeometry>\n"
        f"<magScaleRel>{escape(group.scaling)}</magScaleRel>\n"
        f"<ruptAspectRatio>{_ASPECT_RATIO}</ruptAspectRatio>\n"
        f'<multiMFD kind="incrementalMFD" size="{len(points)}">'
        f"<bin_width>{BIN_WIDTH}</bin_width>"
        f"<min_mag>{group.lowest + BIN_WIDTH / 2:.3f}</min_mag>\n"
        f"<occurRates>\n{rates}\n</occurRates>\n"
        f"<lengths>{' '.join([str(len(group.shares))] * len(points))}</lengths></multiMFD>\n"
        f"<nodalPlaneDist>{planes}</nodalPlaneDist>\n"
        f"<hypoDepthDist>{depths}</hypoDepthDist>\n"
        "</multiPointSource>\n"
    )


def _lines(values: Floats, form: str) -> str:
    line = " ".join([form] * values.shape[1])
    return "\n".join([line] * len(values)) % tuple(values.ravel().tolist())


def _chances(choices: Sequence) -> Iterable[tuple]:
    """Each distinct choice with its chance. OpenQuake wants these to add up to 1 exactly."""
    counts = Counter(choices)
    thousandths = np.diff(np.round(1000 * np.cumsum([0, *counts.values()]) / len(choices)))
    return zip(counts, (thousandths / 1000).tolist(), strict=True)

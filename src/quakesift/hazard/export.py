"""Rates as the files that the next tool takes, with what must be assumed to write them."""

import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from quakesift import __version__
from quakesift.completeness.zones import CRUST_KM
from quakesift.errors import InputError, require
from quakesift.hazard.rates import Layer, Rates
from quakesift.io.writing.grids import (
    CSEP_DEPTHS_KM,
    csep_magnitude_edges,
    write_csep_grid,
    write_grid_csv,
)
from quakesift.io.writing.sources import BIN_WIDTH, PointSources, write_source_model

_MAGNITUDE_MARGIN, _LEAST_MAX_MAGNITUDE = 0.5, 6.5
_USUAL_DEPTH_KM, _LEAST_THICKNESS_KM = 10.0, 20.0
_SLAB, _SLAB_SHARE = "Subduction IntraSlab", 0.1
_MOST_VALUES = 60_000_000


@dataclass(frozen=True)
class Assumptions:
    """What a CSEP forecast or an OpenQuake source model needs, and a catalog cannot give.

    Parameters
    ----------
    max_magnitude
        The largest magnitude of a source model, and the one at which a CSEP forecast tapers off. If
        unset, it is half a unit above the largest earthquake, and at least 6.5.
    years
        The length of a CSEP forecast.
    tectonic_region
        OpenQuake's name for the tectonic region of the sources above 70 km.
    deep_tectonic_region
        The same for the deeper sources. If unset, it is Subduction IntraSlab when they have a tenth
        of the rate. Otherwise it is that of the rest, so that a job with one ground-motion model
        runs.
    scaling, deep_scaling
        OpenQuake's names for the magnitude-area relations above and below 70 km.
    strike
        The strike of the ruptures, in degrees. If unset, 0° and 90° are equally likely.
    dip, rake
        Their dip and rake, in degrees.
    """

    max_magnitude: float | None = None
    years: float = 1.0
    tectonic_region: str = "Active Shallow Crust"
    deep_tectonic_region: str | None = None
    scaling: str = "WC1994"
    deep_scaling: str = "StrasserIntraslab"
    strike: float | None = None
    dip: float = 90.0
    rake: float = 0.0

    def __post_init__(self) -> None:
        require(
            self.max_magnitude is None or self.max_magnitude <= 10, "max_magnitude is at most 10."
        )
        require(self.years > 0, "years must be positive.")
        require(
            self.strike is None or 0 <= self.strike < 360, "strike must be from 0 to under 360."
        )
        require(0 < self.dip <= 90, "dip must be above 0 and at most 90.")
        require(-180 < self.rake <= 180, "rake must be above -180 and at most 180.")
        for name in ("scaling", "deep_scaling"):
            require(
                re.fullmatch(r"\w+", getattr(self, name), re.ASCII),
                f"{name} must be one of OpenQuake's names, such as WC1994.",
            )
        for name in ("tectonic_region", "deep_tectonic_region"):
            text = getattr(self, name)
            require(
                text is None or (text.strip() and text.isprintable()),
                f"{name} must be one line of text.",
            )


def write_rates(
    rates: Rates, path: str | os.PathLike[str], assumed: Assumptions | None = None
) -> list[str]:
    """Write a .csv grid, a .dat CSEP forecast or an .xml OpenQuake source model.

    Returns what was assumed, in sentences.
    """
    return writer_of(Path(path))(rates, Path(path).expanduser(), assumed or Assumptions())


def writer_of(path: Path) -> Callable[[Rates, Path, Assumptions], list[str]]:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(
            f"The name {path} does not tell what to write. End it with .csv for a grid, .dat for "
            "a CSEP forecast or .xml for an OpenQuake source model."
        )
    return _WRITERS[path.suffix.lower()]


def _grid(rates: Rates, path: Path, _: Assumptions) -> list[str]:
    write_grid_csv(rates.grid, path)
    return []


def _csep(rates: Rates, path: Path, assumed: Assumptions) -> list[str]:
    layer, cells = rates.layers[0], rates.cells
    corner, why = _max_magnitude(rates, assumed)
    edges = csep_magnitude_edges(rates.from_magnitude)
    _check_size(len(cells) * len(edges), path)
    # CSEP's tests fail on a bin of no rate, so the law is tapered (Kagan 2002) and not cut.
    taper = np.minimum(10 ** (1.5 * (edges - corner)), 30.0)
    above = 10 ** (-rates.b * (edges - edges[0])) * np.exp(taper[0] - taper)
    shares = -np.diff(np.append(above[:-1], 0))
    top, bottom = CSEP_DEPTHS_KM
    if layer.name == "deep":
        top, bottom = CRUST_KM, math.ceil(layer.depths_km.max())
    elif len(layer.depths_km) and np.quantile(layer.depths_km, 0.95) > bottom:
        bottom = CRUST_KM
    size = cells.width_degrees, cells.height_degrees
    expected = layer.rates * assumed.years
    write_csep_grid(cells.table(), size, edges, expected, shares, path, (top, bottom))
    apart = " The deep earthquakes are left out." * (len(rates.layers) > 1)
    return [
        f"The forecast is for {assumed.years:g} year{'s' * (assumed.years != 1)} (years) and "
        f"holds {expected.sum():.4g} events from {top:g} to {bottom:g} km.{apart}",
        f"Its magnitudes taper off at M {corner:g}{why} (max_magnitude).",
    ]


def _openquake(rates: Rates, path: Path, assumed: Assumptions) -> list[str]:
    largest, why = _max_magnitude(rates, assumed)
    lowest = round(float(rates.law.rounding.edge(rates.from_magnitude)), 2)
    bins = max(math.ceil((largest - lowest) / BIN_WIDTH - 0.25), 1)
    _check_size(len(rates.cells) * bins * len(rates.layers), path)
    shares = 10 ** (-rates.b * BIN_WIDTH * np.arange(bins))
    strikes = (0.0, 90.0) if assumed.strike is None else (assumed.strike,)
    deep_region = _SLAB if rates.deep_share >= _SLAB_SHARE else assumed.tectonic_region
    kinds = {
        "shallow": (assumed.tectonic_region, assumed.scaling),
        "deep": (assumed.deep_tectonic_region or deep_region, assumed.deep_scaling),
    }
    groups = [
        PointSources(
            layer.name,
            *kinds[layer.name],
            rates.cells.longitude,
            rates.cells.latitude,
            layer.rates,
            lowest,
            shares / shares.sum(),
            top_km,
            bottom_km,
            depths_km,
            [(strike, assumed.dip, assumed.rake) for strike in strikes],
        )
        for layer in rates.layers
        for top_km, bottom_km, depths_km in [_depths(layer)]
    ]
    notes = [
        f"The largest magnitude is {largest:g}{why} (max_magnitude).",
        f"Faults strike {' or '.join(f'{each:g}°' for each in strikes)}, dip {assumed.dip:g}° "
        f"and have a rake of {assumed.rake:g}° (strike, dip, rake).",
        *(
            f"The {each.name} sources are {each.tectonic_region}, scale by {each.scaling} and lie "
            f"from {each.top_km:g} to {each.bottom_km:g} km "
            f"({'deep_' * (each.name == 'deep')}tectonic_region, "
            f"{'deep_' * (each.name == 'deep')}scaling)."
            for each in groups
        ),
        "The catalog's magnitudes are taken for moment magnitudes.",
    ]
    if len({each.tectonic_region for each in groups}) > 1:
        notes.append("The job needs a gsim_logic_tree_file with a model for each tectonic region.")
    counted = "mainshocks" if rates.count == "mainshocks" else "earthquakes"
    head = (
        f"Written by quakesift {__version__}: {rates.annual_rate:.6g} {counted} a year that are "
        f"listed as M {rates.from_magnitude:g} or more, with b = {rates.b:.3f}. It assumes this."
    )
    write_source_model(groups, [head, *notes], path)
    return notes


def _max_magnitude(rates: Rates, assumed: Assumptions) -> tuple[float, str]:
    seen = float(rates.past.events.magnitude.max())
    if assumed.max_magnitude is None:
        least = max(_LEAST_MAX_MAGNITUDE, rates.from_magnitude + _MAGNITUDE_MARGIN)
        value = round(min(max(seen + _MAGNITUDE_MARGIN, least), 10.0), 1)
        return value, f", a guess from the catalog's largest, M {seen:g}"
    require(
        assumed.max_magnitude > rates.from_magnitude,
        f"max_magnitude must be above the lowest magnitude, {rates.from_magnitude:g}.",
    )
    is_low = assumed.max_magnitude < seen
    return assumed.max_magnitude, f", though the catalog has an M {seen:g}" * is_low


def _depths(layer: Layer) -> tuple[float, float, list[float]]:
    """The top and the bottom of the layer, and three equally likely depths."""
    if not len(layer.depths_km):
        return 0.0, _LEAST_THICKNESS_KM, [_USUAL_DEPTH_KM]
    top = CRUST_KM if layer.name == "deep" else 0.0
    *depths, deepest = np.quantile(layer.depths_km, [1 / 6, 1 / 2, 5 / 6, 0.97])
    bottom = float(math.ceil(max(deepest, depths[-1] + 5, top + _LEAST_THICKNESS_KM)))
    return top, bottom, [max(round(float(depth), 1), top + 1) for depth in depths]


def _check_size(values: int, path: Path) -> None:
    require(
        values <= _MOST_VALUES,
        f"{path} would hold {values:,} rates, which no tool reads. Give a larger --cell-size or "
        "a smaller --region, or write a .csv grid.",
    )


_WRITERS = {".csv": _grid, ".dat": _csep, ".xml": _openquake}

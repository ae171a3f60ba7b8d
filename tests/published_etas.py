"""The ETAS fits that EarthquakeNPP publishes (Stockman, Lawson & Werner), in our own terms."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.region import Region
from quakesift.completeness.zones import Zones
from quakesift.etas.fitted import EtasFit
from quakesift.etas.model.background import area_km2, uniform_map
from quakesift.etas.model.corrections import DELAYS, KINDS, LAYERS, RINGS, KernelCorrections
from quakesift.etas.model.full_form import FullForm
from quakesift.etas.model.intensity import delay_edges
from quakesift.etas.model.triggering import GutenbergRichter, Triggering
from quakesift.io.frame import parse_time


class Benchmark(NamedTuple):
    """`values` are log10 μ, log10 k, a, log10 c, ω, log10 τ, log10 d, γ and ρ."""

    mc: float
    box: tuple
    years: tuple
    scores: tuple
    n_events: int
    values: tuple


BENCHMARKS = {
    "sanjac_10": Benchmark(
        1.0,
        (-117, -116, 33, 34),
        ("2009", "2016", "2018"),
        (1.132, -5.398),
        4399,
        (
            -4.126678,
            -3.478640,
            1.256128,
            -4.388619,
            -0.181338,
            3.009628,
            -2.493899,
            0.833517,
            0.470075,
        ),
    ),
    "scedc_30": Benchmark(
        3.0,
        (-122, -114, 32, 37),
        ("1985", "2014", "2020"),
        (1.821, -7.605),
        2057,
        (
            -6.600707,
            -2.350928,
            1.496312,
            -2.709091,
            -0.018602,
            3.660721,
            -0.290846,
            0.733228,
            0.599066,
        ),
    ),
}


def their_fit(benchmark):
    """Their exponential taper becomes a fine table of factors by delay."""
    mu, k, a, c, omega, tau, d, gamma, rho = benchmark.values
    K = 10 ** (k - c * (1 + omega) - d * rho) * np.pi / rho
    model = Triggering(
        K, a - gamma * rho, 10**c, 1 + omega, 10 ** (d / 2), 1 + rho, gamma, benchmark.mc
    )
    edges, region = delay_edges(16 * DELAYS), Region.box(*benchmark.box)
    taper = np.exp(-(edges[1:] + edges[:-1]) / 2 / 10**tau)
    shape = KernelCorrections(np.ones((KINDS, 1, RINGS)) * taper[:, None], np.eye(LAYERS))
    return EtasFit(
        *(1.0, model, {}, 0.0, True, (), None, 0.0, GutenbergRichter(1, benchmark.mc, 8)),
        *(parse_time(year, "year") for year in benchmark.years[:2]),
        uniform_map(region, None).scaled(10**mu * area_km2(region)),
        *(np.empty(0), pd.Series([1.0]), {}),
        FullForm(shape, Zones(), [np.zeros(1, int)], [np.ones(1)], None, None, None),
    )

"""Thinning by η against that of reshuffled catalogs (Zaliapin & Ben-Zion 2020)."""

from dataclasses import dataclass

import numpy as np

from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.declustering.outcome import Outcome
from quakesift.errors import require
from quakesift.neighbors.mixture import fit_mixture
from quakesift.neighbors.proximity import Metric, Proximity, find_links
from quakesift.neighbors.search import Points, search
from quakesift.numerics.arrays import Floats, Ints
from quakesift.progress import progress


@dataclass(frozen=True)
class Settings(Proximity):
    """Each event's η is compared with that in reshuffled catalogs (Zaliapin & Ben-Zion 2020).

    η is the proximity to the nearest earlier neighbour, as in `nn-threshold`. The ratio of the two
    is α, and the result gains the column `log_alpha`.

    Parameters
    ----------
    b
        The weight of magnitude in η, which the paper calls w. `none` takes the catalog's b-value.
    log_eta0
        The events whose log10 η is above this make up the reshuffled catalogs. If unset, it lies
        where two Gaussians fitted to log10 η cross.
    alpha0
        The probability of background is min(1, α · 10^alpha0). The paper's 0 thins away a quarter
        of even a Poisson catalog. Of 0, 0.5, 1 and 1.5, the most accurate on simulated catalogs was
        1.
    reshuffles
        The number of reshuffled catalogs.
    """

    b: float | None = 0.0
    log_eta0: float | None = None
    alpha0: float = 1.0
    reshuffles: int = 100

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.reshuffles >= 1, "reshuffles must be at least 1.")


def run(events: Events, completeness: Completeness, settings: Settings, seed: int) -> Outcome:
    metric = settings.resolve(events)
    links = find_links(events, metric)
    log_eta, threshold = links.log_eta[:, 0], settings.log_eta0
    if threshold is None:
        threshold = fit_mixture(log_eta).threshold
    isolated = np.flatnonzero(log_eta > threshold)
    require(len(isolated) >= 2, f"Under two events have log η above {threshold:g}. Lower log_eta0.")
    log_alpha = log_eta - _mean_log_kappa(events, isolated, metric, settings.reshuffles, seed)
    log_alpha[~np.isfinite(log_alpha)] = np.nan
    # An event too early for any reshuffled catalog to precede it falls back on the threshold.
    p_background = np.where(
        np.isnan(log_alpha), log_eta > threshold, 10 ** np.minimum(log_alpha + settings.alpha0, 0)
    )
    return Outcome(
        p_background,
        links.index[:, 0],
        columns={"log_alpha": log_alpha},
        details={**vars(metric), "log_eta0": threshold},
    )


def _mean_log_kappa(
    events: Events, isolated: Ints, metric: Metric, reshuffles: int, seed: int
) -> Floats:
    """Mean log10 η to catalogs of the isolated events with random times and shuffled magnitudes.

    An event is never measured against its own copy, and catalogs with nothing before it are
    left out of its mean.
    """
    rng = np.random.default_rng([seed, 1])
    queries = metric.points(events, int(events.time_us[0]))
    total, count = np.zeros(len(events)), np.zeros(len(events))
    own_copy = np.full(len(events), -1)
    for _ in progress(range(reshuffles), "Reshuffling"):
        placed = rng.permutation(isolated)
        own_copy[placed] = np.arange(len(placed))
        times = np.sort(rng.uniform(0, queries.time[-1], len(placed)))
        log_kappa = search(
            Points(times, queries.position[placed]),
            metric.log_weight(rng.permutation(events.magnitude[isolated])),
            queries,
            1,
            metric.fractal_dimension,
            metric.min_distance_km,
            exclude=own_copy,
        )[1][:, 0]
        found = np.isfinite(log_kappa)
        total[found] += log_kappa[found]
        count += found
    return total / np.where(count > 0, count, np.nan)

"""Isolated events: a rough background, by the threshold of η, that needs no model.

The crust and the deep events are taken apart, since neither says much about the other.
"""

from typing import NamedTuple

import numpy as np

from quakesift.catalog.events import DAYS_PER_YEAR, Events
from quakesift.catalog.magnitudes import MIN_EVENTS
from quakesift.completeness.zones import CRUST_KM
from quakesift.neighbors.mixture import fit_mixture
from quakesift.neighbors.proximity import Metric, find_links
from quakesift.numerics.arrays import Floats, Ints

_MAINSHOCKS, _BURST_SHARE = 5, 0.06


class Nearest(NamedTuple):
    """Each event's nearest earlier neighbour, or -1, and log10 η to it."""

    parent: Ints
    log_eta: Floats


class Isolation(NamedTuple):
    """`margin` is log10 η less its threshold. `two_modes` is said of the larger group."""

    margin: Floats
    two_modes: bool


def _groups(events: Events) -> list[Ints]:
    deep = events.depth > CRUST_KM
    return sorted((np.flatnonzero(each) for each in (~deep, deep) if each.any()), key=len)


def find_nearest(events: Events, floor_km: float) -> Nearest:
    index, log_eta = np.full(len(events), -1), np.full(len(events), np.inf)
    for rows in _groups(events):
        links = find_links(events.take(rows), Metric(1.0, 1.6, floor_km))
        index[rows], log_eta[rows] = np.append(rows, -1)[links.index[:, 0]], links.log_eta[:, 0]
    return Nearest(index, log_eta)


def find_isolation(events: Events, log_eta: Floats, burst_filter: bool = True) -> Isolation:
    margin, two_modes = np.full(len(events), np.inf), False
    for rows in _groups(events):
        own = log_eta[rows]
        linked = own[np.isfinite(own)]
        if len(linked) < MIN_EVENTS or not np.quantile(linked, 0.97) > linked.min():
            continue
        # Lone historical events must not become a mode of their own.
        highest = float(np.quantile(linked, 0.97))
        mixture = fit_mixture(np.minimum(linked, highest))
        threshold = mixture.threshold
        if burst_filter:
            threshold = _without_bursts(events.take(rows), own, threshold)
        margin[rows], two_modes = own - min(threshold, highest), mixture.has_two_modes
    return Isolation(margin, two_modes)


def _without_bursts(events: Events, log_eta: Floats, threshold: float) -> float:
    """Raise the threshold until it leaves little of the largest sequences.

    Where one sequence is most of the catalog, both Gaussians describe its aftershocks.
    """
    order = np.argsort(-log_eta, kind="stable")[: max(int((log_eta >= threshold).sum()), 1)]
    days, count = events.days[order], np.arange(1, len(order) + 1)
    window = float(
        np.clip(np.ptp(np.quantile(events.days, [0.02, 0.98])) / 12, 1e-6, DAYS_PER_YEAR)
    )
    surplus, mainshocks = np.zeros(len(order)), list[float]()
    for day in events.days[np.argsort(-events.magnitude, kind="stable")[:_MAINSHOCKS]]:
        if all(abs(day - other) > window for other in mainshocks):
            mainshocks.append(day)
            place = np.floor((days - day) / window)
            # The network may have begun with the sequence, so a later time may give the usual.
            usual = np.maximum(np.cumsum(place == -1), np.cumsum(place == 5))
            surplus += np.cumsum(place == 0) - usual
    calm = np.flatnonzero(surplus <= _BURST_SHARE * count + 2 * np.sqrt(count))
    return threshold if calm[-1] == len(order) - 1 else float(log_eta[order[calm[-1]]])

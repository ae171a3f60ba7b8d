"""Cutting a period into steps, by optimal partitioning (Jackson et al. 2005)."""

import numpy as np

from quakesift.numerics.arrays import Bools, Floats, Ints
from quakesift.numerics.jit import kernel

_CANDIDATES = 200
# Further candidates among the first events, each time that their number grows e-fold.
_EARLY_CANDIDATES, _EARLY_SHARE = 6, 0.05
_WIDEST_GAPS = 12
# Evidence is in nats. A step must beat chance, and in a large catalog also be of some size.
_RATE_EVIDENCE, _RATE_EVIDENCE_PER_EVENT = 9.0, 5e-4
_SIZE_EVIDENCE, _SIZE_EVIDENCE_PER_EVENT = 18.0, 1e-3
_QUANTILES = (0.08, 0.22, 0.4, 0.6, 0.78, 0.9, 0.96, 0.99)
_JUST_AFTER_DAYS = 1e-6


def magnitude_classes(magnitude: Floats, quantiles: tuple[float, ...] = _QUANTILES) -> Ints:
    edges = np.unique(np.quantile(magnitude, quantiles, method="lower"))
    return np.searchsorted(edges + 1e-6, magnitude)


def magnitude_steps(days: Floats, magnitude: Floats, draw: Floats) -> Floats:
    """The times at which the distribution of magnitudes changes. Rates play no part."""
    if len(days) < 10:
        return np.empty(0)
    kind = magnitude_classes(magnitude)
    places = np.union1d([0, len(days)], _candidates(np.ones(len(days)), draw))
    counts = np.zeros((len(places), kind.max() + 1))
    np.add.at(counts, (np.searchsorted(places, np.arange(len(days)), "right"), kind), 1)
    penalty = _SIZE_EVIDENCE + _SIZE_EVIDENCE_PER_EVENT * len(days)
    fixed = np.zeros(len(places), bool)
    cuts = places[partition(counts.cumsum(axis=0), places * 1.0, fixed, penalty, 3.0)]
    for k in range(1, len(cuts) - 1):
        before, after = (
            np.bincount(kind[cuts[i] : cuts[i + 1]], minlength=counts.shape[1]) + 0.05
            for i in (k - 1, k)
        )
        favour = np.log(before / before.sum() / after * after.sum())
        cuts[k] = cuts[k - 1] + 1 + favour[kind[cuts[k - 1] : cuts[k + 1] - 1]].cumsum().argmax()
    # The gap between two steps belongs to the sparser one.
    spacing = np.diff(days[np.minimum(cuts, len(days) - 1)]) / np.diff(cuts)
    inner = cuts[1:-1]
    return np.where(spacing[1:] < spacing[:-1], days[inner], days[inner - 1] + _JUST_AFTER_DAYS)


def rate_steps(
    days: Floats, weight: Floats, known: Floats, shortest_days: float, draw: Floats | None = None
) -> Floats:
    """`known` edges, from the start of the period to its end, with those where the rate changes.

    `draw` is a random number for each event. Without it they are dealt out in time order.
    """
    draw = np.random.default_rng(0).random(len(days)) if draw is None else draw
    if len(days) < 4:
        return known
    total = np.r_[0, np.cumsum(weight)]
    gaps = np.diff(days)
    wide = np.flatnonzero(gaps >= np.sort(gaps)[-_WIDEST_GAPS:][0])
    widest = wide[np.argsort(gaps[wide], kind="stable")[-_WIDEST_GAPS:]]
    times = np.r_[
        days[_candidates(weight, draw)],
        days[[0, *(widest + 1)]],
        days[[*widest, -1]] + _JUST_AFTER_DAYS,
    ]
    edges = np.union1d(known, times[(times > known[0]) & (times < known[-1])])
    counts = np.append(total[np.searchsorted(days, edges[:-1])], total[-1])[:, None]
    penalty = _RATE_EVIDENCE + _RATE_EVIDENCE_PER_EVENT * total[-1]
    return edges[partition(counts, edges, np.isin(edges, known), penalty, shortest_days)]


def _candidates(weight: Floats, draw: Floats) -> Ints:
    """The events at which a step may begin: more at the start, where historical events are few.

    Each event's own `draw` decides. Evenly spaced ones would all move when an event is removed.
    """
    so_far = np.cumsum(weight) + 1e-12
    early = _EARLY_CANDIDATES / so_far * (so_far < _EARLY_SHARE * so_far[-1])
    return np.flatnonzero(draw < weight * (_CANDIDATES / so_far[-1] + early))


def partition(counts: Floats, length: Floats, fixed: Bools, penalty: float, least: float) -> Ints:
    """The cuts that maximise Σ n·ln(n / length) less a penalty each; both are cumulative.

    A step is at least `least` long, unless it runs between two `fixed` cuts.
    """
    best, previous = np.full(len(length), -np.inf), np.zeros(len(length), np.int64)
    _best_steps(counts, length, fixed, float(penalty), float(least), best, previous)
    cuts = [len(length) - 1]
    while cuts[-1]:
        cuts.append(previous[cuts[-1]])
    return np.array(cuts[::-1])


@kernel()
def _best_steps(
    counts: Floats,
    length: Floats,
    fixed: Bools,
    penalty: float,
    least: float,
    best: Floats,
    previous: Ints,
) -> None:
    """The best score of the steps that end at each cut, and where the last of them begins."""
    best[0] = 0.0
    for end in range(1, len(length)):
        for start in range(end - 1, -1, -1):
            span = length[end] - length[start]
            if span >= least or (fixed[start] and fixed[end]):
                value = best[start] - penalty
                for column in range(counts.shape[1]):
                    count = counts[end, column] - counts[start, column]
                    if count > 0:
                        value += count * np.log(count / span)
                if value > best[end]:
                    best[end], previous[end] = value, start
            if fixed[start]:
                break

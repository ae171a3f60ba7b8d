"""The part of the model that says how much the network could see, and when.

In each zone, time is cut into steps: where completeness changes, and where the background rate
does for a year or more. A step has a background level, and a factor on the triggered rate. The
two are free of each other, because the aftershocks of missed events look like background.
"""

import numpy as np

from quakesift.catalog.events import DAYS_PER_YEAR, Events
from quakesift.completeness.estimate import Completeness
from quakesift.completeness.periods import Periods
from quakesift.completeness.steps import rate_steps
from quakesift.completeness.zones import Zones
from quakesift.etas.fit.settings import FullFormSettings
from quakesift.etas.fit.zone_shares import ZoneShares, zone_shares
from quakesift.etas.model.corrections import DELAYS, delay_place
from quakesift.etas.model.triggering import Triggering
from quakesift.numerics.arrays import Floats, Ints
from quakesift.numerics.fastmath import f32
from quakesift.numerics.jit import inline, kernel, over_rows, sum_over_rows

_LEVEL_STEPS = 5
# Beyond so many triggered events for each background one, `leak_share` of them may pass for it.
_CROWDED = 6.0


class DetectionEM:
    """`background_factor` and `detection_factor` are by step.

    Zone k has the steps from `first[k]` to `first[k + 1]`. A zone's background factors average 1
    over the period. Without detection there is one step.
    """

    zone: Ints

    def __init__(
        self,
        completeness: Completeness,
        targets: Ints,
        start_days: float,
        end_days: float,
        settings: FullFormSettings,
        layer: Ints | None = None,
    ) -> None:
        events, varying = completeness.events, settings.detection
        self._days, self._targets, self._varying = events.days, targets, varying
        self._prior, self._leak_share = settings.detection_prior, settings.leak_share
        self._deep = np.zeros(len(targets), bool) if layer is None else layer[targets] > 0
        self._ends = np.array([start_days, end_days])
        self.zone, self._known = np.zeros(len(events), np.int64), [self._ends]
        self.zones = completeness.zones if varying else Zones()
        if varying:
            self.zone, self._draw = completeness.zone, completeness.step_draw[targets]
            self._known = [self._lasting(periods) for periods in completeness.periods]
        self._used_level: Floats | None = None  # Behind the probabilities, if a model gave them.
        self._shares = ZoneShares.at_home(self.zone)
        self._place(self._known)

    def share_out(self, events: Events, model: Triggering) -> None:
        """From now on, expect each source's aftershocks in every zone that its kernel reaches."""
        if self.zones.number > 1:
            self._shares = zone_shares(events, self.zone, self.zones, model)

    @property
    def _shortest_days(self) -> float:
        return min(DAYS_PER_YEAR, float(np.ptp(self._ends)) / 6)

    def _lasting(self, periods: Periods) -> Floats:
        """The edges of the periods, without those that would let a burst have a step of its own."""
        start, end = self._ends
        inner, quiet = periods.edges[1:-1], periods.silent[1:] | periods.silent[:-1]
        kept = [start, end, *inner[quiet & (inner > start + 1e-3) & (inner < end - 1e-3)]]
        for edge in inner[(inner > start) & (inner < end)]:
            if np.abs(np.array(kept) - edge).min() > self._shortest_days / 2:
                kept.append(edge)
        return np.sort(kept)

    def find_steps(self, p_background: Floats) -> None:
        """Shorter bursts are left to be clusters. `estimate` must follow."""
        if self._varying:
            days, zone = self._days[self._targets], self.zone[self._targets]
            edges = []
            for number, known in enumerate(self._known):
                own = zone == number
                weighted = days[own], p_background[own]
                edges.append(rate_steps(*weighted, known, self._shortest_days, self._draw[own]))
            self._place(edges)

    def _place(self, edges: list[Floats]) -> None:
        self.first = np.cumsum([0, *(len(each) - 1 for each in edges)])
        self.start = np.concatenate([each[:-1] for each in edges])
        self.end = np.concatenate([each[1:] for each in edges])
        self._zone_of_step = np.repeat(np.arange(len(edges)), np.diff(self.first))
        days, zone = self._days[self._targets], self.zone[self._targets]
        self.step = self.first[zone]
        for k, each in enumerate(edges):
            self.step[zone == k] += np.searchsorted(each[1:-1], days[zone == k], "right")
        self.background_factor, self.detection_factor = (
            np.ones(len(self.start)),
            np.ones(len(self.start)),
        )

    def estimate(self, p_background: Floats, by_delay: Floats, kind: Ints, size: Floats) -> None:
        """One step of EM. Source i would have `size[i]·by_delay[kind[i]]` aftershocks by bin."""
        steps, length = len(self.start), self.end - self.start
        if steps == 1:
            self._used_level = np.ones(len(p_background))
            return
        triggered: np.ndarray = np.bincount(self.step, 1 - p_background, steps)
        # Under a large sequence EM crawls, so the levels take several steps.
        refined = p_background
        for _ in range(1 if self._used_level is None else _LEVEL_STEPS):
            background = self._without_leak(np.bincount(self.step, refined, steps) + 0.3, triggered)
            self.background_factor = (
                background / length * np.ptp(self._ends) / self._by_zone(background)
            )
            if self._used_level is not None:
                weight = p_background * self.background_factor[self.step] / self._used_level
                refined = weight / (weight + 1 - p_background + 1e-12)
        self._used_level = self.background_factor[self.step]
        so_far = np.pad(np.cumsum(by_delay, axis=1), ((0, 0), (1, 0)))
        sources = self._days, *self._shares, self.first, self.start, self.end
        expected = sum_over_rows(_by_step, len(size), 32768, (steps,), *sources, so_far, kind, size)
        usual = self._by_zone(triggered) + self._prior
        usual /= self._by_zone(expected * self.background_factor) + self._prior
        seen = (triggered + self._prior) / (
            expected + self._prior / (usual * self.background_factor)
        )
        # Deep zones average 1 by themselves. How little they trigger is for the layers to say,
        # since a source that its own zone cannot see could trigger the crust at no cost.
        deep = self._by_zone(np.bincount(self.step, self._deep - 0.5, steps)) > 0
        for group in (deep, ~deep):
            if group.any():
                mean = np.average(np.log(seen[group]), weights=triggered[group] + 1e-9)
                self.detection_factor[group] = seen[group] / np.exp(mean)

    def _without_leak(self, background: np.ndarray, triggered: Floats) -> Floats:
        """Discount a rise that comes with a great sequence, at most to the rate before it.

        No kernel is exact, so a little of the sequence looks like background. Left alone, that
        raises the level, which then offspring more of the sequence.
        """
        leak, length = (
            self._leak_share * np.maximum(triggered - _CROWDED * background, 0),
            self.end - self.start,
        )
        for step in np.setdiff1d(np.flatnonzero(leak), self.first):
            before = background[step - 1] / length[step - 1] * length[step]
            background[step] = min(background[step], max(background[step] - leak[step], before))
        return background

    def _by_zone(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._zone_of_step, values)[self._zone_of_step]

    def clock(self, p_background: Floats) -> tuple[Floats, float]:
        """Each target's time in days with the sparse years shrunk, and the period's length so.

        Busy years are not stretched: a long sequence would then seem to outlast itself.
        """
        days = self._days[self._targets]
        if len(self.start) == 1:
            return days, float(np.ptp(self._ends))
        rate = np.bincount(self.step, p_background, len(self.start)) / (self.end - self.start)
        knots = np.union1d(self.start, self.end)
        rate = (((knots[:-1, None] >= self.start) & (knots[:-1, None] < self.end)) * rate).sum(
            axis=1
        )
        usual = np.quantile(rate, 0.4, weights=rate * np.diff(knots), method="inverted_cdf")
        passed = np.r_[0, np.cumsum(np.minimum(rate / usual, 1) * np.diff(knots))]
        return np.interp(days, knots, passed), float(passed[-1])

    def by_delay(self, out: Floats | None = None) -> Floats:
        """The mean detection factor in each source's bins of delay; 0 outside the period."""
        out = np.empty((len(self._days), DELAYS), f32) if out is None else out
        sources = self._days, *self._shares, self.first, self.start, self.end
        over_rows(_by_bin, len(out), 32768, *sources, self.detection_factor, out)
        return out


@kernel()
def _by_bin(
    first: int,
    last: int,
    days: Floats,
    entries: Ints,
    zone: Ints,
    share: Floats,
    steps: Ints,
    start: Floats,
    end: Floats,
    seen: Floats,
    out: Floats,
) -> None:
    for i in range(first, last):
        for place in range(DELAYS):
            out[i, place] = 0
        for k in range(entries[i], entries[i + 1]):
            for step in range(steps[zone[k]], steps[zone[k] + 1]):
                if end[step] > days[i]:
                    low = delay_place(f32(max(start[step] - days[i], 0.0)))
                    high = delay_place(f32(end[step] - days[i]))
                    for place in range(int(low), int(high) + 1):
                        covered = min(high, place + 1) - max(low, place)
                        out[i, place] += share[k] * seen[step] * covered


@kernel()
def _by_step(
    first: int,
    last: int,
    days: Floats,
    entries: Ints,
    zone: Ints,
    share: Floats,
    steps: Ints,
    start: Floats,
    end: Floats,
    so_far: Floats,
    kind: Ints,
    size: Floats,
    expected: Floats,
) -> None:
    for i in range(first, last):
        for k in range(entries[i], entries[i + 1]):
            before = 0.0
            for step in range(steps[zone[k]], steps[zone[k] + 1]):
                if step == steps[zone[k]]:
                    before = _so_far(so_far, kind[i], start[step] - days[i])
                until = _so_far(so_far, kind[i], end[step] - days[i])
                expected[step] += share[k] * size[i] * (until - before)
                before = until


@inline
def _so_far(cumulative: Floats, kind: int, delay_days: float) -> float:
    if delay_days <= 0:
        return 0.0
    place = delay_place(f32(delay_days))
    below, above = cumulative[kind, int(place)], cumulative[kind, int(place) + 1]
    return below + (above - below) * (place % 1)

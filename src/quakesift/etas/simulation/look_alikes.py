"""Labelled catalogs that look like a real one, with the history of its network.

A fit of the full form cuts the catalog into steps: a zone over some years. A look-alike has the
background rate and the detected share of aftershocks that the fit found in each step, and takes
its magnitudes from the real events of that step. It therefore has the real catalog's sparse early
years, outages, incomplete small events and rounding, but other earthquakes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.catalog.geometry import to_latlon
from quakesift.errors import require
from quakesift.etas.fitted import EtasFit
from quakesift.etas.model.corrections import LAYERS, layer_of
from quakesift.etas.model.full_form import FullForm
from quakesift.etas.simulation.branching import Explosion, Family
from quakesift.etas.simulation.catalogs import ceiling
from quakesift.etas.simulation.corrected import FullBranching
from quakesift.etas.simulation.process import as_table
from quakesift.numerics.arrays import Floats, Ints

# One great sequence can make a draw many times the real catalog, and that is no look-alike.
_LARGEST_FACTOR = 3
_ATTEMPTS = 60
_DEPTH_NEIGHBORS = 10
_MAP_SAMPLE, _MOST_PLACES = 50_000, 3_000_000
_CALIBRATION_DRAWS = 3


@dataclass(frozen=True, eq=False)
class Steps:
    """The fit's steps, numbered through all zones, and the real `events` that fall in them."""

    form: FullForm
    events: Events

    @cached_property
    def first(self) -> Ints:
        """Zone k has the steps from `first[k]` to `first[k + 1]`."""
        return np.cumsum([0, *map(len, self.form.since_us)])

    def zone_at(self, xyz: Floats, depth: Floats) -> Ints:
        rows = np.arange(len(xyz))
        return self.form.zones.of(Events(rows, *to_latlon(xyz), rows * 0.0, depth, rows))

    def at(self, time_us: Ints, xyz: Floats, depth: Floats) -> Ints:
        zone = self.zone_at(xyz, depth)
        step = self.first[zone]
        for number, since_us in enumerate(self.form.since_us):
            step[zone == number] += np.searchsorted(since_us[1:], time_us[zone == number], "right")
        return step

    @cached_property
    def of_events(self) -> Ints:
        return self.at(self.events.time_us, self.events.xyz, self.events.depth)

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.of_events, minlength=self.first[-1])

    @cached_property
    def detection(self) -> Floats:
        """The factor on the triggered rate. A step without a real event records nothing."""
        return np.concatenate(self.form.seen) * (self.counts > 0)

    def draw_magnitudes(self, step: Ints, rng: np.random.Generator) -> Floats:
        by_step = self.events.magnitude[np.argsort(self.of_events, kind="stable")]
        return by_step[
            (np.cumsum(self.counts) - self.counts)[step] + rng.integers(self.counts[step])
        ]


@dataclass(frozen=True)
class _Recorded(FullBranching):
    """`triggering` is that of the best step, and the aftershocks of the others are thinned."""

    steps: Steps = field(kw_only=True)

    def _children(
        self, parents: Family, start_us: int, end_us: int, room: int, rng: np.random.Generator
    ) -> Family:
        if room < 0:
            raise Explosion(f"It passed {self.max_events:,} events.")
        detection = self.steps.detection / self.steps.detection.max()
        drawn = super()._children(parents, start_us, end_us, _MOST_PLACES + room, rng)
        step = self.steps.at(drawn.time_us, drawn.xyz, drawn.depth)
        kept = rng.random(len(step)) < detection[step]
        children = Family(*(column[kept] for column in drawn))
        return children._replace(magnitude=self.steps.draw_magnitudes(step[kept], rng))

    def rate_in_layers(self, events: Events) -> Floats:
        """The triggered rate at each event that this process has grown, at its own depth."""
        rate, layer, coupling = np.zeros(len(events)), layer_of(events.depth), self.corrections
        for number in np.unique(layer):
            into = replace(coupling, coupling=coupling.coupling * (np.arange(LAYERS) == number))
            rate[layer == number] = replace(self, corrections=into).triggered_rate(events)[
                layer == number
            ]
        step = self.steps.at(events.time_us, events.xyz, events.depth)
        return rate * self.steps.detection[step] / self.steps.detection.max()


class LookAlikes:
    """The source of a real catalog's look-alikes.

    Parameters
    ----------
    fit : EtasFit
        A fit of the full form to the whole catalog.
    events : Events
        The events that were fitted.
    """

    def __init__(self, fit: EtasFit, events: Events) -> None:
        if fit.full is None:
            raise ValueError("Look-alikes need a fit of the full form.")
        self.fit, self._form = fit, fit.full
        self._has_layers = fit.full.corrections.has_layers
        self._p_background = fit.p_background.reindex(events.row, fill_value=1.0).to_numpy()
        self._layer = layer_of(events.depth) * self._has_layers
        self._steps = Steps(fit.full, replace(events, depth=fit.full.layer_depths_km[self._layer]))
        self._since_us = np.concatenate(fit.full.since_us)
        self._until_us = np.concatenate([[*each[1:], fit.end_us] for each in fit.full.since_us])
        self._zone = np.repeat(np.arange(fit.full.zones.number), np.diff(self._steps.first))
        self._expected = np.bincount(self._steps.of_events, self._p_background, len(self._zone))

    def simulate(self, seed: int | Sequence[int], *, posterior: bool = True) -> pd.DataFrame:
        """Draw one look-alike.

        Parameters
        ----------
        seed : int or sequence of int
        posterior : bool
            Whether to add `true_p_background`, which visits all pairs of events.

        Returns
        -------
        DataFrame
            A labelled catalog in time order, with the `attrs` that `simulate_world` gives.
        """
        most = _LARGEST_FACTOR * len(self._steps.events)
        for refused, stream in enumerate(np.random.SeedSequence(seed).spawn(_ATTEMPTS)):
            rng, process = np.random.default_rng(stream), self._process(self._productivity, most)
            try:
                family = process.grow(self._seeds(rng), self.fit.start_us, self.fit.end_us, rng)
            except Explosion:
                continue
            catalog = as_table(family.in_time_order())
            catalog.attrs = {"parameters": self.fit.parameters, "refused": refused}
            if posterior and len(events := Events.from_frame(catalog)):
                background = self._background_rate(events)
                total = np.maximum(background + process.rate_in_layers(events), 1e-300)
                catalog["true_p_background"] = pd.Series(background / total, events.row)
                catalog.attrs["ceiling"] = ceiling(catalog)
            return catalog if self._has_layers else catalog.drop(columns="depth", errors="ignore")
        raise Explosion(
            f"In {_ATTEMPTS} attempts every look-alike grew to over {_LARGEST_FACTOR} times the "
            "catalog, which may be a single sequence. Add the years before it, or a wider region."
        )

    def _process(self, factor: float, most: int) -> _Recorded:
        model = self.fit.triggering
        return _Recorded(
            replace(model, K=model.K * factor * self._steps.detection.max()),
            self.fit.magnitudes,
            self.fit.background.region,
            max_events=most,
            corrections=self._form.average_corrections,
            layer_depths_km=self._form.layer_depths_km,
            steps=self._steps,
        )

    @cached_property
    def _productivity(self) -> float:
        """The factor by which the real events would trigger as many as the fit says they did.

        The fit gives each source a productivity and a context of its own, and a simulation only
        their averages. This keeps the share of triggered events, which is below 1, all the same.
        """
        real, rng = self._steps.events, np.random.default_rng(0)
        sources = Family.seeds(real.time_us, real.xyz, real.magnitude)._replace(depth=real.depth)
        process = self._process(1.0, len(real))
        process = replace(
            process, corrections=replace(process.corrections, productivity_prior=None)
        )
        period = self.fit.start_us, self.fit.end_us
        drawn = sum(
            len(process._children(sources, *period, 100 * len(real), rng).time_us)
            for _ in range(_CALIBRATION_DRAWS)
        )
        return float(((1 - self._p_background).sum() + 1) / (drawn / _CALIBRATION_DRAWS + 1))

    def _seeds(self, rng: np.random.Generator) -> Family:
        """The background: each step's own number of events, placed by the map within its zone."""
        step = np.repeat(np.arange(len(self._zone)), rng.poisson(self._expected))
        wanted = np.bincount(self._zone[step], minlength=len(self._per_day))
        days = ((1.2 * wanted + 30) / np.where(self._per_day, self._per_day, np.inf)).max()
        xyz, depth, zone = self._places(min(days, _MOST_PLACES / self._per_day.sum()), rng)
        rows, steps = [], []
        for number, count in enumerate(wanted):
            rows.append(rng.permutation(np.flatnonzero(zone == number))[:count])
            steps.append(rng.permutation(step[self._zone[step] == number])[: len(rows[-1])])
        row, step = np.concatenate(rows), np.concatenate(steps)
        time_us = rng.integers(self._since_us[step], self._until_us[step], endpoint=True)
        seeds = Family.seeds(time_us, xyz[row], self._steps.draw_magnitudes(step, rng))
        return seeds._replace(depth=depth[row])

    def _places(self, days: float, rng: np.random.Generator) -> tuple[Floats, Floats, Ints]:
        """Epicentres from the map, each in the layer of a real background event nearby."""
        xyz = self.fit.background.draw(days, rng)
        near = self._layers_near(xyz)
        layer = near[np.arange(len(xyz)), rng.integers(near.shape[1], size=len(xyz))]
        depth = self._form.layer_depths_km[layer]
        return xyz, depth, self._steps.zone_at(xyz, depth)

    def _layers_near(self, xyz: Floats) -> Ints:
        if not self._has_layers:
            return np.zeros((len(xyz), 1), np.int64)
        count = max(math.ceil(self._p_background.sum()), _DEPTH_NEIGHBORS)
        likeliest = np.argsort(-self._p_background, kind="stable")[:count]
        nearest = KDTree(self._steps.events.xyz[likeliest]).query(xyz, _DEPTH_NEIGHBORS)[1]
        return self._layer[likeliest[nearest]]

    @cached_property
    def _per_day(self) -> Floats:
        """What the map gives each zone."""
        days = _MAP_SAMPLE / self.fit.background.total_per_day
        zone = self._places(days, np.random.default_rng(0))[2]
        require(len(zone), "The catalog covers no area, so it has no look-alikes.")
        return np.bincount(zone, minlength=self._form.zones.number) / days

    def _background_rate(self, events: Events) -> Floats:
        step = self._steps.at(events.time_us, events.xyz, events.depth)
        days = np.maximum(self._until_us - self._since_us, 1) / MICROSECONDS_PER_DAY
        level = self._expected / days / np.where(self._per_day, self._per_day, np.inf)[self._zone]
        in_layer = (self._layers_near(events.xyz) == layer_of(events.depth)[:, None]).mean(axis=1)
        return self.fit.background.density(events.xyz) * in_layer * level[step]

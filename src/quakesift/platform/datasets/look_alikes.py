"""A real catalog's look-alikes as cached, recorded datasets."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from filelock import FileLock

from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.completeness.usable import usable_events
from quakesift.declustering.scope import profile
from quakesift.errors import InputError, require
from quakesift.etas.fit.full import fit_full
from quakesift.etas.fit.request import FitSettings, Request
from quakesift.etas.fit.settings import FullFormSettings
from quakesift.etas.fitted import EtasFit
from quakesift.etas.simulation.look_alikes import LookAlikes
from quakesift.platform.datasets.cache import CACHE
from quakesift.platform.datasets.choice import SPLITS
from quakesift.platform.datasets.simulated import Drawn, log_catalogs
from quakesift.platform.tracking.run import Run
from quakesift.platform.tracking.store import make_folder
from quakesift.platform.versioning.provenance import code_digest, digest, table_digest

LOOK_ALIKES = "look-alikes"
CAUTION = "Look-alikes are simulated with ETAS, so they favour methods that assume ETAS."
# The true posterior visits all pairs, and larger catalogs have labels enough without it.
_POSTERIOR_UP_TO = 30_000
_FEWEST_EVENTS = 200
_SLOW_FROM = 50_000
_EVENT_COLUMNS = ("time_us", "latitude", "longitude", "magnitude", "depth")


@dataclass(frozen=True, eq=False)
class Original:
    """A real catalog with its fit. `key` is a digest of its events and of the code."""

    events: Events
    source: LookAlikes
    key: str

    def look_alikes(
        self, count: int, seed: int, split: str, posterior: bool = True
    ) -> list["LookAlike"]:
        """Each split has a stream of its own, and more catalogs only extend it."""
        posterior &= len(self.events) <= _POSTERIOR_UP_TO
        return [LookAlike(self, (seed, SPLITS.index(split), n), posterior) for n in range(count)]


@dataclass(frozen=True)
class LookAlike(Drawn):
    original: Original
    seed: tuple[int, ...]
    posterior: bool

    def identity(self) -> list[Any]:
        return [self.original.key, self.seed, self.posterior, np.__version__]

    def draw(self) -> pd.DataFrame:
        return self.original.source.simulate(self.seed, posterior=self.posterior)


def fit_original(run: Run, catalog: pd.DataFrame) -> Original:
    """Fit the default method's ETAS model to every earthquake, or take the fit from the cache."""
    events = usable_events(catalog, "none").events
    require(
        len(events) >= _FEWEST_EVENTS,
        f"Look-alikes need a catalog of at least {_FEWEST_EVENTS} earthquakes, and this one has "
        f"{len(events)}. Select more years or smaller events, or use the default method.",
    )
    events = replace(events, row=np.arange(len(events)))
    key = digest([events_digest(events), code_digest(__name__)])
    if len(events) >= _SLOW_FROM:
        run.note(
            f"Each look-alike has about {len(events):,} events, and takes as long as declustering "
            "the catalog. selection.min_magnitude makes them smaller."
        )
    file = make_folder(CACHE / "fits") / f"{key}.json"
    with FileLock(file.with_suffix(".lock")):
        try:
            fit = EtasFit.load(file)
        except InputError:
            run.note(f"Fitting ETAS to {len(events):,} earthquakes.")
            _fit(events).save(file)
            fit = EtasFit.load(file)  # As it is stored, so that a second run draws the same.
    run.log_metrics(fit.parameters | {"events": len(events)}, prefix="fit/")
    return Original(events, LookAlikes(fit, events), key)


def log_look_alikes(run: Run, split: str, tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Record them as one dataset, and return a row of facts about each."""
    facts = log_catalogs(run, LOOK_ALIKES, split, tables)
    run.log_table(f"catalogs/{LOOK_ALIKES}_{split}", facts, publish=False)
    return facts


def note_suited(run: Run, events: Events) -> None:
    """A model that learned from a catalog's look-alikes is meant for that catalog."""
    run.learned_from[events_digest(events)] = profile(events)


def events_digest(events: Events) -> str:
    return table_digest(pd.DataFrame({n: getattr(events, n) for n in _EVENT_COLUMNS}))


def _fit(events: Events) -> EtasFit:
    # Where b is 1 this is the catalog's cut, and a few tiny events do not move it.
    reference_magnitude = float(np.median(events.magnitude)) - math.log10(2)
    request = Request.of(Completeness(events), reference_magnitude)
    return fit_full(request, FitSettings(form="full", **vars(FullFormSettings())))

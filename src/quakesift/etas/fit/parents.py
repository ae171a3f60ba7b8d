"""The likeliest parent of each event under an ETAS model."""

import numpy as np

from quakesift.catalog.events import Events
from quakesift.etas.fit.pairs import power_law
from quakesift.etas.model.triggering import Triggering
from quakesift.neighbors.search import points, search
from quakesift.numerics.arrays import Ints

_CANDIDATES = 8


def likeliest_parents(events: Events, model: Triggering) -> Ints:
    """The source with the highest rate among the few nearest by a matching η; -1 if none."""
    places = points(events.days, events.xyz)
    log_weight, dimension, floor_km = power_law(model, events.magnitude)
    candidates = search(places, log_weight, places, _CANDIDATES, dimension, floor_km)[0]
    parent, best = np.full(len(events), -1), np.full(len(events), -1.0)
    for source in candidates.T:
        squared_km = ((events.xyz - events.xyz[source]) ** 2).sum(axis=1)
        delay_days = np.abs(events.days - events.days[source])
        rate = model.rate(delay_days, squared_km, events.magnitude[source])
        better = (source >= 0) & (rate > best)
        parent[better], best[better] = source[better], rate[better]
    return parent

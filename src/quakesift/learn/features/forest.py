"""The features of Aden-Antoniów et al. (2022), from each event's nearest neighbour."""

import numpy as np

from quakesift.completeness.estimate import Completeness
from quakesift.learn.features.table import Features, finite_table
from quakesift.neighbors.proximity import Proximity, find_links

FIVE = ("log_t", "log_r", "delta_m", "siblings", "offspring")
COLUMNS = (*FIVE, "log_eta")


def compute(completeness: Completeness) -> Features:
    """As in the authors' program, the two counts are divided by the mean events per day.

    They are given as ln(1 + x), which changes nothing for trees and tames them for the rest.
    """
    events = completeness.events
    metric = Proximity().resolve(events)
    links = find_links(events, metric)
    parent = links.index[:, 0]
    linked = parent >= 0
    offspring = np.bincount(parent[linked], minlength=len(events))
    days_per_event = events.days[-1] / len(events)
    columns = {
        "log_t": links.log_t[:, 0],
        "log_r": links.log_r[:, 0],
        "delta_m": (events.magnitude[parent] - events.magnitude) * linked,
        "siblings": np.log1p((offspring[parent] - 1) * linked * days_per_event),
        "offspring": np.log1p(offspring * days_per_event),
        "log_eta": links.log_eta[:, 0],
    }
    summary = {"b": metric.b, "fractal_dimension": metric.fractal_dimension}
    return Features(finite_table(columns), parent, summary)

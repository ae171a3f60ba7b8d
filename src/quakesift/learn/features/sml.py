"""The features of Shcherbakov & Kothari (2025), from each event's ten nearest neighbours."""

import numpy as np

from quakesift.completeness.estimate import Completeness
from quakesift.etas.fit.map_em import fit_map_em
from quakesift.learn.features.table import Features, finite_table
from quakesift.neighbors.proximity import Proximity, find_links

NEIGHBORS = 10
ETAS_COLUMNS = ("log_background", "log_odds")


def neighbor_columns(count: int) -> tuple[str, ...]:
    """The paper's features with the first `count` neighbours."""
    ranks = range(1, count + 1)
    return (*(f"log_{part}_{rank}" for rank in ranks for part in ("eta", "t", "r")), "delta_m")


COLUMNS = (*neighbor_columns(NEIGHBORS), *ETAS_COLUMNS)


def compute(completeness: Completeness) -> Features:
    """As in the authors' scripts, the ETAS background rate and probability are added.

    Both come from the catalog itself, so a simulated one never shows the model that made it.
    """
    events = completeness.events
    links = find_links(events, Proximity(b=1.0, fractal_dimension=1.6).resolve(events), NEIGHBORS)
    parent, fit = links.index[:, 0], fit_map_em(completeness)
    values = [
        *np.stack([links.log_eta, links.log_t, links.log_r], axis=2).reshape(len(events), -1).T,
        (events.magnitude[parent] - events.magnitude) * (parent >= 0),
        np.log10(fit.background),
        fit.log_odds,
    ]
    return Features(finite_table(dict(zip(COLUMNS, values, strict=True))), parent)

"""Training and scoring forecasters on a catalog: all that a NESTORE experiment computes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.catalog.region import Region
from quakesift.errors import require
from quakesift.forecasting.core.cluster import Cluster
from quakesift.forecasting.core.identification import Identified
from quakesift.forecasting.core.reasenberg_jones import CONTINENTAL
from quakesift.forecasting.core.scores import score
from quakesift.forecasting.nestore.baselines import train_base_rate, train_logistic, train_n2
from quakesift.forecasting.nestore.dataset import Dataset
from quakesift.forecasting.nestore.model import Forecaster
from quakesift.forecasting.nestore.onward import fit_onward
from quakesift.forecasting.nestore.tables import paper_tables
from quakesift.forecasting.nestore.training import train_nestore, train_rnestore
from quakesift.forecasting.nestore.validation import (
    MIN_CLUSTERS,
    MIN_OF_EACH_CLASS,
    Split,
    Trainer,
    finished_by,
    forward,
    held_out_forecasts,
    is_enough,
    leave_one_out,
)
from quakesift.numerics.arrays import Bools

TRAINERS: dict[str, Trainer] = {
    "nestore": train_nestore,
    "rnestore": train_rnestore,
    "base_rate": train_base_rate,
    "n2": train_n2,
    "logistic": train_logistic,
    "reasenberg_jones": lambda _: CONTINENTAL,
}
# ETAS learns from the catalog's events, not from its clusters.
METHODS = (*TRAINERS, "etas")


@dataclass(frozen=True)
class Holdout:
    """Which clusters are tested: those from a time on, in a region, or each on the earlier ones.

    With none of these, each cluster is tested on all the others.
    """

    start_us: int | None = None
    region: Region | None = None
    forward: bool = False

    def __post_init__(self) -> None:
        require(
            not (self.forward and self.is_fixed),
            "A forward test cannot also have a test period or region. Choose one.",
        )

    @property
    def is_fixed(self) -> bool:
        return self.start_us is not None or self.region is not None

    def regions(self, training: Region | None) -> list[Region]:
        """Where o-mainshocks are wanted, for training or for the test. Empty is everywhere."""
        return [each for each in (training, self.region) if each] if training else []


@dataclass(frozen=True, eq=False)
class Study:
    """The forecasters and the paper's tables come from all clusters outside a fixed test set."""

    predictions: pd.DataFrame
    scores: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    forecasters: dict[str, Forecaster]
    n_training: int


def run_study(
    found: Identified, methods: Sequence[str], region: Region | None, holdout: Holdout, seed: int
) -> Study:
    """`methods` are among `METHODS`. `region` is where the ETAS rival is fitted."""
    clusters, events, settings = found.usable, found.events, found.settings
    data = Dataset.from_clusters(clusters, settings)
    _require_enough(data.is_a, "The catalog gives", found.table)

    training = np.ones(len(data), dtype=bool)
    if holdout.is_fixed:
        training, tested = _part(clusters, holdout)
        _require_enough(data.is_a[training], "Outside the test set there are", found.table)
        require(tested.any(), "The test period or region holds no usable cluster. Widen it.")
        splits = [Split(np.flatnonzero(training), np.flatnonzero(tested))]
    else:
        splits = forward(clusters) if holdout.forward else leave_one_out(len(data))

    trainers = dict(TRAINERS)
    if "etas" in methods:
        until_us = clusters[splits[0].test[0]].start_us if holdout.forward else holdout.start_us
        onward = fit_onward(_without(events, until_us, holdout.region), settings, region, seed)
        trainers["etas"] = lambda _: onward
    trainers = {method: trainers[method] for method in methods}

    predictions = held_out_forecasts(clusters, data, splits, trainers)
    predictions["cluster"] = found.usable_rows[predictions["cluster"]]
    final = data.take(training)
    return Study(
        predictions,
        score(predictions, seed),
        paper_tables(final),
        {method: train(final) for method, train in trainers.items()},
        len(final),
    )


def _part(clusters: Sequence[Cluster], holdout: Holdout) -> tuple[Bools, Bools]:
    """Training and test clusters. One that straddles the start of the test period is neither."""
    training, tested = np.ones((2, len(clusters)), dtype=bool)
    if holdout.start_us is not None:
        training &= finished_by(clusters, holdout.start_us)
        tested &= np.array([cluster.start_us for cluster in clusters]) >= holdout.start_us
    if holdout.region is not None:
        inside = holdout.region.contains(
            [cluster.events.latitude[0] for cluster in clusters],
            [cluster.events.longitude[0] for cluster in clusters],
        )
        training &= ~inside
        tested &= inside
    return training, tested


def _without(events: Events, from_us: int | None, region: Region | None) -> Events:
    if from_us is not None:
        events = events.take(events.time_us < from_us)
    if region is not None:
        events = events.take(~region.contains(events.latitude, events.longitude))
    return events


def _require_enough(is_a: Bools, subject: str, table: pd.DataFrame) -> None:
    closed = (table["status"] == "selected") & ~table["open_at_6h"]
    fates = table["status"].mask(closed, "closed by 6 h").value_counts()
    require(
        is_enough(is_a),
        f"{subject} {len(is_a)} usable clusters, {is_a.sum()} of class A and {(~is_a).sum()} of "
        f"class B. Training needs at least {MIN_CLUSTERS}, and {MIN_OF_EACH_CLASS} of each class. "
        f"Of {len(table)} clusters found: {', '.join(f'{n} {fate}' for fate, n in fates.items())}. "
        "Use a longer catalog, a wider region, or a catalog with smaller events.",
    )

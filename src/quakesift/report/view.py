"""A declustering result as the figures need it, with whatever they share computed once."""

from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from quakesift.catalog.magnitudes import MIN_EVENTS
from quakesift.completeness.magnitudes import BValue
from quakesift.declustering.diagnostics import (
    CompletePart,
    b_by_set,
    complete_part,
    completeness_of,
    event_sets,
)
from quakesift.errors import require
from quakesift.io.frame import as_catalog
from quakesift.neighbors.mixture import Mixture, fit_mixture
from quakesift.neighbors.proximity import Links, Metric, Proximity, find_links
from quakesift.numerics.arrays import Bools, Floats, Ints

_NEEDED = ("status", "p_background", "is_background", "cluster_id", "is_mainshock")


class Cluster(NamedTuple):
    """Positions among the used events, which are in time order."""

    members: Ints
    mainshock: int


class View:
    """`events` are the used ones; `sets` and `p_background` follow them.

    `summary` is empty for a table that was read back from a file.
    """

    def __init__(self, result: pd.DataFrame) -> None:
        require(
            isinstance(result, pd.DataFrame) and all(name in result for name in _NEEDED),
            f"This is not a result of decluster, which has the columns {', '.join(_NEEDED)}.",
        )
        self.summary: dict[str, Any] = result.attrs.get("declustering", {})
        self.result, self.table = result, as_catalog(result)
        self.events, self.sets = event_sets(self.table, self.summary.get("seed", 0))
        require(len(self.events), "This result has no used events to draw.")
        self.sets["triggered"] = ~self.sets["background"]
        self.p_background: Floats = self.table["p_background"].iloc[self.events.row].to_numpy(float)

    @classmethod
    def of(cls, result: "Result") -> "View":
        return result if isinstance(result, View) else cls(result)

    def count(self, name: str) -> int:
        return int(self.sets[name].sum())

    @cached_property
    def is_probabilistic(self) -> bool:
        return bool(((self.p_background > 0) & (self.p_background < 1)).any())

    @cached_property
    def completeness(self) -> dict[str, Any]:
        return completeness_of(self.result, self.events)

    @cached_property
    def part(self) -> CompletePart:
        return complete_part(self.result, self.events)

    @cached_property
    def b(self) -> dict[str, BValue]:
        return b_by_set(self.events, self.part, self.sets)

    @cached_property
    def b_from(self) -> float | None:
        """The magnitude from which `b` is measured."""
        return self.part.mc if self.b else None

    @property
    def has_own_threshold(self) -> bool:
        """Whether the labels are a cut in η, which only shows in the method's own metric."""
        return self.summary.get("method") == "nn-threshold"

    @cached_property
    def metric(self) -> Metric:
        if not self.has_own_threshold:
            return Proximity(1.0, 1.6).resolve(self.events)
        return Metric(**{name: self.summary["details"][name] for name in Metric.__match_args__})

    @cached_property
    def links(self) -> Links:
        return find_links(self.events, self.metric)

    @cached_property
    def linked(self) -> Bools:
        return np.isfinite(self.links.log_eta[:, 0])

    @cached_property
    def mixture(self) -> Mixture | None:
        log_eta = self.links.log_eta[self.linked, 0]
        return fit_mixture(log_eta) if len(log_eta) >= MIN_EVENTS and np.ptp(log_eta) else None

    @property
    def log_eta0(self) -> float | None:
        """The method's threshold, or else the one between two modes, if there are two."""
        if self.has_own_threshold:
            return self.summary["details"]["log_eta0"]
        return self.mixture.threshold if self.mixture and self.mixture.has_two_modes else None

    @cached_property
    def _clusters(self) -> tuple[Ints, Ints]:
        """Each event's cluster, and the clusters of two or more events, largest first."""
        label = pd.factorize(self.table["cluster_id"].iloc[self.events.row])[0]
        sizes = np.bincount(label)
        return label, np.argsort(-sizes, kind="stable")[: (sizes > 1).sum()]

    @property
    def sequence_count(self) -> int:
        return len(self._clusters[1])

    def sequence(self, rank: int) -> Cluster:
        """The cluster with the most events has rank 1."""
        require(
            1 <= rank <= self.sequence_count,
            f"There is no sequence of rank {rank}: this result has {self.sequence_count:,} "
            "clusters of two or more events, ranked from 1.",
        )
        label, ranked = self._clusters
        members = np.flatnonzero(label == ranked[rank - 1])
        return Cluster(members, int(members[np.argmax(self.events.magnitude[members])]))


Result: TypeAlias = pd.DataFrame | View

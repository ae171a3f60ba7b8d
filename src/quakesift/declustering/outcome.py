"""What a method says about the events, before it becomes the result table."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from quakesift.declustering.sequences import SequenceRules
from quakesift.numerics.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Outcome:
    """Arrays follow the events in time order.

    A linking method gives `parent`, the likeliest one of every event that has an earlier event.
    A window method gives `cluster`, any label that the members of a cluster share.
    `columns` are added to the result, and `details` (JSON) and `warnings` to its summary.
    With `sequence_rules`, chains of parents are cut where those say that a sequence is over.
    `parts` are those of the full form of ETAS that were taken up, if the method fits it.
    """

    p_background: Floats
    parent: Ints | None = None
    cluster: Ints | None = None
    columns: dict[str, Floats] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    sequence_rules: SequenceRules | None = None
    parts: list[str] | None = None

    @classmethod
    def from_parents(cls, p_background: Floats, parent: Ints, details: dict[str, Any]) -> "Outcome":
        """An event that nothing precedes is background."""
        return cls(np.where(parent < 0, 1.0, p_background), parent, details=dict(details))

    @classmethod
    def from_clusters(cls, cluster: Ints) -> "Outcome":
        first = np.zeros(len(cluster))
        first[np.unique(cluster, return_index=True)[1]] = 1
        return cls(first, cluster=cluster)

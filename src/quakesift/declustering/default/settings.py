"""The modelling choices of the default method."""

from dataclasses import dataclass

from quakesift.declustering.sequences import SequenceRules
from quakesift.learn.features.full import FeatureSettings


@dataclass(frozen=True)
class DefaultSettings(SequenceRules, FeatureSettings):
    """The default method fits ETAS to the catalog, and trained trees correct the result.

    You need to set nothing. A result records the value of every setting.

    Parameters
    ----------
    trees
        Whether the trained trees correct the fit's probabilities.
    """

    trees: bool = True

    def __post_init__(self) -> None:
        FeatureSettings.__post_init__(self)
        SequenceRules.__post_init__(self)

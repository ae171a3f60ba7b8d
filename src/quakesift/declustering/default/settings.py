"""The modelling choices of the default method."""

from dataclasses import dataclass

from quakesift.declustering.sequences import SequenceRules
from quakesift.learn.features.full import FeatureSettings


@dataclass(frozen=True)
class DefaultSettings(SequenceRules, FeatureSettings):
    """All that can be set in the default method. A user needs to set nothing.

    It holds the settings of the ETAS fit and its features (`FeatureSettings`), those for ending a
    sequence (`SequenceRules`), and the following.

    Attributes
    ----------
    trees : bool
        Whether the trained trees correct the fit's probabilities.
    """

    trees: bool = True

    def __post_init__(self) -> None:
        FeatureSettings.__post_init__(self)
        SequenceRules.__post_init__(self)

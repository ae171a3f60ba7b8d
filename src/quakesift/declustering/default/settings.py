"""The modelling choices of the default method."""

from dataclasses import dataclass

from quakesift.declustering.sequences import SequenceRules
from quakesift.etas.fit.settings import FullFormSettings


@dataclass(frozen=True)
class DefaultSettings(SequenceRules, FullFormSettings):
    """All that can be set in the default method. A user needs to set nothing.

    It holds the settings of the ETAS fit (`FullFormSettings`), those for ending a sequence
    (`SequenceRules`), and the following.

    Attributes
    ----------
    trees : bool
        Whether the trained trees correct the fit's probabilities.
    halo : bool
        Whether a surplus of background after a large earthquake is handed back to it.
    """

    trees: bool = True
    halo: bool = True

    def __post_init__(self) -> None:
        FullFormSettings.__post_init__(self)
        SequenceRules.__post_init__(self)

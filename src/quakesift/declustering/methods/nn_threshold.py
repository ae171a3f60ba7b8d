"""Events whose nearest neighbour lies beyond a threshold of η are background."""

from dataclasses import dataclass

from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.declustering.outcome import Outcome
from quakesift.neighbors.mixture import fit_mixture
from quakesift.neighbors.proximity import Proximity, find_links


@dataclass(frozen=True)
class Settings(Proximity):
    """An event is background if its nearest earlier neighbour lies beyond a threshold of η.

    The proximity is η = Δt · r^df · 10^(−b·m), with Δt in years, r in km, and m the earlier event's
    magnitude (Zaliapin et al. 2008).

    Parameters
    ----------
    log_eta0
        The threshold of log10 η. If unset, it lies where two Gaussians fitted to log10 η cross.
    """

    log_eta0: float | None = None


def run(events: Events, completeness: Completeness, settings: Settings, seed: int) -> Outcome:
    metric = settings.resolve(events)
    links = find_links(events, metric)
    log_eta, threshold, warnings = links.log_eta[:, 0], settings.log_eta0, []
    if threshold is None:
        mixture = fit_mixture(log_eta)
        threshold, warnings = mixture.threshold, mixture.warnings()
    return Outcome(
        (log_eta > threshold).astype(float),
        links.index[:, 0],
        details={**vars(metric), "log_eta0": threshold},
        warnings=warnings,
    )

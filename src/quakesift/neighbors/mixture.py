"""Two Gaussians fitted to log η, and the threshold between them."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from quakesift.catalog.magnitudes import MIN_EVENTS
from quakesift.errors import require
from quakesift.numerics.arrays import Floats
from quakesift.numerics.gaussians import em_steps


class Mixture(NamedTuple):
    """The clustered component comes first, then the background."""

    weights: Floats
    means: Floats
    spreads: Floats

    def components(self, x: Floats) -> Floats:
        z = (x - self.means[:, None]) / self.spreads[:, None]
        return (self.weights / self.spreads / np.sqrt(2 * np.pi))[:, None] * np.exp(-(z**2) / 2)

    @property
    def threshold(self) -> float:
        """Where, between the means, the two are equally likely."""
        x = np.linspace(self.means[0], self.means[1], 2001)
        clustered, background = self.components(x) + 1e-300
        return float(x[np.argmin(np.abs(np.log(clustered / background)))])

    @property
    def has_two_modes(self) -> bool:
        """Whether the density dips, or at least the components stand apart (Ashman's D > 2)."""
        density = self.components(np.linspace(self.means[0], self.means[1], 201)).sum(axis=0)
        top = np.minimum(np.maximum.accumulate(density), np.maximum.accumulate(density[::-1])[::-1])
        apart = np.diff(self.means)[0] > 2 * np.sqrt(np.mean(self.spreads**2))
        return bool(apart or np.any(density < 0.97 * top))

    def warnings(self) -> list[str]:
        if self.has_two_modes:
            return []
        return [
            "log η does not have two modes, so its threshold is arbitrary. The catalog may be "
            "one sequence or hardly clustered: set log_eta0, or use the learned method."
        ]


def fit_mixture(log_eta: Floats) -> Mixture:
    """EM on a fine histogram, from a start that needs no random numbers."""
    values = log_eta[np.isfinite(log_eta)]
    require(
        len(values) >= MIN_EVENTS - 1 and np.ptp(values) > 0,
        f"Too few events to estimate the threshold of η: {len(values)} have a neighbour, where "
        f"at least {MIN_EVENTS - 1} are needed. Set log_eta0, or use a window method.",
    )
    counts, edges = np.histogram(values, 1024)
    x = (edges[1:] + edges[:-1]) / 2
    start = (x >= values.mean()).astype(float)
    steps = em_steps(x[:, None], counts * 1.0, start, lambda variances, _: variances + 1e-3)
    for step in islice(steps, 2000):
        if step.change.max() < 1e-6:
            break
    spreads = np.sqrt(step.covariances[:, 0, 0])
    mixture = Mixture(step.mass / len(values), step.means[:, 0], spreads)
    return Mixture(*(part[np.argsort(mixture.means)] for part in mixture))

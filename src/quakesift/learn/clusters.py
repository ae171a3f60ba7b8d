"""Two clusters in one catalog's features, found without labels.

Each catalog has its own rate and Mc, so its two modes lie elsewhere, and events pooled from many
have none. The clusters are therefore fitted to each catalog. They start from its split on η:
from a random start they divide the long ridge along which T trades against R.
"""

from dataclasses import dataclass
from functools import partial
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from quakesift.catalog.magnitudes import MIN_EVENTS
from quakesift.errors import require, unknown
from quakesift.learn.predictors import Quadratic, standardised
from quakesift.neighbors.mixture import fit_mixture
from quakesift.numerics.arrays import Bools, Floats
from quakesift.numerics.gaussians import em_steps, quadratic
from quakesift.numerics.logistic import logistic

_COVARIANCES = ("auto", "full", "tied", "diag", "spherical")
_STARTS = ("eta", "k-means++", "random")
_MOST_ROWS = 50_000
_MOST_STEPS = 300
_REPEATED = 0.15  # The share of rows with one value, from which a column is not continuous.
_SETTLED = 1e-4  # The mean change of a membership in one step.


@dataclass(frozen=True)
class Clusters:
    """A predictor that learns from the table that it is asked about, which is one catalog's."""

    columns: list[str]

    def check(self, columns: int) -> None:
        require(len(self.columns) == columns, "its columns do not fit together")

    def predict(self, table: Floats) -> Floats:
        return self.fit(table).predict(table)

    def fit(self, table: Floats) -> Quadratic:
        """The log-odds of the cluster that lies farther from its neighbours."""
        table = table[:: -(-len(table) // _MOST_ROWS)]
        log_eta = _proximity(table, self.columns)
        z, unscale = standardised(table)
        terms = self._separate(z, _split(log_eta))
        member = logistic(quadratic(z, *terms))
        sign = -1 if (member - member.mean()) @ log_eta < 0 else 1
        return unscale(*(sign * term for term in terms))

    def _separate(self, z: Floats, start: Bools) -> tuple[Any, Any, Any]:
        raise NotImplementedError


@dataclass(frozen=True)
class Gaussians(Clusters):
    covariance_type: str
    reg_covar: float

    def __post_init__(self) -> None:
        if self.covariance_type not in _COVARIANCES:
            raise unknown("covariance_type", self.covariance_type, _COVARIANCES)
        require(
            isinstance(self.reg_covar, Real) and 0 <= self.reg_covar < np.inf,
            f"reg_covar must be a number from 0 up, not {self.reg_covar!r}.",
        )

    def _separate(self, z: Floats, start: Bools) -> tuple[Any, Any, Any]:
        """Expectation maximisation."""
        member, kind = start.astype(float), self.covariance_type
        if kind == "auto":
            # A Gaussian with a spread of its own collapses onto the many zeros of a count.
            most = max(np.unique(column, return_counts=True)[1].max() for column in z.T)
            kind = "tied" if most > _REPEATED * len(z) else "full"
        steps = em_steps(z, np.ones(len(z)), member, partial(self._restrict, kind))
        for step in islice(steps, _MOST_STEPS):
            if step.change.mean() < _SETTLED:
                break
        return step.log_odds

    def _restrict(self, kind: str, spreads: Floats, mass: Floats) -> Floats:
        identity = np.eye(spreads.shape[1])
        if kind == "tied":
            spreads = np.array([np.average(spreads, axis=0, weights=mass)] * 2)
        elif kind == "diag":
            spreads = spreads * identity
        elif kind == "spherical":
            spreads = np.einsum("kii,ab->kab", spreads, identity) / len(identity)
        return spreads + max(self.reg_covar, 1e-9) * identity


@dataclass(frozen=True)
class Means(Clusters):
    whiten: bool
    init: str
    n_init: int
    random_state: Any

    def __post_init__(self) -> None:
        if self.init not in _STARTS:
            raise unknown("init", self.init, _STARTS)
        require(self.whiten in (True, False), f"whiten must be true or false, not {self.whiten!r}.")

    def _separate(self, z: Floats, start: Bools) -> tuple[Any, Any, Any]:
        """Lloyd's steps. The probabilities are those of two round Gaussians at the centres."""
        axes = np.eye(z.shape[1])
        if self.whiten:
            variances, directions = np.linalg.eigh(z.T @ z / len(z))
            axes = directions / np.sqrt(variances + 1e-3)
        points, member = z @ axes, start
        if self.init != "eta" and len(z) > 1:
            from sklearn.cluster import KMeans

            drawn = KMeans(2, init=self.init, n_init=self.n_init, random_state=self.random_state)
            member = drawn.fit_predict(points) == 1
        for _ in range(_MOST_STEPS):
            shares = np.array([~member, member]) + 1e-12
            centres = shares @ points / shares.sum(axis=1)[:, None]
            previous = member
            member = (points - centres.mean(axis=0)) @ (centres[1] - centres[0]) > 0
            if np.array_equal(member, previous):
                break
        variance = np.mean((points - centres[member.astype(int)]) ** 2) + 1e-9
        linear = (centres[1] - centres[0]) / variance
        return np.zeros_like(axes), axes @ linear, -linear @ centres.mean(axis=0)


def _proximity(table: Floats, columns: list[str]) -> Floats:
    """log η, or log T + log R. Where no column has these names, the first two stand in."""
    for names in (("log_eta",), ("log_eta_1",), ("log_t", "log_r"), ("log_t_1", "log_r_1")):
        if found := [columns.index(name) for name in names if name in columns]:
            return table[:, found].sum(axis=1, dtype=float)
    return table[:, :2].sum(axis=1, dtype=float)


def _split(log_eta: Floats) -> Bools:
    enough = len(log_eta) >= MIN_EVENTS and np.ptp(log_eta) > 1e-6
    return log_eta > (fit_mixture(log_eta).threshold if enough else log_eta.mean())

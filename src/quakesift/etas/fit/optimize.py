"""Maximising the likelihood within bounds, in few evaluations."""

from collections.abc import Callable

import numpy as np

from quakesift.catalog.epicentres import resolution_km
from quakesift.catalog.events import Events
from quakesift.completeness.isolation import Nearest
from quakesift.etas.fit.likelihood import Evaluation
from quakesift.etas.model.triggering import Triggering, omori_integral
from quakesift.neighbors.proximity import Metric, find_links
from quakesift.numerics.arrays import Bools, Floats

# The longest move of each part of θ in one step.
_TRUST = np.array([1.0, 1.0, 0.5, 1.5, 0.15, 0.7, 0.7, 0.5])


def bounds(events: Events, lowest_p: float, longest_c_days: float = 100.0) -> Floats:
    """Limits on θ. D may not go far below what the coordinates can resolve."""
    least_d = np.log(resolution_km(events.latitude) / 5)
    return np.array(
        [
            [-12.0, -25.0, 0.0, np.log(1e-8), lowest_p, least_d, np.log(0.02), 0.0],
            [6.0, 3.0, 5.0, np.log(longest_c_days), 4.0, np.log(1000.0), np.log(9.0), 4.0],
        ]
    )


def first_guess(events: Events, m0: float, nearest: Nearest | None = None) -> Triggering:
    """Common values, with the distance scale of the catalog's tightest nearest-neighbour pairs."""
    floor_km = resolution_km(events.latitude)
    if nearest is None:
        links = find_links(events, Metric(1.0, 1.6, floor_km))
        nearest = Nearest(links.index[:, 0], links.log_eta[:, 0])
    tight = np.argsort(nearest.log_eta, kind="stable")[: max(len(events) // 5, 1)]
    parent, excess = nearest.parent[tight], events.magnitude - m0
    distance_km = np.linalg.norm(events.xyz[tight] - events.xyz[parent], axis=1)
    alpha, c, p, gamma = 1.5, 0.01, 1.12, 1.0
    scale_km = float(np.median(distance_km * np.exp(-gamma * excess[parent] / 2)))
    offspring = np.exp(alpha * excess) * omori_integral(events.days[-1] - events.days, c, p)
    return Triggering(
        0.5 / float(offspring.mean()), alpha, c, p, max(2 * scale_km, floor_km), 1.6, gamma, m0
    )


class Maximizer:
    """Newton's method on the information matrix, which BFGS updates refine near the top.

    It keeps its place and curvature between calls, so a slightly changed objective is cheap.
    """

    def __init__(self, theta: Floats, limits: Floats) -> None:
        self._low, self._high = limits
        self.theta = np.clip(theta, self._low, self._high)
        self.converged = False
        self._curvature: Floats | None = None

    @property
    def on_bound(self) -> Bools:
        return (self.theta <= self._low) | (self.theta >= self._high)

    def cap(self, index: int, highest: float) -> None:
        """Lower one parameter's upper bound from now on."""
        self._high = np.where(np.arange(len(self.theta)) == index, highest, self._high)
        self.theta, self._curvature = np.minimum(self.theta, self._high), None

    def floor(self, index: int, lowest: float) -> None:
        """Raise one parameter's lower bound from now on."""
        self._low = np.where(np.arange(len(self.theta)) == index, lowest, self._low)
        self.theta, self._curvature = np.maximum(self.theta, self._low), None

    def run(
        self, objective: Callable[[Floats], Evaluation], steps: int, tolerance: float
    ) -> Evaluation:
        """Stop when the next step is under √tolerance standard errors long."""
        current = objective(self.theta)
        for taken in range(steps + 1):
            curvature = current.information if self._curvature is None else self._curvature
            step = self._newton_step(current.gradient, curvature)
            decrement = float(step @ current.gradient)
            self.converged = decrement < tolerance
            if self.converged or taken == steps:
                break
            step /= max(1.0, float(np.max(np.abs(step) / _TRUST)))
            # Sums in float32 leave this much noise in the value.
            noise = 2e-7 * len(current.triggered)
            for _ in range(12):
                theta = np.clip(self.theta + step, self._low, self._high)
                trial = objective(theta)
                if trial.value >= current.value - noise:
                    break
                step /= 3
            else:
                self._curvature = None
                break
            moved, turned = theta - self.theta, current.gradient - trial.gradient
            self._curvature = None
            if decrement < 20 + 0.002 * len(current.triggered) and moved @ turned > 0:
                pull = curvature @ moved
                self._curvature = (
                    curvature
                    + np.outer(turned, turned) / (moved @ turned)
                    - np.outer(pull, pull) / (moved @ pull + 1e-300)
                )
            self.theta, current = theta, trial
        return current

    def _newton_step(self, gradient: Floats, curvature: Floats) -> Floats:
        """Parameters that press against a bound are held there."""
        at_low, at_high = self.theta <= self._low, self.theta >= self._high
        held = (at_low & (gradient < 0)) | (at_high & (gradient > 0))
        while True:
            step, free = np.zeros_like(gradient), ~held
            damped = curvature[np.ix_(free, free)] + 1e-3 * np.eye(free.sum())
            step[free] = np.linalg.solve(damped, gradient[free])
            outward = (at_low & (step < 0)) | (at_high & (step > 0))
            if not outward.any():
                return step
            held |= outward

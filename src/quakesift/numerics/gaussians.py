"""A mixture of two Gaussians, by expectation maximisation."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from quakesift.numerics.arrays import Floats
from quakesift.numerics.logistic import logistic

# The square, linear and constant terms of a quadratic.
Terms = tuple[Floats, Floats, float]


class Step(NamedTuple):
    """The two Gaussians, the log-odds of the second, and how far each point's membership moved."""

    mass: Floats
    means: Floats
    covariances: Floats
    log_odds: Terms
    change: Floats


def em_steps(
    points: Floats, weight: Floats, member: Floats, restrict: Callable[[Floats, Floats], Floats]
) -> Iterator[Step]:
    """Endless steps from each point's probability `member` of belonging to the second Gaussian.

    `restrict` takes the two covariances and their masses, and returns the covariances to use.
    """
    while True:
        shares = np.array([1 - member, member]) * weight
        mass = shares.sum(axis=1) + 1e-12
        means = shares @ points / mass[:, None]
        squares = (shares[:, None] * points.T) @ points / mass[:, None, None]
        covariances = restrict(squares - means[:, :, None] * means[:, None], mass)
        precisions = np.linalg.inv(covariances)
        pulls = (precisions @ means[:, :, None])[:, :, 0]
        levels = np.log(mass) + (np.linalg.slogdet(precisions)[1] - (pulls * means).sum(axis=1)) / 2
        terms = (precisions[0] - precisions[1]) / 2, pulls[1] - pulls[0], levels[1] - levels[0]
        previous, member = member, logistic(quadratic(points, *terms))
        yield Step(mass, means, covariances, terms, np.abs(member - previous))


def quadratic(points: Floats, square: Floats, linear: Floats, constant: Floats | float) -> Floats:
    """xᵀ·square·x + linear·x + constant for each row x."""
    return np.einsum("ij,ij->i", points @ square + linear, points) + constant

"""The logistic function, and logistic regression."""

import numpy as np

from quakesift.numerics.arrays import Bools, Floats

_MOST_STEPS = 50


def logistic(margin: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(margin / 2)


def fit_logistic(
    design: Floats,
    hit: Bools,
    weight: Floats,
    offset: Floats,
    penalty: Floats,
    tolerance: float = 1e-3,
) -> Floats:
    """The weights of a logistic model with a Gaussian prior around zero, by Newton's method.

    scikit-learn takes no offset, and its overhead would outweigh the many tiny fits of
    leave-one-out. The search ends when no weight moves by `tolerance`.
    """
    fit = np.zeros(design.shape[1])

    def loss(fit: Floats) -> float:
        margin = offset + design @ fit.astype(design.dtype)
        return float(weight @ (np.logaddexp(0, margin) - hit * margin) + penalty @ fit**2 / 2)

    least = loss(fit)
    for _ in range(_MOST_STEPS):
        chance = logistic(offset + design @ fit.astype(design.dtype))
        scaled = design * np.sqrt(weight * chance * (1 - chance)).astype(design.dtype)[:, None]
        slope = (weight * (hit - chance)).astype(design.dtype) @ design - penalty * fit
        step = np.linalg.solve(scaled.T @ scaled + np.diag(penalty), slope)
        while np.abs(step).max() > tolerance and (tried := loss(fit + step)) > least:
            step /= 2
        fit += step
        if np.abs(step).max() <= tolerance:
            break
        least = tried
    return fit

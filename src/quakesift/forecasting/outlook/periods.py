"""The questions that a forecast answers, and how one hazard answers them all.

The future is cut into four steps: the next day, the rest of the week, the rest of the month, and
the rest of the mainshock's window. A model gives the chance of a first event in each step, if none
came in the steps before. Periods are sums of steps, so a longer one is never less likely.
"""

import numpy as np
from numpy.typing import ArrayLike

from quakesift.numerics.arrays import Floats

SIZES = ("within_one", "larger")
# How far below Mm each size starts. In tenths, larger means Mm + 0.1.
BELOW_MM = (1.0, -0.1)
PERIODS = ("day", "week", "month", "window")
QUESTIONS = tuple((size, period) for size in SIZES for period in PERIODS)
PERIOD_DAYS = (1.0, 7.0, 30.0)
STEPS = len(PERIODS)

OMORI_C_DAYS = 0.018
# A few thousand sequences cannot support a probability beyond these.
LEAST, MOST = 1e-4, 0.99


def period_ends(age_days: ArrayLike, window_days: ArrayLike) -> Floats:
    """In days since the mainshock, with the periods on the last axis."""
    return np.stack([*(np.add(age_days, days) for days in PERIOD_DAYS), window_days], axis=-1)


def step_edges(age_days: ArrayLike, window_days: ArrayLike) -> Floats:
    """Five edges on the last axis. The last step is a day long even where the window has ended."""
    edges = np.concatenate([np.expand_dims(age_days, -1), period_ends(age_days, window_days)], -1)
    edges[..., -1] = np.maximum(edges[..., -1], edges[..., -2] + 1)
    return edges


def accumulate(step_chance: Floats, age_days: Floats, window_days: Floats) -> Floats:
    """From (rows, sizes, steps) to (rows, sizes, periods). A window that is over has NaN.

    A window that ends inside a step takes that share of its hazard which Omori's law gives it.
    """
    edges = np.log(step_edges(age_days, window_days) + OMORI_C_DAYS)
    ends = np.log(period_ends(age_days, window_days) + OMORI_C_DAYS)
    share = np.clip((ends[:, None, :] - edges[:, :-1, None]) / np.diff(edges)[:, :, None], 0, 1)
    log_none = np.log1p(-np.minimum(step_chance, MOST))
    return bounded(-np.expm1((log_none[..., None] * share[:, None]).sum(2)), age_days, window_days)


def bounded(chance: Floats, age_days: Floats, window_days: Floats) -> Floats:
    """(rows, sizes, periods), never 0 or 1, and NaN for a window that is over."""
    chance = np.clip(chance, LEAST, MOST)
    chance[age_days >= window_days, :, -1] = np.nan
    return chance

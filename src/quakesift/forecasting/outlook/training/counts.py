"""Fitting the forecast of counts by maximum likelihood."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import digamma, gammaln

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.catalog.geometry import chord_km
from quakesift.catalog.windows import kagan
from quakesift.forecasting.core.cluster import to_tenths
from quakesift.forecasting.outlook.counts.inputs import INPUTS, SHAPING, count_inputs
from quakesift.forecasting.outlook.counts.model import LOG_SHAPES, TERMS, CountModel
from quakesift.forecasting.outlook.periods import PERIOD_DAYS
from quakesift.forecasting.outlook.training.fitting import weights
from quakesift.forecasting.outlook.training.folds import at_random_ages
from quakesift.numerics.arrays import Floats, Ints

# Where each part starts: its log weight, log factor and log shape.
_START = np.array([[0.0, -1.0, 1.0], [0.0, 0.0, 1.5], [-2.5, 1.7, -0.3]])
_PENALTY, _SHAPING_PENALTY, _MOST_STEPS = 3.0, 20.0, 250
_MOST_EXAMPLES = 70_000


def observed_counts(events: Events, examples: pd.DataFrame, magnitude: Floats) -> Ints:
    """What came in the circle, by row, magnitude and period."""
    counts, tenths = (
        np.zeros((*magnitude.shape, len(PERIOD_DAYS)), int),
        to_tenths(events.magnitude),
    )
    position, least = examples["position"].to_numpy(), to_tenths(magnitude)
    days = examples["age_days"].to_numpy()[:, None] + np.r_[0, PERIOD_DAYS]
    edges_us = events.time_us[position, None] + np.round(days * MICROSECONDS_PER_DAY).astype(int)
    edges = np.searchsorted(events.time_us, edges_us, "right")
    origin, reach_km = events.xyz[position], chord_km(kagan(events.magnitude[position])[0])
    closeness = (origin**2).sum(axis=1) - reach_km**2 / 2
    for row, (first, *ends) in enumerate(edges):
        inside = first + np.flatnonzero(
            events.xyz[first : ends[-1]] @ origin[row] >= closeness[row]
        )
        if len(inside):
            counts[row] = (tenths[inside] >= least[row, :, None]).astype(int) @ np.less.outer(
                inside, ends
            )
    return counts


def fit_counts(events: Events, examples: pd.DataFrame, seed: int) -> CountModel:
    """Each example asks about a random magnitude above its catalog's Mc, in a random period."""
    rng = np.random.default_rng(seed)
    mc = examples["mc"].where(examples["history"] == "whole").groupby(examples["position"])
    asked = at_random_ages(examples.assign(lowest=mc.transform("max")))
    span = np.maximum(asked["magnitude"] - asked["lowest"], 0.5).to_numpy()
    # A sequence that the catalog shows over more units of magnitude has more to teach.
    worth = weights(asked) * span**2
    rows = rng.choice(len(asked), min(3 * len(asked), _MOST_EXAMPLES), p=worth / worth.sum())
    asked = asked.iloc[np.sort(rows)]
    lowest, highest = asked["lowest"].to_numpy(), asked["magnitude"].to_numpy() + 0.3
    magnitude = (lowest + np.maximum(highest - lowest, 0) * rng.random(len(asked)) ** 1.5).round(1)
    offset, inputs = count_inputs(asked, magnitude[:, None])
    pick = np.arange(len(asked)), 0, rng.integers(len(PERIOD_DAYS), size=len(asked))
    count = observed_counts(events, asked, magnitude[:, None])[pick]
    return _maximize(offset[pick], {name: values[pick] for name, values in inputs.items()}, count)


def _maximize(offset: Floats, inputs: dict[str, Floats], count: Ints) -> CountModel:
    table = np.column_stack([inputs[name] for name in INPUTS])
    mean, spread = table.mean(axis=0), np.where(table.std(axis=0) > 1e-6, table.std(axis=0), np.inf)
    standard, shaping = (table - mean) / spread, [INPUTS.index(name) for name in SHAPING]
    design = np.vstack([np.ones(len(count)), standard[:, shaping].T])
    # The search runs on uncorrelated inputs, where it needs far fewer steps.
    gram = standard.T @ standard / len(count) + 1e-3 * np.eye(len(INPUTS))
    whiten = np.linalg.inv(np.linalg.cholesky(gram)).T
    start = np.zeros((len(TERMS), len(_START), len(design)))
    start[..., 0] = _START.T
    some = np.flatnonzero(count)

    def loss(values: Floats) -> tuple[float, Floats]:
        slopes, terms = whiten @ values[: len(INPUTS)], values[len(INPUTS) :].reshape(start.shape)
        log_weight, log_factor, free_shape = terms @ design
        log_weight = log_weight - np.logaddexp.reduce(log_weight)
        log_mean = np.clip(offset + standard @ slopes + log_factor, -30, 30)
        log_shape = np.clip(free_shape, *LOG_SHAPES)
        shape, expected = np.exp(log_shape), np.exp(log_mean)
        span = np.log1p(expected / shape)
        log_chance = log_weight + count * (log_mean - log_shape - span) - shape * span
        log_chance[:, some] += gammaln(count[some] + shape[:, some]) - gammaln(shape[:, some])
        total = np.logaddexp.reduce(log_chance)
        share, by_mean = np.exp(log_chance - total), (count - expected) / (1 + expected / shape)
        by_shape = -by_mean - shape * span
        by_shape[:, some] += shape[:, some] * (
            digamma(count[some] + shape[:, some]) - digamma(shape[:, some])
        )
        by_term = np.stack(
            [
                share - np.exp(log_weight),
                share * by_mean,
                share * by_shape * (log_shape == free_shape),
            ]
        )
        moved = terms - start
        penalty = (_PENALTY * slopes @ slopes + _SHAPING_PENALTY * (moved**2).sum()) / 2
        gradient = np.r_[
            (_PENALTY * slopes - by_term[1].sum(axis=0) @ standard) @ whiten,
            (_SHAPING_PENALTY * moved - by_term @ design.T).ravel(),
        ]
        return (penalty - total.sum()) / len(count), gradient / len(count)

    first = np.r_[np.zeros(len(INPUTS)), start.ravel()]
    options = {"maxiter": _MOST_STEPS, "maxcor": 40, "ftol": 0, "gtol": 3e-5}
    best = minimize(loss, first, jac=True, method="L-BFGS-B", options=options).x
    slopes, terms = whiten @ best[: len(INPUTS)] / spread, best[len(INPUTS) :].reshape(start.shape)
    terms[..., 1:] /= spread[shaping]
    terms[..., 0] -= terms[..., 1:] @ mean[shaping]
    terms[1, :, 0] -= slopes @ mean

    def named(names: tuple[str, ...], values: Floats) -> dict[str, float]:
        return dict(zip(names, values.round(6).tolist(), strict=True))

    return CountModel(
        named(INPUTS, slopes),
        [
            {term: named(("constant", *SHAPING), terms[t, k]) for t, term in enumerate(TERMS)}
            for k in range(len(_START))
        ],
        {name: [round(float(v.min()), 4), round(float(v.max()), 4)] for name, v in inputs.items()},
    )

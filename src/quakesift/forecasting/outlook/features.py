"""From measurements to the inputs of a model, on scales that do not depend on the network.

A rate is a count plus a prior count, over the exposure plus a prior exposure. Where a catalog can
show little, because Mc is high or it holds no history, the rate therefore falls back on the usual.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import logit

from quakesift.catalog.events import DAYS_PER_YEAR
from quakesift.forecasting.core.reasenberg_jones import Completeness
from quakesift.forecasting.outlook.measurements import MODERATE_TENTHS, MONTH_DAYS
from quakesift.forecasting.outlook.periods import OMORI_C_DAYS, STEPS, step_edges
from quakesift.numerics.arrays import Floats

Columns = Mapping[str, Floats]

# Nothing is trained on a younger sequence, so one is taken to be this old.
YOUNGEST_DAYS = 10 / 1440
# Reasenberg and Jones's 10^a, and how many events that prior is worth.
_USUAL_PRODUCTIVITY, _PRIOR_EVENTS = 0.004, 0.7
_USUAL_DEPTH_KM = 15.0

_LATER = tuple(f"later_pull_{step}" for step in range(STEPS))
_EARLIER = tuple(f"earlier_pull_{step}" for step in range(STEPS))
# The features behind each driver of a forecast.
DRIVERS = {
    "aftershocks": (
        *("productivity", "productivity_wide", "productivity_lately", "largest", "level"),
        *("has_strong", "moderate", "N2", "S", "Q", "Vm", *_LATER),
    ),
    "earlier_activity": ("month_before", "year_before", "host_size", *_EARLIER),
    "long_term_rate": ("strong_rate", "moderate_rate", "wide_rate", "history"),
    "precedents": ("precedents_soon", "precedents_a"),
    "depth": ("depth", "deep"),
}
FEATURES = tuple(name for names in DRIVERS.values() for name in names)
_PLAIN = tuple(name for name in FEATURES if name not in (*_LATER, *_EARLIER))
# What is known of a step before anything is seen of the sequence.
TIMING = ("age", "omori", "length")
INPUTS = (
    *("expected", "background_share", "triggered_share", "later_pull", "earlier_pull"),
    *("age", "omori", "length", *_PLAIN),
)


def completeness_of(measured: pd.DataFrame) -> Completeness:
    mm = measured["magnitude"].to_numpy()
    return Completeness.usual(mm, (mm + measured["level"].to_numpy()).round(1))


def to_features(measured: pd.DataFrame) -> dict[str, Floats]:
    """`FEATURES`, with the `age_days` and `window_days` that they belong to."""
    raw = {name: measured[name].to_numpy(float) for name in measured.select_dtypes("number")}
    age, level = np.maximum(raw["age_days"], YOUNGEST_DAYS), raw["level"]
    curve = completeness_of(measured)
    exposure, early = (curve.exposure(days, 1.0, OMORI_C_DAYS) for days in (age, age / 4))
    years = np.maximum(raw["history_years"] - MONTH_DAYS / DAYS_PER_YEAR, 0) + 3
    to_strong, to_moderate = 10 ** (level + 1), 10 ** np.maximum(level + MODERATE_TENTHS / 10, 0)
    depth_km = np.maximum(np.nan_to_num(raw["depth_km"], nan=_USUAL_DEPTH_KM), 0)
    wide_months = (raw["strong_months_wide"] + 0.4) * (
        raw["moderate_months_wide"] * to_moderate + 1.3
    )
    return {
        "age_days": raw["age_days"],
        "window_days": raw["window_days"],
        "productivity": _productivity(raw["seen"], exposure),
        "productivity_wide": _productivity(raw["seen_wide"], exposure),
        "productivity_lately": _productivity(raw["seen_wide_lately"], exposure - early),
        "largest": np.clip(raw["largest"], -2.5, 0.5),
        "level": level,
        "has_strong": np.minimum(raw["strong"], 1),
        **{name: np.log1p(raw[name]) for name in ("moderate", "N2", "Vm")},
        "S": np.log(raw["S"] + 0.01),
        "Q": np.log(raw["Q"] + 0.001),
        **{name: np.log1p(5 * raw[name]) for name in (*_LATER, *_EARLIER)},
        "month_before": np.log1p(3 * raw["month_before"] * to_strong),
        "year_before": np.log1p(raw["year_before"] * to_strong),
        "host_size": np.clip(np.nan_to_num(raw["host_size"], nan=-2), -2, 1.5),
        "strong_rate": np.log((raw["strong_months"] + 0.15) / years),
        "moderate_rate": np.log((raw["moderate_months"] * to_moderate + 0.45) / years),
        "wide_rate": np.log(np.sqrt(wide_months) / years),
        "history": np.log1p(raw["history_years"]),
        "precedents_soon": logit((raw["precedents_soon"] + 1.0) / (raw["precedents"] + 4)),
        "precedents_a": logit((raw["finished_a"] + 1.2) / (raw["finished"] + 4)),
        "depth": depth_km / 30,
        "deep": np.maximum(depth_km - 35, 0) / 30,
    }


def _productivity(seen: Floats, exposure: Floats) -> Floats:
    """The logarithm of the posterior mean of 10^a, over the usual."""
    return np.log((seen + _PRIOR_EVENTS) / (exposure * _USUAL_PRODUCTIVITY + _PRIOR_EVENTS))


def to_inputs(features: Columns) -> dict[str, Floats]:
    """`INPUTS`, each of shape (rows, steps).

    Rates add where log-odds cannot, so `expected` is a rough count of strong events from three
    causes: the mainshock, the other events, and the background. The model corrects it.
    """
    age = np.maximum(features["age_days"], YOUNGEST_DAYS)
    edges = step_edges(age, features["window_days"])
    length, omori = np.diff(edges), np.diff(np.log(edges + OMORI_C_DAYS))
    later, earlier = (np.column_stack([features[n] for n in each]) for each in (_LATER, _EARLIER))
    plain = {name: np.broadcast_to(features[name][:, None], omori.shape) for name in _PLAIN}

    productivity = plain["productivity"] + plain["productivity_wide"] + plain["productivity_lately"]
    per_year = np.exp(
        (plain["strong_rate"] + plain["moderate_rate"] + plain["wide_rate"]) / 3 - 0.85
    )
    direct = 0.024 * np.exp(productivity / 3) * omori
    triggered = 0.006 * (np.expm1(later) + np.expm1(earlier)) * omori
    background = per_year * length / DAYS_PER_YEAR
    expected = direct + triggered + background
    return plain | {
        "expected": np.log(expected),
        "background_share": background / expected,
        "triggered_share": triggered / expected,
        "later_pull": later,
        "earlier_pull": earlier,
        "age": np.broadcast_to(np.log(age)[:, None], omori.shape),
        "omori": np.log(omori),
        "length": np.log(length),
    }

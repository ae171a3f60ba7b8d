"""Scores of held-out forecasts, each with a 95% interval and the count of abstentions."""

import numpy as np
import pandas as pd

from quakesift.numerics.arrays import Bools, Floats

Estimate = tuple[float, float, float]

_Z = 1.959964
_RESAMPLES = 2000
_UNDEFINED = (np.nan, np.nan, np.nan)
_REFERENCE = "n2"


def wilson(successes: int, trials: int) -> Estimate:
    """A proportion and its Wilson (1927) interval, which stays sensible for a handful of trials."""
    if not trials:
        return _UNDEFINED
    share = successes / trials
    centre = (successes + _Z**2 / 2) / (trials + _Z**2)
    half = _Z * np.sqrt(successes * (1 - share) + _Z**2 / 4) / (trials + _Z**2)
    return share, float(np.clip(centre - half, 0, share)), float(np.clip(centre + half, share, 1))


def difference(first: Estimate, second: Estimate) -> Estimate:
    """The difference of two independent proportions, with Newcombe's (1998) interval."""
    (p, p_low, p_high), (q, q_low, q_high) = first, second
    return p - q, p - q - np.hypot(p - p_low, q_high - q), p - q + np.hypot(p_high - p, q - q_low)


def bootstrap_mean(values: Floats, seed: int) -> Estimate:
    if len(values) < 2:
        return (float(values[0]), np.nan, np.nan) if len(values) else _UNDEFINED
    means = np.random.default_rng(seed).choice(values, (_RESAMPLES, len(values))).mean(axis=1)
    low, high = np.quantile(means, [0.025, 0.975])
    return float(values.mean()), float(low), float(high)


def reliability(chance: Floats, happened: Bools) -> pd.DataFrame:
    """For each tenth of probability in use: the mean forecast, and how often it came true."""
    tenth, rows = np.minimum((10 * chance).astype(int), 9), []
    for chosen in (tenth == each for each in np.unique(tenth)):
        count = int(chosen.sum())
        rows.append((count, chance[chosen].mean(), *wilson(int(happened[chosen].sum()), count)))
    return pd.DataFrame(rows, columns=["n", "forecast", "observed", "low", "high"])


def calibration_error(chance: Floats, happened: Bools) -> float:
    """The mean gap between forecast and frequency, over the bins of `reliability`."""
    tenth = np.minimum((10 * chance).astype(int), 9)
    return float(np.abs(np.bincount(tenth, chance - happened)).sum() / len(chance))


def score(predictions: pd.DataFrame, seed: int) -> pd.DataFrame:
    """A row for each method and horizon. Abstentions are counted, and left out of the scores.

    `brier_over_n2` is the Brier score less that of N2 alone, on the clusters that both forecast.
    """
    table = predictions.assign(error=(predictions["p_a"] - (predictions["class"] == "A")) ** 2)
    reference = table.loc[table["method"] == _REFERENCE, ["cluster", "days", "error"]]
    table = table.merge(reference, "left", on=["cluster", "days"], suffixes=("", "_reference"))
    rows = []
    for (method, days), tested in table.groupby(["method", "days"], sort=False):
        made = tested.dropna(subset="p_a")
        is_a, says_a = made["class"] == "A", made["p_a"] >= 0.5
        hits, false_alarms = int((is_a & says_a).sum()), int((~is_a & says_a).sum())
        tpr, fpr = wilson(hits, is_a.sum()), wilson(false_alarms, (~is_a).sum())
        excess = (made["error"] - made["error_reference"]).dropna()
        estimates = {
            "tpr": tpr,
            "fpr": fpr,
            "precision": wilson(hits, hits + false_alarms),
            "accuracy": wilson((is_a == says_a).sum(), len(made)),
            "informedness": difference(tpr, fpr),
            "brier": bootstrap_mean(made["error"].to_numpy(), seed),
            "brier_over_n2": bootstrap_mean(excess.to_numpy(), seed),
        }
        row = {
            "method": method,
            "days": days,
            "n_a": int((tested["class"] == "A").sum()),
            "n_b": int((tested["class"] == "B").sum()),
            "abstentions": len(tested) - len(made),
        }
        for name, estimate in estimates.items():
            row |= dict(zip((name, f"{name}_low", f"{name}_high"), estimate, strict=True))
        rows.append(row)
    return pd.DataFrame(rows)

"""Training NESTORE (the paper's section 2.2) and rNESTORE, its jackknife (section 4.3)."""

from dataclasses import dataclass

import numpy as np

from quakesift.forecasting.core.cluster import HORIZONS_DAYS
from quakesift.forecasting.nestore.dataset import Dataset
from quakesift.forecasting.nestore.features import DECIMALS, NAMES
from quakesift.forecasting.nestore.stump import fit_threshold, held_out_predictions
from quakesift.forecasting.nestore.voting import Rule, Stage, Voting
from quakesift.numerics.arrays import Bools, Floats, Ints
from quakesift.numerics.jit import kernel

_STABLE_PERCENT = 95


@kernel(allocates=True)
def _held_out_skill(values: Floats, is_a: Bools) -> tuple[float, bool]:
    """The rule's leave-one-out informedness, and whether it passes every test of a good horizon."""
    says_a = held_out_predictions(values, is_a)
    n_a = hits = false_alarms = 0
    for cluster in range(len(values)):
        n_a += is_a[cluster]
        hits += says_a[cluster] and is_a[cluster]
        false_alarms += says_a[cluster] and not is_a[cluster]
    n_b = len(values) - n_a
    informedness = (hits * n_b - false_alarms * n_a) / (n_a * n_b)
    right = hits + n_b - false_alarms
    # Precision above a half also puts accuracy above the share of B.
    good = 2 * right > n_a + n_b and hits > false_alarms and 2 * hits > n_a and informedness > 0
    return informedness, good


@kernel(allocates=True)
def _train_feature(
    values: Floats, is_open: Bools, is_a: Bools, is_trainable: Bools, toolbox: bool
) -> tuple[Floats, int]:
    """One feature's threshold at each horizon (NaN where unusable), and its best horizon or -1."""
    n_horizons = values.shape[1]
    thresholds, skill = np.full(n_horizons, np.nan), np.full(n_horizons, np.nan)
    first = peak = -1
    for t in range(n_horizons):
        if is_trainable[t] and not np.isnan(values[0, t]):
            skill[t], good = _held_out_skill(values[:, t][is_open[:, t]], is_a[is_open[:, t]])
            if good and first < 0:
                first = t
            if good and (peak < 0 or skill[t] > skill[peak]):
                peak = t
    if peak < 0:
        return thresholds, peak

    for t in range(peak, first - 1, -1):
        thresholds[t] = fit_threshold(values[:, t][is_open[:, t]], is_a[is_open[:, t]])
        if toolbox and t < peak and thresholds[t] > thresholds[t + 1]:
            thresholds[t] = thresholds[t + 1]
    for t in range(peak + 1, n_horizons):
        thresholds[t] = thresholds[peak]

    for t in range(first, n_horizons):
        frozen, labels = values[:, min(t, peak)][is_open[:, t]], is_a[is_open[:, t]]
        if t > peak and is_trainable[t]:
            skill[t] = _held_out_skill(frozen, labels)[0]
        if toolbox:
            over = labels[frozen >= thresholds[t]]
            usable = skill[t] >= 0 and not 0 < len(over) >= 2 * over.sum()
        else:
            usable = skill[t] > 0
        if not usable:
            thresholds[t] = np.nan
    return thresholds, peak


def _train_features(data: Dataset) -> tuple[Floats, Ints]:
    """Thresholds, shaped (horizons, features), and each feature's best horizon."""
    shared = data.is_open, data.is_a, data.is_trainable, data.settings.compatibility
    by_feature = np.ascontiguousarray(np.moveaxis(data.values, 2, 0))
    thresholds, peaks = zip(*(_train_feature(v, *shared) for v in by_feature), strict=True)
    return np.column_stack(thresholds), np.array(peaks)


def with_probabilities(data: Dataset, thresholds: Floats, peaks: Ints) -> Voting:
    """Complete thresholds into a model, with the share of A on either side of each."""
    stages = []
    for t, (days, n_a, n_b) in enumerate(zip(HORIZONS_DAYS, data.n_a, data.n_b, strict=True)):
        values, is_a = data.values[data.is_open[:, t]], data.is_a[data.is_open[:, t]]
        rules = []
        for f in np.flatnonzero(np.isfinite(thresholds[t])):
            measured, threshold = min(t, peaks[f]), float(thresholds[t, f])
            is_over = values[:, measured, f] >= threshold
            p_under, p_over = _share(is_a[~is_over]), _share(is_a[is_over])
            rules.append(Rule(NAMES[f], HORIZONS_DAYS[measured], threshold, p_under, p_over))
        stages.append(Stage(days, int(n_a), int(n_b), tuple(rules)))
    return Voting(tuple(stages))


def _share(is_a: Bools) -> float | None:
    return float(is_a.mean()) if len(is_a) else None


def train_nestore(data: Dataset) -> Voting:
    return with_probabilities(data, *_train_features(data))


@dataclass(frozen=True, eq=False)
class Jackknife:
    """What the trainings that each omit one cluster agree on. Arrays are (horizons, features).

    `threshold` and `spread` are the mean and standard deviation, NaN where the feature is unstable.
    """

    percent_usable: Floats
    threshold: Floats
    spread: Floats
    peaks: Ints


def jackknife(data: Dataset) -> Jackknife:
    shape = len(HORIZONS_DAYS), len(NAMES)
    runs, peaks = np.empty((len(data), *shape)), np.empty((len(data), len(NAMES)), dtype=int)
    for omitted in range(len(data)):
        runs[omitted], peaks[omitted] = _train_features(data.take(np.arange(len(data)) != omitted))
    # Omitting a cluster that has already left changes nothing at that horizon, so it is no test.
    counted = np.isfinite(runs) & data.is_open[:, :, None]
    percent = 100 * counted.sum(axis=0) / np.maximum(data.is_open.sum(axis=0), 1)[:, None]
    threshold, spread = np.full(shape, np.nan), np.full(shape, np.nan)
    for t, f in np.argwhere(percent >= _STABLE_PERCENT):
        found = runs[counted[:, t, f], t, f]
        threshold[t, f], spread[t, f] = found.mean(), found.std(ddof=1)
    commonest = [np.bincount(column[column >= 0], minlength=1).argmax() for column in peaks.T]
    return Jackknife(
        percent, threshold.round(DECIMALS + 1), spread.round(DECIMALS), np.array(commonest)
    )


def train_rnestore(data: Dataset) -> Voting:
    stable = jackknife(data)
    return with_probabilities(data, stable.threshold, stable.peaks)

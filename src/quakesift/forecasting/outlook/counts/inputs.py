"""What a count is forecast from: a rough count by Omori's law, and what may correct it."""

import math

import numpy as np
import pandas as pd

from quakesift.catalog.windows import kagan
from quakesift.completeness.recovery import TELESEISMIC_MC
from quakesift.forecasting.outlook.features import to_features, to_inputs
from quakesift.forecasting.outlook.periods import PERIOD_DAYS
from quakesift.numerics.arrays import Floats

LN10 = math.log(10)
# With this many aftershocks seen, a sequence speaks for itself as much as its setting does.
_HALF_KNOWN = 5.0
# Far more are needed before its rate is measured well, and the range can narrow.
_HALF_MEASURED = 25.0
# Above this magnitude, an active sequence has fewer aftershocks than its early ones suggest.
_LARGE_MM = 6.0
# How many magnitudes the prior of b = 1 is worth.
_B_PRIOR = 30.0
# A circle under this radius loses aftershocks to the location errors of distant stations.
_BLURRED_KM = 30.0
_SETTING = (
    *("level", "month_before", "year_before", "strong_rate", "moderate_rate", "wide_rate"),
    *("history", "precedents_soon", "depth", "deep"),
)
_SEQUENCE = ("productivity", "productivity_wide", "productivity_lately", "largest", "has_strong")
# These shape the distribution. They do not depend on the magnitude that is asked about.
SHAPING = (
    *("known", "age", "omori", "background_share", "triggered_share", "productivity", "blind"),
    "measured",
)
INPUTS = (
    *dict.fromkeys((*SHAPING, *_SEQUENCE, *_SETTING)),
    *("rough", "length", "blurred", "known_age", "known_omori", "known_productivity"),
    *("known_lately", "known_inside", "below", "background_below", "known_gap", "b_gap"),
    *("known_largest", "known_strong", "known_triggered", "known_size"),
)
# A model file of version 2 has no weight for these.
SINCE_VERSION_3 = {"measured", "known_largest", "known_strong", "known_triggered", "known_size"}


def count_inputs(measured: pd.DataFrame, magnitude: Floats) -> tuple[Floats, dict[str, Floats]]:
    """The logarithm of the rough count, and `INPUTS`, by row, `magnitude` and period.

    `magnitude` has a row of thresholds for each row of `measured`.
    """
    features = to_features(measured)
    steps = {name: v[:, None, : len(PERIOD_DAYS)] for name, v in to_inputs(features).items()}

    def raw(name: str) -> Floats:
        return measured[name].to_numpy(float)[:, None, None]

    def summed(values: Floats) -> Floats:
        return np.cumsum(values, axis=-1)

    by_step = np.exp(steps["expected"])
    rough, omori = np.log(summed(by_step)), np.log(summed(np.exp(steps["omori"])))
    shares = {
        name: summed(by_step * steps[name]) / summed(by_step)
        for name in ("background_share", "triggered_share")
    }
    known = raw("seen_wide") / (raw("seen_wide") + _HALF_KNOWN)
    below = raw("magnitude") - magnitude[..., None]
    # How far the count is carried by Gutenberg and Richter's law, from the sizes that were seen.
    gap = -below - raw("level")
    sized, excess = (raw(f"earlier_{n}") + raw(f"later_{n}") for n in ("sized", "excess"))
    b = (sized + _B_PRIOR) / (excess * LN10 + _B_PRIOR)
    radius_km = kagan(raw("magnitude"))[0]
    inputs = {
        **{name: steps[name] for name in ("age", *_SEQUENCE)},
        **{name: steps[name] * (1 - known) for name in _SETTING},
        **shares,
        "known": known,
        "measured": raw("seen") / (raw("seen") + _HALF_MEASURED),
        "blind": (1 - known) * np.maximum(raw("level") + 2, 0),
        "rough": rough,
        "omori": omori,
        "length": np.log(PERIOD_DAYS),
        "blurred": (raw("mc") >= TELESEISMIC_MC) * np.maximum(np.log(_BLURRED_KM / radius_km), 0),
        "known_age": known * steps["age"],
        "known_omori": known * omori,
        "known_productivity": known * steps["productivity"],
        "known_lately": known * (steps["productivity_lately"] - steps["productivity_wide"]),
        "known_inside": known * (steps["productivity"] - steps["productivity_wide"]),
        "known_largest": known * steps["largest"],
        "known_strong": known * steps["has_strong"],
        "known_triggered": known * shares["triggered_share"],
        "known_size": known * np.clip(raw("magnitude") - _LARGE_MM, 0, 2.5),
        "below": below * (1 - known),
        "background_below": below * shares["background_share"],
        "known_gap": known * gap,
        "b_gap": (b - 1) * gap,
    }
    offset = rough + LN10 * (below - 1)
    return offset, {name: np.broadcast_to(inputs[name], offset.shape) for name in INPUTS}

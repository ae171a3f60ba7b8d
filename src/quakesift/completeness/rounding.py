"""How magnitudes were rounded, also where a conversion has left them on an odd step."""

from typing import NamedTuple

import numpy as np

from quakesift.catalog.magnitudes import BIN, TOLERANCE
from quakesift.numerics.arrays import Floats

_RESOLUTION, _LENGTH = 0.005, 8192
_FINEST, _COARSEST = 0.04, 0.55
_EVIDENCE = 12.0  # In nats. Unrounded magnitudes reach it once in some thousand catalogs.
_LEAST_SHARE = 0.3


class Rounding(NamedTuple):
    """A `share` of the magnitudes are `origin` plus a multiple of `step`. The rest are finer."""

    step: float = 0.0
    origin: float = 0.0
    share: float = 0.0
    finer_step: float = 0.0

    def edge(self, listed: float | Floats) -> Floats:
        """The true magnitude from which events are listed as `listed` or more."""
        fine = _lowest_true(np.asarray(listed), self.finer_step, 0.0, TOLERANCE)
        coarse = _lowest_true(np.asarray(listed), self.step, self.origin, 0.004)
        return self.share * coarse + (1 - self.share) * fine

    @property
    def variance(self) -> float:
        """Of the error that rounding adds."""
        return (self.share * self.step**2 + (1 - self.share) * self.finer_step**2) / 12

    def thresholds(self, magnitude: Floats) -> Floats:
        """Listed magnitudes about a tenth apart, from the lowest, with even bins between them."""
        lowest, highest = float(magnitude.min()), float(magnitude.max())
        if self.share < 0.9 or abs(BIN / self.step - round(BIN / self.step)) < 0.01:
            steps = BIN * np.arange(np.ceil(lowest / BIN + 0.3), highest / BIN + 1.01)
            return np.r_[lowest, steps.round(1)]
        width = self.step * max(round(BIN / self.step), 1)
        steps = lowest + width * np.arange(1, (highest - lowest) / width + 1.5)
        # A converted magnitude may have been rounded once more, so each is cut a little lower.
        is_plain = abs(100 * width - round(100 * width)) < TOLERANCE
        return np.r_[lowest, (steps - (0 if is_plain else width / 4)).round(2)]


def find_rounding(magnitude: Floats) -> Rounding:
    """The step is the longest period of the histogram, and that period's strength is its share."""
    hundredths = np.abs(100 * magnitude - np.round(100 * magnitude)) < 1e-3
    finer_step = 0.01 if len(magnitude) and hundredths.mean() > 0.75 else 0.0
    if len(magnitude) < 2 or np.ptp(magnitude) < TOLERANCE:
        return Rounding(finer_step=finer_step)
    on_tenths = np.abs(magnitude / BIN - np.round(magnitude / BIN)) < 1e-4
    step = _period(magnitude)
    is_tenth = step is not None and abs(step - BIN) < 0.004 and on_tenths.mean() > 0.2
    if step is None or is_tenth or (step < BIN and on_tenths.mean() > 0.9):
        share = float(on_tenths.mean() - finer_step / BIN) / (1 - finer_step / BIN)
        return Rounding(BIN, 0.0, share if share > 0.1 else 0.0, finer_step)
    wave = np.exp(2j * np.pi * magnitude / step).mean()
    share = 1.0 if abs(wave) > 0.93 else float(abs(wave))
    origin = round(float(np.angle(wave)) / (2 * np.pi) * step, 3)
    return Rounding(step, origin, share, BIN if on_tenths.mean() > 0.9 else finer_step)


def _period(magnitude: Floats) -> float | None:
    places = np.round((magnitude - magnitude.min()) / _RESOLUTION).astype(np.int64)
    strength = np.abs(np.fft.rfft(np.bincount(places), _LENGTH)) / len(magnitude)
    frequency = np.fft.rfftfreq(_LENGTH, _RESOLUTION)
    # A narrow range of magnitudes is strong at every long period, so only peaks count.
    longest = min(_COARSEST, 1.01 * float(np.ptp(magnitude)))
    is_peak = (strength >= np.roll(strength, 1)) & (strength > np.roll(strength, -1))
    strength[~is_peak | (frequency < 1 / longest) | (frequency > 1 / _FINEST)] = 0
    least = max(0.9 * strength.max(), _LEAST_SHARE, np.sqrt(_EVIDENCE / len(magnitude)))
    if strength.max() < least:
        return None
    peak = frequency[np.argmax(strength >= least)]
    values, counts = np.unique(magnitude.round(4), return_counts=True)
    near = peak + frequency[1] * np.linspace(-1, 1, 41)
    step = 1 / float(near[np.abs(np.exp(2j * np.pi * near[:, None] * values) @ counts).argmax()])
    return round(step, 2) if abs(step - round(step, 2)) < 0.01 * step**2 * 4 else round(step, 5)


def _lowest_true(listed: Floats, step: float, origin: float, slack: float) -> Floats:
    if not step:
        return listed
    return origin + step * (np.ceil((listed - slack - origin) / step) - 0.5)

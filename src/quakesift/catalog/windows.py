"""Aftershock windows: a radius in km and a duration in days for each magnitude."""

from collections.abc import Callable

import numpy as np

from quakesift.numerics.arrays import Floats


def gardner_knopoff(magnitude: Floats) -> tuple[Floats, Floats]:
    """The usual fit to the table of Gardner & Knopoff (1974)."""
    exponent = np.where(magnitude >= 6.5, 0.032 * magnitude + 2.7389, 0.5409 * magnitude - 0.547)
    return 10 ** (0.1238 * magnitude + 0.983), 10**exponent


def gruenthal(magnitude: Floats) -> tuple[Floats, Floats]:
    """Grünthal's windows. The roots are undefined just below M 0, where they are held at zero."""
    radius_km = np.exp(1.77 + np.sqrt(np.maximum(0.037 + 1.02 * magnitude, 0)))
    short_days = np.exp(-3.95 + np.sqrt(np.maximum(0.62 + 17.32 * magnitude, 0)))
    return radius_km, np.where(magnitude >= 6.5, 10 ** (2.8 + 0.024 * magnitude), short_days)


def uhrhammer(magnitude: Floats) -> tuple[Floats, Floats]:
    """Uhrhammer (1986)."""
    return np.exp(-1.024 + 0.804 * magnitude), np.exp(-2.87 + 1.235 * magnitude)


def kagan(magnitude: Floats) -> tuple[Floats, Floats]:
    """The radius of Kagan (2002) with Gardner and Knopoff's duration, as NESTORE uses."""
    return 0.02 * 10 ** (magnitude / 2), gardner_knopoff(magnitude)[1]


def rupture_length_km(magnitude: Floats) -> Floats:
    """Wells & Coppersmith (1994), below the surface."""
    return 10 ** (0.59 * magnitude - 2.44)


WINDOWS: dict[str, Callable[[Floats], tuple[Floats, Floats]]] = {
    "gardner-knopoff": gardner_knopoff,
    "gruenthal": gruenthal,
    "uhrhammer": uhrhammer,
    "kagan": kagan,
}

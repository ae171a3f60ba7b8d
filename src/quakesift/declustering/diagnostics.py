"""Checks of a declustering result that need no labels."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from quakesift.arrays import Bools, Floats
from quakesift.catalog.events import Events
from quakesift.catalog.magnitudes import MIN_EVENTS, BValue, at_least, b_value, estimate_mc
from quakesift.errors import InputError, require
from quakesift.etas.fit.residuals import uniformity_p_value
from quakesift.neighbors.proximity import Links, Proximity, find_links


class PoissonTests(NamedTuple):
    """p-values under a stationary Poisson process (Luen & Stark 2012).

    Kolmogorov-Smirnov notices a drifting rate, and Brown-Zhao notices bursts.
    """

    kolmogorov_smirnov: float
    brown_zhao: float


class Weibull(NamedTuple):
    """A Weibull law for η, with the share of all events that it describes."""

    shape: float
    log_scale: float
    share: float

    def density(self, log_eta: Floats) -> Floats:
        """Per unit of log10 η, scaled by `share`."""
        z = np.minimum(self.shape * np.log(10) * (log_eta - self.log_scale), 50)
        return self.share * self.shape * np.log(10) * np.exp(z - np.exp(z))


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """`poisson` and `b` are keyed by all, background and mainshocks; `poisson` also by sampled.

    `weibull` is keyed by background and triggered. A set too small to judge is left out.
    `events` and `links` are in time order. `stability` follows the rows of the result: the chance
    that a random realisation gives the event the label that it has.
    """

    poisson: dict[str, PoissonTests]
    b: dict[str, BValue]
    weibull: dict[str, Weibull]
    stability: pd.Series
    events: Events
    links: Links


def diagnose(result: pd.DataFrame, seed: int = 0) -> Diagnostics:
    """Test a result of `decluster`. η is measured with b = 1 and a fractal dimension of 1.6.

    >>> diagnose(decluster(catalog)).poisson["background"].brown_zhao
    """
    events, sets = event_sets(result, seed)
    links = find_links(events, Proximity(1.0, 1.6).resolve(events))
    log_eta = links.log_eta[:, 0]
    populations = {"background": sets["background"], "triggered": ~sets["background"]}
    linked = {name: log_eta[chosen & np.isfinite(log_eta)] for name, chosen in populations.items()}
    p_background = result["p_background"].astype(float)
    return Diagnostics(
        poisson=poisson_by_set(events, sets),
        b=b_by_set(events, sets),
        weibull={
            name: fit_weibull(values, len(values) / len(events))
            for name, values in linked.items()
            if len(values) >= MIN_EVENTS and np.ptp(values) > 0
        },
        stability=p_background.where(
            result["is_background"].eq(True).fillna(False), 1 - p_background
        ).rename("stability"),
        events=events,
        links=links,
    )


def event_sets(result: pd.DataFrame, seed: int = 0) -> tuple[Events, dict[str, Bools]]:
    """The used events, and which are all, background, sampled (one draw) and mainshocks."""
    needed = ("status", "p_background", "is_background", "is_mainshock")
    require(all(name in result for name in needed), "This table is not a result of decluster.")
    events = Events.from_frame(result, (result["status"] == "used").to_numpy())
    used = result[list(needed[1:])].iloc[events.row]
    draw = np.random.default_rng(seed).random(len(events))
    return events, {
        "all": np.ones(len(events), bool),
        "background": used["is_background"].to_numpy(bool),
        "sampled": draw < used["p_background"].to_numpy(float),
        "mainshocks": used["is_mainshock"].to_numpy(bool),
    }


def poisson_by_set(events: Events, sets: dict[str, Bools]) -> dict[str, PoissonTests]:
    return {
        name: poisson_tests(events.days[chosen])
        for name, chosen in sets.items()
        if chosen.sum() >= MIN_EVENTS and np.ptp(events.days[chosen]) > 0
    }


def b_by_set(events: Events, sets: dict[str, Bools]) -> dict[str, BValue]:
    """Above the events' own Mc, since the window methods keep the incomplete magnitudes too."""
    found = {}
    for name in ("all", "background", "mainshocks"):
        try:
            complete = at_least(events.magnitude, estimate_mc(events.magnitude))
            found[name] = b_value(events.magnitude[sets[name] & complete])
        except InputError:
            continue
    return found


def poisson_tests(days: Floats) -> PoissonTests:
    """Brown-Zhao uses up to 100 equal segments that expect at least ten events each."""
    from scipy.special import chdtrc

    position = (np.sort(days)[1:-1] - days.min()) / np.ptp(days)
    segments = int(np.clip(len(position) // 10, 2, 100))
    roots = np.sqrt(np.histogram(position, segments, (0, 1))[0] + 3 / 8)
    return PoissonTests(
        uniformity_p_value(position),
        float(chdtrc(segments - 1, 4 * ((roots - roots.mean()) ** 2).sum())),
    )


def fit_weibull(log_eta: Floats, share: float = 1.0) -> Weibull:
    """Maximum likelihood, by bisection on the equation for the shape."""
    x = np.log(10) * (log_eta - log_eta.max())
    low, high = 1e-3, 1e3
    for _ in range(40):
        shape = np.sqrt(low * high)
        weight = np.exp(shape * x)
        too_small = (weight * x).sum() / weight.sum() - x.mean() < 1 / shape
        low, high = (shape, high) if too_small else (low, shape)
    return Weibull(float(shape), float(log_eta.max() + np.log10(weight.mean()) / shape), share)

"""Checks of a declustering result that need no labels."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events, unformat_time
from quakesift.catalog.magnitudes import MIN_EVENTS, at_least
from quakesift.completeness.coverage import Coverage
from quakesift.completeness.estimate import Completeness
from quakesift.completeness.magnitudes import BValue
from quakesift.completeness.recurrence import Recurrence, fit_recurrence
from quakesift.completeness.table import describe
from quakesift.errors import InputError, require
from quakesift.etas.fit.residuals import uniformity_p_value
from quakesift.neighbors.proximity import Links, Proximity, find_links
from quakesift.numerics.arrays import Bools, Floats
from quakesift.numerics.jit import in_threads
from quakesift.numerics.significance import chi_squared_tail

_SPANS = 10


class _PValues(NamedTuple):
    kolmogorov_smirnov: float
    brown_zhao: float


class PoissonTests(_PValues):
    """Two tests of a stationary Poisson process (Luen & Stark 2012), and the departure's size.

    Attributes
    ----------
    kolmogorov_smirnov : float
        The p-value of a test that notices a drifting rate.
    brown_zhao : float
        The p-value of a test that notices bursts.
    spans : int
        The number of equal spans into which the period is cut for `rates` and `scatter`.
    rates : (float, float)
        The lowest and highest rate of a span, over the mean rate.
    scatter : float
        The relative standard deviation of the spans' rates, less what chance gives.
    """

    spans: int = 0
    rates: tuple[float, float] = (1.0, 1.0)
    scatter: float = 0.0


class CompletePart(NamedTuple):
    """The rectangle of years and magnitudes that is complete and holds the most events.

    `days` skips outages. `coverage` has all that is complete, of which this is a part.
    """

    start_us: int
    mc: float
    inside: Bools
    days: Floats
    coverage: Coverage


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
    """What `diagnose` found. A set of events that is too small to judge is left out.

    Attributes
    ----------
    poisson : dict of PoissonTests
        The tests of "all", "background", "mainshocks" and "sampled", which is one random draw of
        background events. They use only the complete part of the catalog.
    b : dict
        The b-values of the complete events of "all", "background" and "mainshocks". Each has a
        `b` and a `standard_error`.
    weibull : dict
        Weibull fits to η for "background" and "triggered". Each has a `shape`, a `log_scale` and
        its `share` of all events.
    stability : pandas.Series
        For each row of the result, the chance that a random realisation gives the event the label
        that it has. Events are drawn independently, so it is computed and not simulated.
    events : Events
        The events that were used, in time order.
    links : Links
        Their nearest neighbours, in the same order.
    """

    poisson: dict[str, PoissonTests]
    b: dict[str, BValue]
    weibull: dict[str, Weibull]
    stability: pd.Series
    events: Events
    links: Links


def diagnose(result: pd.DataFrame, seed: int = 0) -> Diagnostics:
    """Test a result of `decluster` in ways that need no labels.

    Parameters
    ----------
    result : pandas.DataFrame
        What `decluster` returned, or that table read back from a file.
    seed : int
        Seeds the draw of background events that is tested under the name "sampled".

    Returns
    -------
    Diagnostics
        Tests of a steady Poisson process in `poisson`, b-values in `b`, Weibull fits to η in
        `weibull`, and each label's `stability`. η has b = 1 and a fractal dimension of 1.6.

    References
    ----------
    Luen & Stark (2012), Poisson tests of declustered catalogues, Geophys. J. Int. 189, 691–700.

    Examples
    --------
    >>> import quakesift
    >>> catalog = quakesift.read_catalog(quakesift.sample_path())
    >>> checks = quakesift.diagnose(quakesift.decluster(catalog, "gardner-knopoff"))
    >>> checks.b["mainshocks"].b < checks.b["all"].b
    True
    """
    events, sets = event_sets(result, seed)
    part = complete_part(result, events)
    links = find_links(events, Proximity(1.0, 1.6).resolve(events))
    log_eta = links.log_eta[:, 0]
    populations = {"background": sets["background"], "triggered": ~sets["background"]}
    linked = {name: log_eta[chosen & np.isfinite(log_eta)] for name, chosen in populations.items()}
    p_background = result["p_background"].astype(float)
    return Diagnostics(
        poisson=poisson_by_set(part, sets),
        b=b_by_set(events, part, sets),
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


def completeness_of(result: pd.DataFrame, events: Events) -> dict[str, Any]:
    """From the result's summary, or found again for a table that was read back from a file."""
    found = result.attrs.get("declustering", {}).get("completeness") or {}
    return found if "zone_tables" in found else describe(Completeness(events))


def complete_part(result: pd.DataFrame, events: Events) -> CompletePart:
    found, days = completeness_of(result, events), events.days
    start_us, mc = unformat_time(found["part"]["start"]), found["part"]["mc"]
    for period in found["periods"]:
        if period["silent"]:
            start, end = (unformat_time(period[name]) for name in ("start", "end"))
            days = days - (np.clip(events.time_us, start, end) - start) / MICROSECONDS_PER_DAY
    inside = (events.time_us >= start_us) & at_least(events.magnitude, mc)
    return CompletePart(start_us, mc, inside, days, Coverage.from_json(found))


def poisson_by_set(part: CompletePart, sets: dict[str, Bools]) -> dict[str, PoissonTests]:
    times = {name: part.days[chosen & part.inside] for name, chosen in sets.items()}
    return {
        name: poisson_tests(days)
        for name, days in times.items()
        if len(days) >= MIN_EVENTS and np.ptp(days) > 0
    }


def law_by_set(events: Events, part: CompletePart, sets: dict[str, Bools]) -> dict[str, Recurrence]:
    def law_of(name: str) -> Recurrence | None:
        with suppress(InputError):
            return fit_recurrence(events.take(sets[name]), part.coverage)
        return None

    names = "all", "background", "mainshocks"
    return {name: law for name, law in zip(names, in_threads(law_of, names), strict=True) if law}


def b_by_set(events: Events, part: CompletePart, sets: dict[str, Bools]) -> dict[str, BValue]:
    laws = law_by_set(events, part, sets)
    return {name: BValue(law.b, law.b_error) for name, law in laws.items()}


def poisson_tests(days: Floats) -> PoissonTests:
    """Brown-Zhao uses up to 100 equal segments that expect at least ten events each."""
    position = (np.sort(days)[1:-1] - days.min()) / np.ptp(days)
    segments = int(np.clip(len(position) // 10, 2, 100))
    roots = np.sqrt(np.histogram(position, segments, (0, 1))[0] + 3 / 8)
    tests = PoissonTests(
        uniformity_p_value(position),
        chi_squared_tail(segments - 1, float(4 * ((roots - roots.mean()) ** 2).sum())),
    )
    tests.spans = min(segments, _SPANS)
    counts = np.histogram(position, tests.spans, (0, 1))[0]
    tests.rates = float(counts.min() / counts.mean()), float(counts.max() / counts.mean())
    tests.scatter = float(np.sqrt(max(counts.var(ddof=1) - counts.mean(), 0)) / counts.mean())
    return tests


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

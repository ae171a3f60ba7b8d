"""What is counted around a mainshock, from the events up to the moment of a forecast.

Counts stop at the `level`: the completeness, or three units below the mainshock if that is higher.
So a dense network and a sparse one measure the same thing, the first with less noise.
"""

from collections.abc import Iterable

import numpy as np

from quakesift.catalog.geometry import chord_km
from quakesift.forecasting.core.cluster import FEATURE_TENTHS, STRONG_TENTHS
from quakesift.forecasting.core.reasenberg_jones import Completeness
from quakesift.forecasting.outlook.periods import OMORI_C_DAYS, step_edges
from quakesift.forecasting.outlook.sequence import MC_SAMPLE, Sequence
from quakesift.numerics.arrays import Bools, Floats

DEEPEST_LEVEL = -30
MODERATE_TENTHS = 15
MONTH_DAYS = 30.0
_MINUTE_DAYS = 1 / 1440
_PRECEDENTS = 40
_PRECEDENT_KM = 100.0
# A b-value starts this far above the level, where an Mc that is a little low does no harm.
B_MARGIN_TENTHS = 2


def measure(sequence: Sequence, ages_days: Iterable[float]) -> list[dict[str, float]]:
    """A row for each age. Sizes are in magnitude units from the mainshock's."""
    rows, histories = [], {}
    pull = _pull(sequence)
    for age in ages_days:
        mc = sequence.mc(age)
        level = min(max(mc.tenths - sequence.mm_tenths, DEEPEST_LEVEL), 0)
        if level not in histories:
            histories[level] = _history(sequence, level) | _precedents(sequence, level)
        row = {
            "age_days": age,
            "window_days": sequence.window_days,
            "magnitude": sequence.mm_tenths / 10,
            "depth_km": sequence.depth_km,
            "mc": mc.tenths / 10,
            "level": level / 10,
            "history_years": sequence.history_years,
        }
        row |= histories[level] | _aftershocks(sequence, level, age)
        rows.append(row | _triggering(sequence, pull, level, age))
    return rows


def _aftershocks(sequence: Sequence, level: int, age: float) -> dict[str, float]:
    """`seen` events are above Mc(t), which is higher at first. `wide` is twice the radius, which
    also holds the aftershocks that were badly located.
    """
    so_far = sequence.is_later & (sequence.days <= age) & (sequence.radii <= 2)
    days, size, inside = sequence.days[so_far], sequence.size[so_far], sequence.radii[so_far] <= 1
    mm = sequence.mm_tenths
    mc = Completeness.usual(mm / 10, (mm + level) / 10).at(days)
    seen = (mm + size) / 10 >= mc
    excess = mm + size - np.ceil(10 * mc - 1e-6) - B_MARGIN_TENTHS
    above = size[inside & (size >= level)] / 10
    nestore = size[inside & (size >= -FEATURE_TENTHS) & (days >= _MINUTE_DAYS)] / 10
    return {
        "counted": len(above),
        "seen": (seen & inside).sum(),
        "seen_wide": seen.sum(),
        "seen_wide_lately": (seen & (days > age / 4)).sum(),
        "later_sized": (excess >= 0).sum(),
        "later_excess": (excess[excess >= 0] + 0.5).sum() / 10,
        "strong": (inside & (size >= -STRONG_TENTHS)).sum(),
        "moderate": (inside & (size >= -MODERATE_TENTHS)).sum(),
        "largest": above.max(initial=level / 10 - 0.3),
        "N2": len(nestore),
        "S": (10**nestore).sum(),
        "Q": (10 ** (1.5 * nestore)).sum(),
        "Vm": np.abs(np.diff(nestore)).sum(),
    }


def _history(sequence: Sequence, level: int) -> dict[str, float]:
    """Long-term rates count active months, so that one old sequence does not pass for many."""
    days, size, radii = sequence.days, sequence.size, sequence.radii
    counted = sequence.is_earlier & (size >= level)
    old = counted & (days < -MONTH_DAYS)
    excess = (
        size[counted & (size >= level + B_MARGIN_TENTHS)][-MC_SAMPLE:] - level - B_MARGIN_TENTHS
    )

    def months(chosen: Bools) -> int:
        return len(set((days[old & chosen] // MONTH_DAYS).tolist()))

    return {
        "month_before": (counted & (radii <= 2) & (days > -MONTH_DAYS)).sum(),
        "year_before": (counted & (radii <= 2) & (days > -365)).sum(),
        "earlier_sized": len(excess),
        "earlier_excess": (excess + 0.5).sum() / 10,
        "host_size": np.nan if sequence.host is None else size[sequence.host] / 10,
        "strong_months": months((radii <= 1) & (size >= -STRONG_TENTHS)),
        "strong_months_wide": months((radii <= 2) & (size >= -STRONG_TENTHS)),
        "moderate_months": months((radii <= 1) & (size >= -MODERATE_TENTHS)),
        "moderate_months_wide": months((radii <= 2) & (size >= -MODERATE_TENTHS)),
    }


def _precedents(sequence: Sequence, level: int) -> dict[str, float]:
    """How the nearest earlier mainshocks turned out, weighted by their nearness."""
    days, size, (radius_km, window_days) = sequence.days, sequence.size, sequence.windows
    least = min(max(level + 8, -MODERATE_TENTHS), 0)
    own = np.flatnonzero((days < -MONTH_DAYS) & (size >= least))
    own = own[np.argsort(sequence.distance_km[own], kind="stable")[:_PRECEDENTS]]
    reach = (sequence.distance_km + radius_km)[own].max(initial=0)
    others = np.flatnonzero(
        sequence.is_earlier & (size >= least - STRONG_TENTHS) & (sequence.distance_km <= reach)
    )
    xyz = sequence.near.xyz
    squared_km = 2 * (xyz[sequence.origin] @ xyz[sequence.origin] - xyz[own] @ xyz[others].T)
    inside = squared_km <= chord_km(radius_km[own, None]) ** 2
    delay, rise = days[others] - days[own, None], size[others] - size[own, None]

    is_aftershock = (inside & (delay < 0) & (delay > -2 * MONTH_DAYS) & (rise >= 0)).any(axis=1)
    weight = ~is_aftershock / (1 + (sequence.distance_km[own] / _PRECEDENT_KM) ** 2)
    finished = weight * (days[own] + window_days[own] < 0)
    strong = inside & (rise >= -STRONG_TENTHS)
    return {
        "precedents": weight.sum(),
        "precedents_soon": weight @ (strong & (delay > 0) & (delay < MONTH_DAYS)).any(axis=1),
        "finished": finished.sum(),
        "finished_a": finished @ (strong & (delay > 0.5) & (delay < window_days[own, None])).any(1),
    }


def _pull(sequence: Sequence) -> Floats:
    """Each event's aftershocks that fall in the mainshock's area, as a share of the mainshock's."""
    spread = 1 + (sequence.windows[0] / sequence.radius_km) ** 2
    return 10 ** (sequence.size / 10) * 2 / spread / (1 + sequence.radii**2 / spread) ** 2


def _triggering(sequence: Sequence, pull: Floats, level: int, age: float) -> dict[str, float]:
    """In each step, what other events will trigger by Omori's law, over what the mainshock will."""
    edges = step_edges(age, sequence.window_days) + OMORI_C_DAYS
    counted = (sequence.size >= level) & (sequence.days <= age) & (pull > 1e-4)
    found: dict[str, float] = {}
    for name, chosen in (("later", sequence.is_later), ("earlier", sequence.is_earlier)):
        sources = counted & chosen
        total = np.log(edges[:, None] - sequence.days[sources]) @ pull[sources]
        ratios = np.diff(total) / np.diff(np.log(edges))
        found |= {f"{name}_pull_{step}": ratio for step, ratio in enumerate(ratios.tolist())}
    return found

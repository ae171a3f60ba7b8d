"""The figures of one result with their captions, as the page shows and a tracked run saves them."""

from functools import partial

import numpy as np

from quakesift.catalog.events import format_time
from quakesift.catalog.geometry import wrap_longitude
from quakesift.report.pages.page import Chart
from quakesift.report.plots.completeness import plot_completeness
from quakesift.report.plots.distributions import plot_depths, plot_magnitudes, plot_probabilities
from quakesift.report.plots.epicentres import map_size, plot_latitude_time, plot_map
from quakesift.report.plots.proximity import plot_proximity, plot_time_distance
from quakesift.report.plots.rates import plot_cumulative, plot_steadiness
from quakesift.report.plots.sequences import plot_sequence, plot_sequence_map
from quakesift.report.style import WIDE
from quakesift.report.view import View

CLOSE_UPS = 3

# Keyed by the stem of the file that the figure is saved to.
Charts = dict[str, Chart]


def place_charts(view: View) -> Charts:
    size = map_size(view.events)
    strip = (WIDE[0], 3.3)
    return {
        "map_background": Chart(
            "Background events",
            partial(plot_map, view, show="background"),
            "They should trace the active zones, without knots at the large earthquakes. "
            "Coastlines and borders are from Natural Earth.",
            size,
        ),
        "map_triggered": Chart(
            "Triggered events",
            partial(plot_map, view, show="triggered"),
            "What declustering removes. A large earthquake that followed a foreshock is among "
            "them, though it is its cluster's mainshock.",
            size,
        ),
        "latitude_time": Chart(
            "Latitude against time, before",
            partial(plot_latitude_time, view),
            "Aftershock sequences and swarms show as vertical stripes.",
            strip,
        ),
        "latitude_time_background": Chart(
            "Latitude against time, after",
            partial(plot_latitude_time, view, show="background"),
            "Vertical stripes that remain are clustering that was missed. Gaps after large "
            "earthquakes are background that was removed with their aftershocks.",
            strip,
        ),
    }


def completeness_charts(view: View) -> Charts:
    return {
        "completeness": Chart(
            "Magnitude against time",
            partial(plot_completeness, view),
            "The line is the completeness magnitude, Mc. It should follow the level below which "
            "the dots thin out. The local Mc also varies by area, and rises for a while after "
            "large earthquakes.",
            (WIDE[0], 3.6),
        )
    }


def rate_charts(view: View) -> Charts:
    expected = (
        " The expected background is the sum of the probabilities, so it includes the background "
        "events that hide among aftershocks."
    )
    return {
        "cumulative": Chart(
            "Cumulative counts",
            partial(plot_cumulative, view),
            "Dotted lines mark the largest earthquakes."
            + (expected if view.is_probabilistic else ""),
        ),
        "steadiness": Chart(
            "Departure from a constant rate",
            partial(plot_steadiness, view),
            "How far each cumulative count runs ahead of a constant rate, where the catalog is "
            "complete. A steady Poisson process stays inside the grey band 19 times in 20.",
        ),
    }


def separation_charts(view: View) -> Charts:
    metric = view.metric
    crossing = (
        ""
        if view.log_eta0 is None
        else " For comparison, η₀ marks where a plain threshold would split the events."
    )
    charts = {
        "time_distance": Chart(
            "Time and distance to the nearest earlier neighbour",
            partial(plot_time_distance, view),
            "The time T and the distance R are rescaled by that neighbour's magnitude, with "
            f"b = {metric.b:.3g} and a fractal "
            f"dimension of {metric.fractal_dimension:.3g} (Zaliapin et al. 2008). Background lies "
            "along a diagonal at the upper right, and clustered events below and left of it.",
        ),
        "proximity": Chart(
            "Proximity η = T · R",
            partial(plot_proximity, view),
            "A small η means that an event closely followed an earlier one. "
            + (
                "The threshold η₀ gave the labels."
                if view.has_own_threshold
                else "Background and triggered events should each form one peak. The background "
                "should follow its Weibull curve; for triggered events the curve is only a guide."
                + crossing
            ),
        ),
    }
    if view.is_probabilistic:
        unsure = np.mean((view.p_background > 0.1) & (view.p_background < 0.9))
        charts["probabilities"] = Chart(
            "How sure the labels are",
            partial(plot_probabilities, view),
            f"{unsure:.0%} of the events have a probability between 0.1 and 0.9. "
            "The counts are on a logarithmic scale.",
            (WIDE[0], 2.6),
        )
    return charts


def size_charts(view: View) -> Charts:
    charts = {
        "magnitudes": Chart(
            "Magnitude-frequency",
            partial(plot_magnitudes, view),
            "Markers count the events of M or more in the complete years. "
            "b is Weichert's estimate from all complete periods, "
            "with its standard error. Choosing each cluster's largest event lowers b."
            if view.b
            else "The magnitudes are too few or too alike to estimate b.",
        )
    }
    unknown = int(np.isnan(view.events.depth).sum())
    if unknown == len(view.events):
        return charts
    charts["depths"] = Chart(
        "Depth",
        partial(plot_depths, view),
        "Narrow peaks are usually depths that the network fixed."
        + (f" Events without a depth: {unknown:,}." if unknown else ""),
    )
    return charts


def sequence_charts(view: View) -> Charts:
    charts = {}
    for rank in range(1, min(CLOSE_UPS, view.sequence_count) + 1):
        main = view.sequence(rank).mainshock
        name = f"M{view.events.magnitude[main]:.1f} of {origin_time(view, main)[:-6]}"
        charts[f"sequence_{rank}_map"] = Chart(
            f"Sequence {rank}: {name}, {place(view, main)}",
            partial(plot_sequence_map, view, rank=rank),
            "With the other events of the same area and time." if rank == 1 else "",
        )
        charts[f"sequence_{rank}"] = Chart(
            f"Sequence {rank} in time",
            partial(plot_sequence, view, rank=rank),
            "Time is logarithmic on both sides of the mainshock." if rank == 1 else "",
        )
    return charts


def origin_time(view: View, event: int) -> str:
    """To the minute, as 2019-07-06 03:19."""
    day, clock = format_time(view.events.time_us[event]).split("T")
    return f"{day} {clock[:5]}"


def place(view: View, event: int) -> str:
    """What the catalog's `place` column calls the event, or else its epicentre."""
    if "place" in view.table:
        name = view.table["place"].iloc[view.events.row[event]]
        if isinstance(name, str) and name.strip():
            return name.strip()
    north, east = view.events.latitude[event], float(wrap_longitude(view.events.longitude[event]))
    return (
        f"{abs(north):.2f}°{'S' if north < 0 else 'N'} {abs(east):.2f}°{'W' if east < 0 else 'E'}"
    )

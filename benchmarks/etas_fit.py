"""The ETAS fit: its time, its likelihood beside a plain numba loop, and its approximation."""

import json
import math
import warnings

import numba
import numpy as np
from harness import header, process, reference, row, socal, timed

from quakesift import fit_etas, read_catalog
from quakesift.completeness.usable import usable_events
from quakesift.etas.fit.pairs import AllPairs, SampledPairs


@numba.njit(parallel=True)
def plain_rates(
    days: np.ndarray,
    xyz: np.ndarray,
    peak: np.ndarray,
    sigma: np.ndarray,
    c: float,
    p: float,
    q: float,
) -> np.ndarray:
    """The triggered rates alone, without the gradient. Rows alternate ends to balance threads."""
    rates = np.zeros(len(days))
    for turn in numba.prange(len(days)):
        j = np.int64(turn) // 2 if turn % 2 else len(days) - 1 - np.int64(turn) // 2
        for i in range(j):
            squared = (xyz[i, 0] - xyz[j, 0]) ** 2 + (xyz[i, 1] - xyz[j, 1]) ** 2
            squared += (xyz[i, 2] - xyz[j, 2]) ** 2
            in_time = math.log(1 + (days[j] - days[i]) / c)
            rates[j] += peak[i] * math.exp(-p * in_time - q * math.log(1 + squared / sigma[i]))
    return rates


def main() -> None:
    italy, california = (
        read_catalog(reference("etas/italy_iside_2005_2013.csv")),
        read_catalog(socal()),
    )
    target = {"start": "2006-01-01", "end": "2013-11-01", "region": (7, 18, 37, 46.5)}
    header("Fit", "Seconds", "Peak memory, GB", "Stated error of sampling, standard errors")
    seconds, small = timed(
        lambda: fit_etas(italy, 3, **target, bandwidth_neighbors=5, min_bandwidth_km=5.56), 3
    )
    row(f"Italy, {small.n_target:,} target events", seconds, "", "exact")
    seconds, sampled = timed(lambda: fit_etas(california, 3), 2)
    row(
        f"Southern California, {sampled.n_target:,} events",
        seconds,
        "",
        sampled.approximation_error,
    )
    seconds, exact = timed(lambda: fit_etas(california, 3, exact_up_to=10**9))
    row("The same with all pairs", seconds, "", "exact")
    seconds, peak_gb, output = process("-m", "quakesift", "fit-etas", socal(), "--mc", 2)
    whole = json.loads(output)
    row(
        f"Southern California, {whole['n_target']:,} events, whole process",
        seconds,
        peak_gb,
        whole["approximation_error"],
    )
    move = max(
        abs(value - sampled.parameters[name]) / exact.standard_errors[name]
        for name, value in exact.parameters.items()
    )
    print(f"\nLargest difference between the sampled and exact fits: {move:.2g} standard errors")
    print(f"The largest fit converged: {whole['converged']}; {whole['parameters']}")

    header(
        "One evaluation, ms",
        "Plain numba loop",
        "All pairs, with gradient",
        "Sampled, with gradient",
    )
    for catalog, model in ((italy, small.triggering), (california, exact.triggering)):
        events = usable_events(catalog, 3).events
        log_peak, inverse_sigma = model.source_terms(events.magnitude)
        arguments = (
            events.days,
            events.xyz,
            np.exp(log_peak),
            1 / inverse_sigma,
            model.c,
            model.p,
            model.q,
        )
        plain = timed(lambda arguments=arguments: plain_rates(*arguments), 4)[0]
        rows = np.arange(len(events))
        times = [
            timed(lambda pairs=pairs, model=model: pairs.sums(model), 5)[0]
            for pairs in (AllPairs(events, rows), SampledPairs(events, rows, model, 128))
        ]
        row(
            f"{len(events):,} events",
            1e3 * plain,
            *(f"{1e3 * t:.3g} ({plain / t:.0f}× faster)" for t in times),
        )


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        main()

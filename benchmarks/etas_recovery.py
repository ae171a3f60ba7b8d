"""Bias of the fitted ETAS parameters and coverage of their intervals, on simulated catalogs."""

import warnings

import pandas as pd
from harness import header, row

from quakesift import fit_etas, simulate
from quakesift.catalog.geometry import KM_PER_DEGREE

TRUTH = {"A": 0.3, "alpha": 1.4, "c": 0.01, "p": 1.15, "D": 1.0, "q": 1.8, "gamma": 1.0}
CATALOGS = 100
REGION_KM = 1000


def main() -> None:
    half = REGION_KM / KM_PER_DEGREE / 2
    estimates, errors, counts = [], [], []
    for seed in range(CATALOGS):
        catalog = simulate(
            seed=seed,
            events=3000,
            background=["faults", "diffuse"],
            region_km=REGION_KM,
            posterior=False,
            **TRUTH,
        )
        fit = fit_etas(catalog, 3.0, region=(-half, half, -half, half))
        estimates.append(fit.parameters)
        errors.append(fit.standard_errors)
        counts.append(
            (
                fit.n_target,
                fit.converged,
                fit.expected_background / catalog["true_background"].sum(),
            )
        )
    estimate, error = pd.DataFrame(estimates), pd.DataFrame(errors)
    header("Parameter", "True", "Bias", "Spread", "Mean standard error", "95% interval covers")
    for name, value in TRUTH.items():
        covered = ((estimate[name] - value).abs() < 1.96 * error[name]).mean()
        shares = estimate[name].std() / value, error[name].mean() / value
        row(
            name,
            value,
            f"{estimate[name].mean() / value - 1:+.1%}",
            *(f"{s:.1%}" for s in shares),
            f"{covered:.0%}",
        )
    events, converged, ratio = pd.DataFrame(counts).mean()
    print(f"\n{CATALOGS} catalogs of {events:,.0f} events on average; {converged:.0%} converged.")
    print(f"Bias of the expected background count: {ratio - 1:+.1%}")


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        main()

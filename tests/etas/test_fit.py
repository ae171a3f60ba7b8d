import json
import re

import numpy as np
import pandas as pd
import pytest
from builders import simulated

from quakesift import InputError, QuakesiftWarning, fit_etas, read_catalog, simulate
from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.etas.fit.map_em import fit_map_em
from quakesift.etas.fitted import EtasFit

TRUTH = {"A": 0.25, "alpha": 1.4, "c": 0.01, "p": 1.2, "D": 0.8, "q": 1.8, "gamma": 1.0}


def catalog():
    return simulated(events=4000, background="diffuse", **TRUTH)


@pytest.fixture(scope="module")
def fit():
    return fit_etas(catalog(), mc=3.0)


def test_the_fit_finds_the_parameters_without_starting_values(fit):
    assert fit.converged and not fit.warnings and fit.approximation_error is None
    for name, value in TRUTH.items():
        assert abs(fit.parameters[name] - value) < 3 * fit.standard_errors[name] < value
    assert fit.expected_background == pytest.approx(catalog()["true_background"].sum(), rel=0.04)
    assert fit.branching_ratio == pytest.approx(0.25 / (1 - 1.4 / np.log(10)), rel=0.15)


def test_transformed_times_are_a_unit_poisson_process(fit):
    assert fit.residual_p_value > 0.01
    assert fit.transformed_times[-1] == pytest.approx(fit.n_target, abs=3)


def test_sampled_pairs_move_no_parameter_by_a_tenth_of_its_error_and_say_how_far(fit):
    sampled = fit_etas(catalog(), mc=3.0, exact_up_to=0)
    moves = [
        abs(value - sampled.parameters[name]) / fit.standard_errors[name]
        for name, value in fit.parameters.items()
    ]
    assert max(moves) < 0.1
    assert 0 < sampled.approximation_error < 0.1
    rough = fit_etas(catalog(), mc=3.0, exact_up_to=0, sampled_sources=8)
    assert rough.approximation_error > 2 * sampled.approximation_error


def test_events_outside_the_target_trigger_but_are_not_scored():
    whole = catalog()
    inside = whole["time"].between("2003-01-01", "2008-01-01") & (whole["longitude"] <= 1)
    part = fit_etas(whole, 3.0, start="2003-01-01", end="2008-01-01", region=(-3, 1, -3, 3))
    assert part.n_target == inside.sum()
    assert part.expected_background == pytest.approx(
        whole["true_background"][inside].sum(), rel=0.07
    )


def test_a_saved_fit_comes_back_whole_and_simulates_look_alikes(fit, tmp_path):
    fit.save(tmp_path / "fit.json")
    loaded = EtasFit.load(tmp_path / "fit.json")
    assert loaded.parameters == pytest.approx(fit.parameters)
    assert (loaded.standard_errors, loaded.end_us) == (fit.standard_errors, fit.end_us)
    again = simulate(tmp_path / "fit.json", seed=1)
    assert again["true_background"].sum() == pytest.approx(fit.expected_background, rel=0.08)
    pd.testing.assert_frame_equal(again, simulate(fit, seed=1), rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"format_version": 99}, "newer quakesift"), ({"format": "x"}, "something else")],
)
def test_other_files_are_not_read_as_fits(fit, tmp_path, change, cause):
    (tmp_path / "fit.json").write_text(json.dumps(json.loads(fit.to_json()) | change))
    with pytest.raises(InputError, match=cause):
        simulate(tmp_path / "fit.json")


def test_a_fit_that_is_unfinished_on_a_bound_or_explosive_says_so():
    with pytest.warns(QuakesiftWarning, match="did not converge"):
        assert not fit_etas(simulated(), max_rounds=1).converged
    with pytest.warns(QuakesiftWarning) as caught:
        endless = fit_etas(simulated(p=0.85))
    text = " ".join(str(warning.message) for warning in caught)
    assert "bound of p" in text and "explosive" in text
    assert json.loads(endless.to_json())["standard_errors"]["p"] is None


def test_a_share_of_coarsely_located_events_does_not_collapse_the_kernel(fit):
    mixed = catalog()
    early = mixed["time"] < "2003-01-01"
    mixed.loc[early, ["latitude", "longitude"]] = mixed[["latitude", "longitude"]].round(1)
    assert 0.5 < fit_etas(mixed).parameters["D"] / fit.parameters["D"] < 2
    assert (
        0.5
        < fit_map_em(Completeness(Events.from_frame(mixed))).triggering.D / fit.parameters["D"]
        < 2
    )


def test_too_few_events_are_refused():
    with pytest.raises(InputError, match="Too few events to fit ETAS: 30"):
        fit_etas(simulated().head(30))


def test_the_fit_agrees_with_the_r_package(reference_data):
    catalog = read_catalog(reference_data / "etas" / "italy_iside_2005_2013.csv")
    target = {"start": "2006-01-01", "end": "2013-11-01", "region": (7, 18, 37, 46.5)}
    fit = fit_etas(catalog, 3, **target, bandwidth_neighbors=5, min_bandwidth_km=5.56)
    theirs = {
        "A": 0.2134,
        "alpha": 1.598,
        "c": 0.01273,
        "p": 1.174,
        "D": 1.299,
        "q": 2.251,
        "gamma": 1.055,
    }
    assert {name: fit.parameters[name] for name in theirs} == pytest.approx(theirs, rel=0.05)
    assert (fit.n_target, fit.expected_background) == (1828, pytest.approx(908.3, rel=0.01))
    reference = catalog["reference_p_background"].astype(float)
    assert (fit.p_background - reference).abs().mean() < 0.01


def test_a_classic_fit_names_the_start_and_mc_that_would_be_complete():
    growing = simulated(events=12_000, early_mc_excess=1.2, network_steps=1)
    with pytest.warns(QuakesiftWarning) as caught:
        fit_etas(growing, 3.0)
    start, mc = re.search(r"--start (\S+) --mc ([\d.]+)", str(caught[0].message)).groups()
    first_small = growing["time"][growing["magnitude"] < 3.3].min()
    assert abs(pd.Timestamp(start, tz="UTC") - first_small) < pd.Timedelta(days=30)
    assert not fit_etas(growing, float(mc), start=start).cautions

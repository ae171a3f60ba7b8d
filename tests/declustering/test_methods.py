import numpy as np
import pandas as pd
import pytest
from builders import haversine_km, make_catalog, simulated, simulated_events
from sklearn.mixture import GaussianMixture

from quakesift import QuakesiftWarning, decluster, read_catalog
from quakesift.catalog.windows import WINDOWS
from quakesift.neighbors.mixture import fit_mixture

KM = 1 / 111.19493


@pytest.mark.parametrize(
    ("window", "expected"),
    [
        ("gardner-knopoff", [40.0, 70.7, 143.7, 918.1]),
        ("gruenthal", [56.6, 85.5, 219.0, 929.0]),
        ("uhrhammer", [20.0, 99.9, 27.2, 322.1]),
    ],
)
def test_windows_at_magnitudes_five_and_seven(window, expected):
    assert np.ravel(WINDOWS[window](np.array([5.0, 7.0]))) == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"window": "uhrhammer", "foreshock_fraction": 0.0},
        {"window": "gruenthal", "max_days": 20.0},
    ],
)
def test_gardner_knopoff_equals_the_plain_loop(settings):
    events = simulated_events()
    km, days = WINDOWS[settings.get("window", "gardner-knopoff")](events.magnitude)
    days = np.minimum(days, settings.get("max_days", np.inf))
    owner = np.full(len(events), -1)
    for i in sorted(range(len(events)), key=lambda i: -events.magnitude[i]):
        if owner[i] < 0:
            delay = events.days - events.days[i]
            near = (
                haversine_km(
                    events.latitude[i], events.longitude[i], events.latitude, events.longitude
                )
                <= km[i]
            )
            soon = (delay <= days[i]) & (delay >= -days[i] * settings.get("foreshock_fraction", 1))
            owner[near & soon & (owner < 0)] = i
    result = decluster(simulated(), "gardner-knopoff", **settings)
    assert result["cluster_id"].tolist() == pd.factorize(owner)[0].tolist()
    assert np.flatnonzero(result["is_mainshock"]).tolist() == sorted(set(owner))


def test_gardner_knopoff_gives_the_mainshocks_of_seismostats(reference_data):
    catalog = read_catalog(reference_data / "catalogs" / "socal_scedc_1981_2019_m2.csv.gz")
    theirs = pd.read_csv(reference_data / "windows" / "socal_m3_gardner_knopoff.csv")
    ours = decluster(catalog, "gardner-knopoff", mc=3).query("is_mainshock")
    assert set(ours["id"].astype(int)) == set(theirs.query("is_mainshock == 1")["id"])


@pytest.mark.parametrize(
    ("days", "km", "magnitude", "clusters"),
    [
        # An M 4 reaches 10 · 0.011 · 10^1.6 = 4.38 km, for one day.
        ([0, 0.9], [0, 4.3], [4, 3], [0, 0]),
        ([0, 0.9], [0, 4.5], [4, 3], [0, 1]),
        ([0, 1.1], [0, 1.0], [4, 3], [0, 1]),
        # Half a day after it, with Δm = 0, the wait is −ln(0.05) · 0.5 · 10^(2/3) = 6.95 days.
        ([0, 0.5, 7.4], [0, 1, 2], [4, 3, 3], [0, 0, 0]),
        ([0, 0.5, 7.5], [0, 1, 2], [4, 3, 3], [0, 0, 1]),
        # The wait never passes ten days.
        ([0, 0.9, 11], [0, 1, 2], [4, 3, 3], [0, 0, 1]),
        # An M 3 reaches 1.74 km, but the M 6's crack, 2.76 km, stays open while the cluster lasts.
        ([0, 0.5, 3], [0, 20, -2.7], [6, 3, 3], [0, 0, 0]),
        ([0, 0.5, 3], [0, 20, -2.8], [6, 3, 3], [0, 0, 1]),
        # Two events out of each other's reach are joined by a third that both reach.
        ([0, 0.1, 0.2], [0, 8, 4], [4, 4, 3], [0, 0, 0]),
    ],
)
def test_reasenberg_on_cases_worked_by_hand(days, km, magnitude, clusters):
    catalog = make_catalog(days, np.array(km) * KM, 0.0, np.array(magnitude, float))
    assert decluster(catalog, "reasenberg")["cluster_id"].tolist() == clusters


def test_the_mixture_is_that_of_scikit_learn():
    rng = np.random.default_rng(0)
    values = np.r_[rng.normal(-7, 1.5, 6000), rng.normal(-3.5, 0.7, 3000)]
    theirs = GaussianMixture(
        2, tol=1e-8, max_iter=1000, means_init=[[-7], [-3]], random_state=0
    ).fit(values[:, None])
    ours = fit_mixture(values)
    assert ours.means == pytest.approx(theirs.means_.ravel(), abs=0.01)
    assert theirs.predict_proba([[ours.threshold]])[0, 0] == pytest.approx(0.5, abs=0.01)
    assert ours.has_two_modes


@pytest.mark.parametrize("background", ["uniform", "faults"])
def test_the_threshold_warns_when_eta_has_one_mode(background):
    with pytest.warns(QuakesiftWarning, match="two modes"):
        decluster(simulated(branching_ratio=0, background=background), "nn-threshold")


def test_thinning_centres_log_alpha_on_a_poisson_catalog_and_alpha0_is_added():
    catalog = simulated(branching_ratio=0, background="diffuse")
    result = decluster(catalog, "nn-thinning", log_eta0=-20, alpha0=0.3, reshuffles=20)
    known = result[result["log_alpha"].notna()]
    assert len(known) > len(result) - 5
    assert known["log_alpha"].mean() == pytest.approx(0, abs=0.05)
    assert np.allclose(known["p_background"], np.minimum(1, 10 ** (known["log_alpha"] + 0.3)))


@pytest.mark.parametrize(("name", "bruces"), [("socal_like", 0.845), ("italy_like", 0.915)])
def test_thinning_is_within_a_point_of_bruces_or_better(reference_data, name, bruces):
    result = decluster(read_catalog(reference_data / "labelled" / f"{name}.csv"), "nn-thinning")
    assert (result["is_background"] == (result["true_background"] == 1)).mean() > bruces - 0.01


@pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
@pytest.mark.parametrize("name", ["socal_like", "italy_like"])
@pytest.mark.parametrize("method", ["etas", pytest.param("sml", marks=pytest.mark.slow)])
def test_fitted_methods_come_near_the_reference_posterior(reference_data, name, method):
    result = decluster(read_catalog(reference_data / "labelled" / f"{name}.csv"), method)
    truth = result["true_background"].astype(int) == 1
    reference = ((result["reference_p_background"].astype(float) >= 0.5) == truth).mean()
    assert (result["is_background"] == truth).mean() > reference - 0.007

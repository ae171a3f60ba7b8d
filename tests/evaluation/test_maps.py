import numpy as np
import pandas as pd
import pytest
from builders import simulated

from quakesift import InputError, read_catalog
from quakesift.evaluation.maps import clustered_mean, make_trial, map_gains, rival_rates
from quakesift.evaluation.scoring import NamedMethod


def test_a_map_that_is_the_same_everywhere_gains_nothing():
    trial = make_trial(simulated())
    assert trial.gains(7 * trial.grid.area_km2) == pytest.approx(0, abs=1e-9)


def test_no_later_event_reaches_the_map():
    catalog, methods = simulated(), {"windows": NamedMethod("gardner-knopoff")}
    fewer = catalog[(catalog["time"] < "2006") | (catalog["magnitude"] >= 3.5)]
    first, second = (
        map_gains(each, methods, "2006", from_magnitude=3.5) for each in (catalog, fewer)
    )
    assert first.gains.equals(second.gains) and first.gains["windows"].mean() > 0.3


def test_intervals_hold_the_truth_when_sequences_share_their_luck():
    rng, covered = np.random.default_rng(0), []
    for _ in range(300):
        group = np.repeat(np.arange(100), np.minimum(rng.pareto(1.0, 100) + 1, 300).astype(int))
        found = clustered_mean(rng.normal(size=100)[group] + rng.normal(size=len(group)), group)
        covered.append(found.low < 0 < found.high)
    assert 0.92 < np.mean(covered) < 1


def test_the_relm_winner_has_its_known_gain(reference_data):
    rival = reference_data / "csep" / "california_helmstetter.csv.gz"
    catalog = read_catalog(reference_data / "catalogs" / "california_1981_2025_m25.csv.gz")
    trial = make_trial(catalog, "2006", from_magnitude=3.95, cells=rival, max_depth_km=30)
    gains = trial.gains(rival_rates(rival, trial.grid))
    assert len(gains) == 1123 and gains.mean() == pytest.approx(1.19, abs=0.005)


def test_a_rival_must_cover_the_cells(tmp_path):
    cells = pd.DataFrame({"longitude": [0, 0.1], "latitude": 0.0, "annual_rate": 1.0})
    cells.to_csv(tmp_path / "rival.csv")
    with pytest.raises(InputError, match="no rate for some of the cells"):
        rival_rates(tmp_path / "rival.csv", make_trial(simulated()).grid)

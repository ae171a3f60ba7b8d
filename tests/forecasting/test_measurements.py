import numpy as np
import pandas as pd
import pytest
from sequences import cluster_of, events_of, history, sequence

from quakesift.completeness.magnitudes import small_sample_mc
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.nestore.features import NAMES, compute_features
from quakesift.forecasting.outlook.features import to_features
from quakesift.forecasting.outlook.measurements import measure
from quakesift.forecasting.outlook.periods import accumulate
from quakesift.forecasting.outlook.sequence import Sequence

YEAR = 8766


def around(*events, mc=None, **where):
    catalog = events_of(sequence((0, 6.0), *events, **where))
    return Sequence.around(catalog, int(np.flatnonzero(catalog.row == 0)[0]), mc)


@pytest.mark.parametrize(("rolls_off", "expected"), [(False, [20]), (True, range(20, 25))])
def test_completeness_is_the_cut_or_just_past_the_peak(rolls_off, expected):
    rng = np.random.default_rng(0)
    magnitude = rng.exponential(0.434, 100_000) + 0.5
    least = rng.normal(2.1, 0.2, len(magnitude)) if rolls_off else 1.95
    assert small_sample_mc(np.rint(10 * magnitude[magnitude > least][:300]).astype(int)) in expected


def test_nestores_features_are_nestores():
    events = (0.001, 4.5), (1, 4.0, 3), (2, 3.9), (5, 4.7, -9), (12, 4.2), (13, 4.9)
    (row,) = measure(around(*events, (3, 4.8, 25)), [0.5])
    theirs = compute_features(cluster_of((0, 6.0), *events), NestoreSettings())[1]
    for name in ("N2", "S", "Q", "Vm"):
        assert row[name] == pytest.approx(theirs[NAMES.index(name)], abs=1e-8)


def test_productivity_is_the_same_on_networks_of_different_mc():
    rng = np.random.default_rng(1)
    hours = 24 * (0.018 * (7.018 / 0.018) ** rng.random(700) - 0.018)
    events = list(zip(hours, (2.95 + rng.exponential(0.434, 700)).round(1), strict=True))
    rows = [measure(around(*[e for e in events if e[1] >= mc], mc=mc), [7.0])[0] for mc in (3, 3.8)]
    dense, sparse = to_features(pd.DataFrame(rows))["productivity"]
    assert rows[0]["seen"] > 5 * rows[1]["seen"]
    assert sparse == pytest.approx(dense, abs=0.3)


def test_an_old_sequence_counts_once_in_the_long_term_rate():
    swarm = [(-3 * YEAR + k, 5.2) for k in range(10)]
    (row,) = measure(around(*history(), *swarm, (-5 * YEAR, 5.0), (-21 * YEAR, 5.5)), [0.5])
    assert (row["strong_months"], row["history_years"]) == (2, pytest.approx(10, abs=0.1))


def test_only_finished_precedents_count_for_p_a():
    old = [(-5 * YEAR, 6.0, 100), (-5 * YEAR + 2400, 5.0, 101), (-3 * YEAR, 6.0, -100)]
    (row,) = measure(around(*history(), *old, (-2400, 6.0, 200), mc=4.5), [0.5])
    assert (row["finished"], row["finished_a"]) == pytest.approx((1.0, 0.5))
    assert (row["precedents"], row["precedents_soon"]) == pytest.approx((1.2, 0))


def test_empty_years_are_no_history():
    assert around((-15.5 * YEAR, 5.0), (-48, 3.0)).history_years == pytest.approx(1.5)


def test_a_sequence_reaches_across_the_antimeridian():
    catalog = pd.concat(
        [sequence((0, 6.0), longitude=179.95), sequence((1, 5.0), longitude=-179.95)]
    )
    found = Sequence.around(events_of(catalog), 0).next_days(np.array([0.0, 1 / 24]))
    assert found.tolist() == [[1 / 24, np.inf], [np.inf, np.inf]]


def test_steps_accumulate_and_a_short_window_takes_its_share():
    steps = np.full((2, 2, 4), 0.1)
    whole, short = accumulate(steps, np.array([1.0, 1.0]), np.array([400.0, 4.0]))[:, 0]
    assert whole == pytest.approx(1 - 0.9 ** np.arange(1, 5))
    assert short == pytest.approx([*whole[:3], 1 - 0.9**1.5], abs=1e-3)

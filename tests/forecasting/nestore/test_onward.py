from dataclasses import replace

import numpy as np
import pytest
from sequences import cluster_of

from quakesift.etas.model import GutenbergRichter, Triggering
from quakesift.forecasting.core.cluster import HORIZONS_DAYS
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.nestore.model import ForecastModel
from quakesift.forecasting.nestore.onward import Onward

TRIGGERING = Triggering.from_productivity(
    A=0.4, alpha=1.4, c=0.01, p=1.15, D=0.5, q=1.7, gamma=1.1, m0=3.0
)
MODEL = Onward(TRIGGERING, GutenbergRichter(1.0, 2.95, 7.0), simulations=400, seed=0)


def test_without_a_cascade_the_probability_is_that_of_a_poisson_count():
    # Every aftershock is strong, so the first one inside decides, and the zones of any outside
    # are too barren to send one back.
    sparse = replace(TRIGGERING, K=0.015, alpha=5.0, m0=4.0, D=3.0)
    model = Onward(sparse, GutenbergRichter(30.0, 3.95, 7.0), simulations=20_000, seed=1)
    cluster = cluster_of((0, 5.0))
    five = np.array([5.0])
    inside = 1 - (1 + cluster.radius_km**2 / sparse.sigma_km2(five)) ** (1 - sparse.q)
    count = inside * sparse.offspring(five, np.array(HORIZONS_DAYS), cluster.duration_days)
    assert count[0] > 0.02
    np.testing.assert_allclose(model.probabilities(cluster, None), -np.expm1(-count), atol=0.003)


def test_seen_aftershocks_raise_the_probability_and_later_ones_do_not():
    busy = cluster_of((0, 5.0), *[(7 + k / 10, 3.9) for k in range(40)])
    p_busy, p_quiet = (MODEL.probabilities(c, None) for c in (busy, cluster_of((0, 5.0))))
    assert p_busy[0] == p_quiet[0]
    assert p_busy[1] > p_quiet[1] + 0.3


@pytest.mark.parametrize(
    "model",
    [
        replace(MODEL, magnitudes=GutenbergRichter(1.0, 4.2, 7.0)),
        replace(MODEL, triggering=replace(TRIGGERING, K=1e6)),
    ],
)
def test_it_abstains_above_the_target_magnitude_or_when_explosive(model):
    assert np.isnan(model.probabilities(cluster_of((0, 5.0)), None)).all()


def test_it_survives_its_file(tmp_path):
    model = ForecastModel("etas", "a test", NestoreSettings(), None, MODEL)
    model.save(tmp_path / "model.json")
    assert ForecastModel.load(tmp_path / "model.json") == model

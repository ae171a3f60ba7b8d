import numpy as np
import pandas as pd
import pytest

from quakesift import fit_etas, simulate
from quakesift.catalog.events import Events
from quakesift.etas.simulation.look_alikes import LookAlikes
from quakesift.learn.metrics import calibration_error

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
GAP = pd.Timestamp("2021-01-01", tz="UTC"), pd.Timestamp("2024-01-01", tz="UTC")
GROWN = pd.Timestamp("2012-01-01", tz="UTC")


@pytest.fixture(scope="module")
def real():
    """Complete from M 3.8 at first and from 3 later, with an outage and a slab."""
    world = {"events": 4500, "duration_days": 11000, "slab_share": 0.3, "magnitude_step": 0.1}
    catalog = simulate(seed=1, posterior=False, **world)
    seen = (catalog["time"] >= GROWN) | (catalog["magnitude"] >= 3.8)
    return catalog[seen & ~catalog["time"].between(*GAP)].reset_index(drop=True)


@pytest.fixture(scope="module")
def source(real):
    return LookAlikes(fit_etas(real, "none", form="full", rounds=8), Events.from_frame(real))


@pytest.fixture(scope="module")
def drawn(source):
    return [source.simulate(seed) for seed in range(3)]


def test_look_alikes_have_the_networks_growth_outage_rounding_and_depths(real, drawn):
    both = pd.concat(drawn)
    assert len(both) / 3 == pytest.approx(len(real), rel=0.2)
    early = both["time"] < GROWN - pd.Timedelta(days=365)
    assert early.sum() / 3 == pytest.approx((real["time"] < GROWN).sum(), rel=0.35)
    assert both["magnitude"][early].quantile(0.02) >= 3.8 > both["magnitude"][~early].median()
    assert both["time"].between(*GAP).mean() < 0.01
    assert set(both["magnitude"]) <= set(real["magnitude"])
    assert (both["depth"] > 70).mean() == pytest.approx((real["depth"] > 70).mean(), abs=0.06)
    assert not set(both["time"]) & set(real["time"])


def test_the_true_posterior_is_calibrated_in_every_period_and_layer(drawn):
    both = pd.concat(drawn)
    for _, part in both.groupby([both["time"] < GROWN, both["depth"] > 70]):
        p, truth = part["true_p_background"], part["true_background"]
        assert abs(p.sum() - truth.sum()) < 3.5 * np.sqrt((p * (1 - p)).sum() + 1)
    assert calibration_error(both["true_p_background"], both["true_background"]) < 0.015


def test_a_seed_gives_one_catalog_with_or_without_the_posterior(source, drawn):
    again = source.simulate(0, posterior=False)
    assert again.equals(drawn[0].drop(columns="true_p_background"))
    assert len({len(each) for each in drawn}) > 1

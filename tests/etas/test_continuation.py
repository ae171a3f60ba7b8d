from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from builders import make_catalog
from regions import AFTER_LANDERS, fit_of, sample
from sequences import events_of

from quakesift.etas.model.corrections import KernelCorrections
from quakesift.etas.model.triggering import GutenbergRichter, Triggering
from quakesift.etas.simulation.aftershock_law import AftershockLaw
from quakesift.etas.simulation.branching import Branching, Family
from quakesift.etas.simulation.cascade import Cascade
from quakesift.etas.simulation.magnitudes import ListedMagnitudes

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
MODEL = Triggering.from_productivity(0.45, 0.01, 1.2, alpha=1.0, D=1.0, q=1.7, gamma=1.0, m0=3.0)
SIZES = GutenbergRichter(1.0, 3.0, 7.0)


def test_the_quick_history_gives_the_rate_of_the_sweep_over_all_pairs():
    fit, days = fit_of("full"), 1e-6
    ahead = fit.forecast(sample(), AFTER_LANDERS, days, cell_size=1).ahead
    at = pd.DataFrame({"time": [AFTER_LANDERS], "latitude": 34.0, "longitude": -116.0})
    triggered = fit.total_rate(sample(), at)[0] - fit.total_rate(sample()[:0], at)[0]
    assert ahead.expected.sum() / days == pytest.approx(triggered, rel=0.01)


def test_a_delay_is_the_reverse_of_the_count_so_far():
    fit, rng = fit_of("full"), np.random.default_rng(0)
    table = rng.uniform(0.2, 3, fit.full.corrections.table.shape)
    law = AftershockLaw(fit.triggering, replace(fit.full.corrections, table=table))
    kind, days = rng.integers(len(table), size=500), 10 ** rng.uniform(-6, 5, 500)
    np.testing.assert_allclose(law.delay_days(kind, law.so_far(kind, days)), days, rtol=1e-6)


@pytest.mark.parametrize("days", [0.01, 30])
def test_the_mean_cascade_is_that_of_the_simulator(days):
    law = AftershockLaw(MODEL, KernelCorrections.plain())
    cascade = Cascade(law, ListedMagnitudes(1.0, 0.0, 3.0, 7.0, 0.0, 5.0), 7.0, 0.0, 30.0)
    rng, count = np.random.default_rng(0), 100_000
    xyz = np.tile([6371.0, 0, 0], (count, 1))
    seeds = Family.seeds(np.zeros(count, int), xyz, SIZES.draw(count, rng))
    grown = Branching(MODEL, SIZES).grow(seeds, 0, round(days * 86_400e6), rng)
    mean = cascade.descendants(np.zeros(1, int), np.array([days]), np.array([3.0]))[0]
    assert mean == pytest.approx(len(grown.time_us) / count - 1, rel=0.03)


def test_a_threshold_is_on_magnitudes_as_they_are_listed():
    law = ListedMagnitudes(1.0, 0.0, 2.95, 9.0, 0.1, 5.0)
    listed = law.as_listed(law.quantile(np.random.default_rng(0).random(400_000), 2.95, 1.0))
    for least, share in {3.0: 1.0, 3.95: 0.1, 4.0: 0.1, 4.01: 10**-1.1}.items():
        assert law.share(least, 2.95, 1.0) == pytest.approx(share, rel=1e-4)
        assert (listed >= least).mean() == pytest.approx(share, rel=0.02)


@pytest.mark.parametrize("gap", [4.2, 5.2])
def test_the_catalog_shows_how_much_a_large_earthquake_hides(gap):
    rng = np.random.default_rng(0)
    days = 10 ** rng.uniform(-3, 1, 1500)
    sizes = np.maximum(7 - gap - 0.75 * np.log10(days), 2) + rng.exponential(0.434, 1500)
    events = events_of(make_catalog(np.r_[0, days], magnitude=np.r_[7, np.minimum(sizes, 6)]))
    law = ListedMagnitudes.of(GutenbergRichter(1.0, 2.0, 7.0), 1500, events, 2.0, 8.0)
    assert law.gap == pytest.approx(gap, abs=0.15)

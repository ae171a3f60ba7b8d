import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from sequences import cluster_of

from quakesift import InputError
from quakesift.forecasting.core.reasenberg_jones import CONTINENTAL, Completeness, ReasenbergJones


def test_it_gives_the_usgs_forecasts(reference_data):
    table = pd.read_csv(reference_data / "forecasts" / "usgs_reasenberg_jones.csv")
    found = []
    for row in table.itertuples():
        law = ReasenbergJones(row.a, row.a_sigma, row.p, row.c)
        completeness = Completeness(row.magnitude, row.mcat, row.f, row.g, row.h)
        posterior = law.posterior(row.seen, completeness, row.seen_days)
        found.append(law.chance(posterior, 0, row.from_days, row.to_days))
    assert len(found) == 21
    np.testing.assert_allclose(found, table["p_larger"], rtol=0.005)


@pytest.mark.parametrize("p", [0.8, 1.0, 1.2])
@pytest.mark.parametrize(("mm", "mc", "days"), [(9.1, 4.6, 7), (7.3, 2.0, 0.04), (5.0, 3.0, 300)])
def test_the_exposure_is_the_integral_that_it_stands_for(mm, mc, days, p):
    completeness = Completeness.usual(mm, mc)
    slow = quad(
        lambda t: 10 ** (mm - completeness.at(t)) * (t + 0.018) ** -p,
        0,
        days,
        points=[min(days, completeness.recovery_days)],
        limit=500,
    )[0]
    assert completeness.exposure(days, p, 0.018) == pytest.approx(slow, rel=1e-4)


def test_a_known_productivity_gives_the_poisson_probability():
    law = ReasenbergJones(a=-2.0, a_sigma=0.01, p=1.0, c=0.05)
    posterior = law.posterior(0, Completeness.usual(6.0, 3.0), 0.0)
    expected = 0.1 * np.log(7.05 / 0.05)
    assert law.chance(posterior, 1, 0, 7) == pytest.approx(1 - np.exp(-expected), rel=1e-3)


def test_as_a_rival_it_rises_only_with_events_already_seen_above_mm_minus_2():
    quiet = CONTINENTAL.probabilities(cluster_of((0, 5.5), (1, 3.4)), None)
    busy = CONTINENTAL.probabilities(cluster_of((0, 5.5), (7, 3.5), (8, 3.9)), None)
    assert busy[0] == quiet[0] and (busy[1:] > quiet[1:]).all()


def test_an_impossible_prior_is_refused():
    with pytest.raises(InputError, match="a_sigma"):
        ReasenbergJones(a_sigma=0)

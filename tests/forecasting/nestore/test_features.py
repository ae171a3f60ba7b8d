from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sequences import cluster_of

from quakesift.forecasting.core.cluster import HORIZONS_DAYS
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.nestore.features import NAMES, compute_features

PLAIN, TOOLBOX = NestoreSettings(), NestoreSettings(compatibility=True)


def feature(name, cluster, settings=PLAIN, **options):
    return compute_features(cluster, settings, **options)[:, NAMES.index(name)]


def by_definition(later, days):
    """The features of an M 5 from (minutes, tenths, km north), one formula at a time."""
    used = [(t, m / 10, y) for t, m, y in later if 1 <= t <= days * 1440 and m >= 30]
    blocks = range(2, round(4 * days))
    found = {"N2": len(used), "Vm": sum(abs(a[1] - b[1]) for a, b in pairwise(used)), "Z": 0}
    if len(used) >= 2:
        distance = np.mean([abs(a[2] - b[2]) for a, b in combinations(used, 2)]) or 0.1
        found["Z"] = np.mean([10 ** (0.69 * m - 3.22) for _, m, _ in used]) / distance
    for name, power in (("S", 1), ("Q", 1.5)):
        terms = [((t - 1) / 60, 10 ** (power * (m - 5))) for t, m, _ in used]

        def x(a, b, terms=terms):
            return sum(term for hours, term in terms if (a == 0 or hours > a) and hours <= b)

        found[name] = x(0, np.inf)
        found[f"{name}LCum"] = x(0, 6) + sum(
            abs(x(0, 6 * k) - x(0, 6 * k - 6) * k / (k - 1)) for k in blocks
        )
        found[f"{name}LCum2"] = x(0, 6) + sum(
            abs(x(6 * k - 6, 6 * k) - 6 * x(6 * k - 6, 6 * k - 5)) for k in blocks
        )
    undefined = ["SLCum2", "QLCum2"] * (days < 0.75) + ["SLCum", "QLCum", "Vm"] * (days < 0.5)
    return [np.nan if name in undefined else found[name] for name in NAMES]


MINUTES = st.integers(1, 11_000) | st.sampled_from([1, 360, 361, 362, 421, 422, 720, 721, 1440])
EVENT = st.tuples(MINUTES, st.integers(28, 45), st.integers(-3, 3))


@given(st.lists(EVENT, max_size=15, unique_by=lambda event: event[0]).map(sorted))
def test_features_equal_their_definitions(later):
    cluster = cluster_of((0, 5.0), *[(t / 60, m / 10, y) for t, m, y in later])
    expected = [by_definition(later, days) for days in HORIZONS_DAYS]
    np.testing.assert_allclose(compute_features(cluster, PLAIN), expected, rtol=1e-7, atol=1e-9)


def test_the_first_minute_is_left_out_and_both_ends_count():
    cluster = cluster_of((0, 5.0), (59 / 3600, 3.5), (60 / 3600, 3.5), (6, 3.5), (6.001, 3.5))
    assert feature("N2", cluster)[:2].tolist() == [2, 3]


@pytest.mark.parametrize("mm", [4.4, 4.9, 5.4, 5.9])
def test_only_the_toolbox_loses_events_of_exactly_mm_minus_two(mm):
    cluster = cluster_of((0, mm), (1, round(mm - 2, 1)))
    assert feature("S", cluster)[0] == 0.01
    assert feature("S", cluster, TOOLBOX)[0] == 0
    assert feature("N2", cluster, TOOLBOX, training=True)[0] == 0
    assert feature("N2", cluster, TOOLBOX)[0] == 1


def test_the_published_scale_changes_only_the_energy_trends():
    cluster = cluster_of((0, 6.0), (1, 4.5), (8, 4.2))
    plain, scaled = (
        compute_features(cluster, NestoreSettings(scaled_energy=on))[-1] for on in (False, True)
    )
    expected = [1000 if name.startswith("QLCum") else 1 for name in NAMES]
    np.testing.assert_allclose(scaled / plain, expected, rtol=1e-6)

from dataclasses import replace

import numpy as np
import pytest

from quakesift import InputError
from quakesift.forecasting.nestore.baselines import train_n2
from quakesift.forecasting.nestore.training import train_nestore, train_rnestore
from quakesift.forecasting.nestore.validation import forward, held_out_forecasts, leave_one_out

TRAINERS = {"nestore": train_nestore, "rnestore": train_rnestore, "n2": train_n2}


def test_a_held_out_cluster_has_no_say_in_its_own_forecast(clusters, data):
    splits = leave_one_out(len(data))[:2]
    values, is_a = data.values.copy(), data.is_a.copy()
    values[0], is_a[0] = 50 * values[0], not is_a[0]
    honest, spoiled = (
        held_out_forecasts(clusters, d, splits, TRAINERS).set_index("cluster")["p_a"]
        for d in (data, replace(data, values=values, is_a=is_a))
    )
    np.testing.assert_array_equal(honest[0], spoiled[0])
    assert not honest[1].equals(spoiled[1])


def test_a_cluster_is_forecast_only_while_it_is_open(clusters, data):
    table = held_out_forecasts(clusters, data, leave_one_out(len(data)), {"n2": train_n2})
    assert table.groupby("days").size().tolist() == (data.n_a + data.n_b).tolist()


def test_a_forward_test_trains_only_on_clusters_that_are_over(clusters):
    long = [replace(cluster, duration_days=500.0) for cluster in clusters]
    splits = forward(long)
    assert [split.test[0] for split in splits] == list(range(14, 30))
    # The one just before is still in its window, and its class may not be known.
    assert all(split.train.tolist() == list(range(split.test[0] - 1)) for split in splits)


def test_a_forward_test_says_when_the_catalog_is_too_short(clusters):
    with pytest.raises(InputError, match="after 13 others have ended"):
        forward(clusters[:13])

"""Against the authors' toolbox and the paper's tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sequences import events_of

from quakesift import forecast, read_catalog
from quakesift.catalog.events import Events
from quakesift.catalog.region import as_region
from quakesift.forecasting.core.identification import as_cluster, identify
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.nestore.dataset import Dataset
from quakesift.forecasting.nestore.features import NAMES, compute_features
from quakesift.forecasting.nestore.model import PUBLISHED_PATH, ForecastModel
from quakesift.forecasting.nestore.training import train_rnestore
from quakesift.io.frame import row_status

TABLE_1 = {
    ("1981-04-26", 5.8): "B",
    ("1986-07-08", 6.0): "B",
    ("1987-10-01", 5.9): "A",
    ("1987-11-24", 6.2): "A",
    ("1991-06-28", 5.8): "B",
    ("1995-08-17", 5.4): "A",
    ("1999-10-16", 7.1): "B",
    ("2019-07-04", 6.4): "A",
}


@pytest.fixture(scope="module")
def socal(reference_data):
    return read_catalog(reference_data / "catalogs" / "socal_scedc_1981_2019_all.csv.gz")


@pytest.fixture(scope="module")
def found(socal, reference_data):
    region = as_region(reference_data / "nestore" / "socal_region.csv")
    events = Events.from_frame(socal, row_status(socal) == "used")
    return identify(events, NestoreSettings(), [region])


def test_compatible_features_equal_the_toolbox_in_every_cell(reference_data, toolbox_events):
    expected = pd.read_csv(reference_data / "nestore" / "toolbox_features.csv")
    assert expected["cluster_id"].nunique() == 93
    for number, rows in expected.groupby("cluster_id"):
        events = events_of(toolbox_events[toolbox_events["cluster_id"] == number])
        # The file's times are whole seconds, so only its row order separates some events.
        cluster = as_cluster(events, np.argsort(events.row), "kagan")
        values = compute_features(cluster, NestoreSettings(compatibility=True), training=True)
        np.testing.assert_allclose(values, rows[list(NAMES)], rtol=0, atol=5.1e-7)
        assert cluster.is_open.tolist() == rows["still_open"].astype(bool).tolist()


@pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
@pytest.mark.parametrize(
    ("settings", "column"),
    [
        (None, "p_a_12h_plain_scaled_qlcum"),
        (NestoreSettings(), "p_a_12h_plain"),
        (NestoreSettings(compatibility=True), "p_a_12h_compat"),
    ],
)
def test_the_published_model_reproduces_table_5(settings, column, reference_data, toolbox_events):
    table = pd.read_csv(reference_data / "nestore" / "table5.csv")
    model = (
        replace(ForecastModel.load(PUBLISHED_PATH), settings=settings) if settings else "california"
    )
    p_a = np.array(
        [
            forecast(
                toolbox_events[toolbox_events["cluster_id"] == row.cluster_id],
                row.o_mainshock_time,
                model=model,
            ).horizons["p_a"][:2]
            for row in table.itertuples()
        ]
    )
    np.testing.assert_allclose(p_a, table[["p_a_6h", column]], atol=5.1e-5)
    assert ((p_a >= 0.5) == (table[["class"]] == "A").to_numpy()).sum(axis=0).tolist() == [10, 11]


def test_southern_california_has_the_papers_clusters(found):
    selected = found.table.query("status == 'selected'")
    assert 75 <= len(selected) <= 82
    classes = selected.set_index([selected["time"].dt.strftime("%Y-%m-%d"), "mm"])[
        "class"
    ].to_dict()
    assert {key: classes[key] for key in TABLE_1} == TABLE_1


def test_rnestore_finds_the_papers_thresholds_at_12_hours(found):
    model = train_rnestore(Dataset.from_clusters(found.usable, NestoreSettings()))
    thresholds = {rule.feature: rule.threshold for rule in model.horizons[1].rules}
    assert (thresholds["N2"], thresholds["Vm"]) == (2.5, 0.45)


def test_ridgecrest_is_a_until_its_strong_event_and_sierra_madre_is_b(socal):
    ridgecrest = forecast(socal, "38443183", model="california").horizons
    assert ridgecrest["verdict"][:2].tolist() == ["A", "A"]
    assert set(ridgecrest["status"][2:]) == {"stopped"}
    sierra_madre = forecast(socal, "1991-06-28T14:43", model="california").horizons
    assert set(sierra_madre["verdict"].dropna()) == {"B"}

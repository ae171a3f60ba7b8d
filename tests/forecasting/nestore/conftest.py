import pandas as pd
import pytest
from sequences import events_of, many_sequences

from quakesift.forecasting.core.identification import identify
from quakesift.forecasting.core.settings import NestoreSettings
from quakesift.forecasting.nestore.dataset import Dataset


@pytest.fixture(scope="session")
def clusters():
    return identify(events_of(many_sequences()), NestoreSettings()).usable


@pytest.fixture(scope="session")
def data(clusters):
    return Dataset.from_clusters(clusters, NestoreSettings())


@pytest.fixture(scope="session")
def toolbox_events(reference_data):
    return pd.read_csv(reference_data / "nestore" / "toolbox_clusters.csv")

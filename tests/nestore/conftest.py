import pandas as pd
import pytest
from sequences import events_of, many_sequences

from quakesift.nestore.dataset import Dataset
from quakesift.nestore.identification import identify
from quakesift.nestore.settings import NestoreSettings


@pytest.fixture(scope="session")
def clusters():
    return identify(events_of(many_sequences()), NestoreSettings()).usable


@pytest.fixture(scope="session")
def data(clusters):
    return Dataset.from_clusters(clusters, NestoreSettings())


@pytest.fixture(scope="session")
def toolbox_events(reference_data):
    return pd.read_csv(reference_data / "nestore" / "toolbox_clusters.csv")

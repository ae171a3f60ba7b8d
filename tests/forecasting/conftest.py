import pytest
from sequences import busy_region, events_of

from quakesift.forecasting.outlook.training.examples import Mainshocks, make_examples


@pytest.fixture(scope="session")
def region_events():
    return events_of(busy_region(240))


@pytest.fixture(scope="session")
def examples(region_events):
    return make_examples(region_events, Mainshocks(5.5).find(region_events), seed=0)

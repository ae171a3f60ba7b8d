import pandas as pd
import pytest

import quakesift
from quakesift.evaluation.maps import map_gains
from quakesift.evaluation.scoring import NamedMethod

pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")
QUIET = "execution=serial", "publish=true"
TWO = "+regions={south:{region:[-122,-114,32,36]},north:{region:[-126,-116,36,42]}}"


@pytest.fixture
def catalog(store):
    quakesift.read_catalog(quakesift.sample_path()).iloc[:1800, :5].to_csv("early.csv", index=False)
    return quakesift.read_catalog("early.csv")


def test_maps_scores_methods_and_rivals_on_the_same_later_events(catalog, invoke):
    grid = quakesift.rates(catalog[catalog["time"] < "1986"], "reasenberg", count="all").grid
    grid.to_csv("ours.csv", index=False)
    options = "catalog=early.csv", "split=1986", "methods=[reasenberg]", "rivals=[ours.csv]"
    done = invoke("run", "experiment=maps", *QUIET, *options)
    assert done.exit_code == 0, done.stderr
    table = pd.read_csv("experiments/maps/gains.csv", index_col="map")
    assert list(table.index) == ["learned map", "reasenberg", "no declustering", "ours"]
    scored = map_gains(catalog, {"a": NamedMethod("reasenberg")}, "1986", cells=grid)
    assert table.loc["reasenberg", "gain"] == pytest.approx(scored.gains["a"].mean(), abs=1e-4)
    assert table.loc["ours", "lead"] == pytest.approx(0, abs=1e-3)


@pytest.mark.slow
def test_tuned_rules_are_scored_on_held_out_regions_and_can_be_used(catalog, invoke):
    options = "catalog=early.csv", "split=1986", TWO
    own = "method=gardner-knopoff", "steps=5", "output=own.json"
    done = invoke("run", "experiment=map_tuning", *QUIET, *options, *own)
    assert done.exit_code == 0, done.stderr
    means = pd.read_csv("experiments/map_tuning/gains.csv").mean(numeric_only=True)
    assert means["fitted"] > max(means["start"], means["held_out"])
    own = "methods=[gardner-knopoff,reasenberg]", "map_rules=own.json"
    done = invoke("run", "experiment=maps", *QUIET, *options, *own)
    assert done.exit_code == 0, done.stderr
    table = pd.read_csv("experiments/maps/means.csv", index_col="map")
    assert table.loc["learned map", "gain"] > table.loc["gardner-knopoff", "gain"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["catalog=none.csv"], "no file none.csv"),
        (["methods=[lerned]"], "Did you mean 'learned'"),
        (["split=2000", "end=1990"], "split must come before end"),
        (["split=1900"], "Give a later split"),
    ],
)
def test_bad_settings_get_their_reason(store, invoke, options, cause):
    done = invoke("run", "experiment=maps", "execution=serial", *options)
    assert done.exit_code == 2 and cause in done.stderr

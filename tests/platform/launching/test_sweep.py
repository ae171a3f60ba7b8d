import json
from pathlib import Path

import pandas as pd
import pytest
from platform_support import SMALL, TINY, only, versions

from quakesift.errors import InputError
from quakesift.platform.config.compose import load_config
from quakesift.platform.launching import sweep as sweeping
from quakesift.platform.launching.launch import launch
from quakesift.platform.launching.plan import make_plan
from quakesift.platform.tracking.delivery import sending
from quakesift.workflows import train

SWEEP = [*TINY, "model.C=0.00001,0.1,1"]


def points(store):
    return store.runs("tags.`quakesift.role` = 'run' AND attributes.status = 'FINISHED'")


def stop_after(monkeypatch, module, name, calls):
    """Ctrl-C, just as a function is about to return for the given time."""
    function, seen = getattr(module, name), []

    def counted(*arguments):
        seen.append(function(*arguments))
        if len(seen) == calls:
            raise KeyboardInterrupt
        return seen[-1]

    monkeypatch.setattr(module, name, counted)


def test_a_stopped_sweep_leaves_a_table_resumes_and_then_runs_nothing(store, invoke, monkeypatch):
    stop_after(monkeypatch, train, "log_model", 2)
    with pytest.raises(KeyboardInterrupt):
        launch(SWEEP, multirun=True)
    table = pd.read_csv(only("store/artifacts/*/*/artifacts/sweep.csv"))
    assert list(table["status"]) == ["FINISHED", "PENDING", "PENDING"]
    (parent,) = store.runs("tags.`quakesift.role` = 'sweep'")

    resumed = launch(["execution=serial"], base=parent.info.run_id)
    repeated = launch(SWEEP, multirun=True)
    assert resumed.run_id == repeated.run_id == parent.info.run_id
    assert resumed.summary == repeated.summary
    stop_after(monkeypatch, sweeping, "report", 1)
    with pytest.raises(KeyboardInterrupt):
        launch(SWEEP, multirun=True)
    parent = store.client.get_run(resumed.run_id)
    assert (parent.info.status, "quakesift.error" in parent.data.tags) == ("FINISHED", False)
    assert len(points(store)) == len(versions(store)) == 3
    after = pd.read_csv(only("runs/*/*/sweep.csv"))
    assert after["run_id"][0] == table["run_id"][0]
    assert list(after["model"]) == [f"models:/train/{number}" for number in (1, 2, 3)]

    best = after.loc[after["validation_accuracy"].idxmax()]
    assert f"({best['model']})" in resumed.summary.partition("Best on the validation")[2]
    ranking = json.loads(invoke("compare", resumed.run_id, "--json").stdout)
    assert ranking["metric"] == "validation_accuracy"

    wider = launch([*TINY, "model.C=1,10"], multirun=True)
    assert len(points(store)) == 4
    assert len(json.loads(invoke("compare", wider.run_id, "--json").stdout)["runs"]) == 2
    assert invoke("run", *TINY, "model.C=1", "--multirun", "--again").exit_code == 0
    assert len(points(store)) == 5


def test_a_point_stopped_before_it_registers_is_registered_and_not_run_again(store, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(sending, "register", interrupted)
        launch(TINY, multirun=True)
    assert not versions(store)
    launch(TINY, multirun=True)
    assert [v.run_id for v in versions(store)] == [run.info.run_id for run in points(store)]
    assert len(store.runs()) == 2


def test_a_point_is_another_after_a_change_of_its_files_or_the_source(
    store, catalog_file, monkeypatch
):
    def key(*overrides):
        plan = make_plan([*TINY, "etas.background=map.csv", *overrides], True, None, None)
        return sweeping._point_keys(plan.points)[0]

    Path("map.csv").write_text(catalog_file.read_text())
    keys = [key(), key("seed=1")]
    assert key("execution.workers=2") == keys[0]
    Path("map.csv").write_text(catalog_file.read_text()[:5000])
    keys.append(key())
    monkeypatch.setattr(sweeping, "source_digest", lambda _: "other")
    assert len({*keys, key()}) == 4


def test_explosive_draws_are_counted_and_their_effect_on_other_ranges_shown(store, invoke):
    world = ["etas=small", "etas.duration_days=200", "etas.p=1.2", "etas.b=0.8,1.5"]
    result = invoke("run", *TINY, *world, "register=null", "--multirun")
    narrowed, free = pd.read_csv(only("runs/*/*/sweep.csv")).itertuples()
    assert narrowed.refused_share > 0.8 > free.refused_share
    assert narrowed.alpha_high < 2.0 < free.alpha_high
    assert f"etas.b=0.8: {narrowed.refused_share:.0%} of the draws" in result.stderr
    assert (
        f"alpha spans {narrowed.alpha_low:.3g}–{narrowed.alpha_high:.3g} of 1.84–2.42"
        in result.stderr
    )
    assert "parameters that were not swept" in result.stderr
    assert f"–{narrowed.alpha_high:.3g}" in result.stdout
    assert "Best on" not in result.stdout


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("tuning.trials=2 tuning.folds=2 model.C=1,2", "the study chooses it.*'~search.C'"),
        ("tuning.folds=2,3", "identical runs"),
        ("search.C.high=10,100", "identical runs"),
        ("seed=1,2 seed=3", "identical runs"),
        ("execution.workers=1,2", "all points share it"),
    ],
)
def test_a_sweep_of_identical_runs_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        make_plan([*TINY, *overrides.split()], True, None, None)


def test_a_searched_setting_of_a_forecast_cannot_be_swept():
    name = next(iter(load_config(["experiment=forecast_regional"]).search))
    with pytest.raises(InputError, match="the study chooses it"):
        make_plan(["experiment=forecast_regional", f"learner.{name}=1,2"], True, None, None)


def test_a_setting_taken_out_of_the_search_can_be_swept():
    overrides = ["experiment=tune", "~search.max_features", "model.max_features=0.3,0.6"]
    assert len(make_plan(overrides, True, None, None).points) == 2


def test_two_packages_of_one_group_are_two_swept_keys(store, monkeypatch):
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/two.yaml").write_text(
        "# @package _global_\n"
        "defaults: [/etas@worlds.a: small, /etas@worlds.b: small, /features: one, /model: svc]\n"
        "workflow: learned\n"
    )
    monkeypatch.setattr("quakesift.workflows.learned.run", lambda config, run: None)
    swept = ["etas@worlds.a=small,table1", "etas@worlds.b=small,table1"]
    launch(["experiment=two", "execution=serial", *swept], multirun=True)
    table = pd.read_csv(only("runs/*/*/sweep.csv"))
    for row in table.to_dict("records"):
        params = store.client.get_run(row["run_id"]).data.params
        for world in "ab":
            days = {"small": "2000", "table1": "8000"}[row[f"etas@worlds.{world}"]]
            assert params[f"worlds.{world}.duration_days"] == days
    assert len(table) == 4


def test_a_sweep_over_models_shows_their_names_beside_their_addresses(store):
    outcome = launch([*SMALL, "model=glob([kmeans,svc])"], multirun=True)
    table = pd.read_csv(only("runs/*/*/sweep.csv"))
    assert list(table["model"]) == ["kmeans", "svc"]
    assert list(table["registered"]) == ["models:/train/1", "models:/train/2"]
    assert "\nkmeans " in outcome.summary


def test_a_password_is_in_no_name_parameter_or_file_of_a_sweep(store, invoke):
    address = "tracking.optuna_uri=postgresql://ana:swor,dfi]sh@127.0.0.1/x"
    result = invoke("run", *TINY, address, "register=null", "--multirun")
    assert result.exit_code == 0
    files = [file for file in Path("experiments").rglob("*") if file.is_file()]
    for content in (result.output.encode(), *(file.read_bytes() for file in files)):
        assert b"dfi]sh" not in content
        assert b"ana:swor" not in content

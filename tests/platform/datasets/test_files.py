import hashlib
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import simulated
from platform_support import only

from quakesift import InputError, QuakesiftWarning
from quakesift.learn.examples import LABEL, POSTERIOR
from quakesift.platform.config.compose import load_config
from quakesift.platform.datasets.files import LabelledFile, find_files

FILES = ["catalogs.train_files=sim/a*", "catalogs.test_files=sim/b*", "catalogs.label=bg"]
QUICK = ["model=svc", "execution=serial", "etas.duration_days=120"]


def theirs(seed):
    catalog = simulated(seed, events=400).rename(columns={LABEL: "bg"})
    return catalog[["time", "latitude", "longitude", "magnitude", "bg"]]


def write_files():
    Path("sim").mkdir()
    for seed, name in enumerate(["a0.csv", "a1.csv", "b0.csv"]):
        theirs(seed).to_csv(f"sim/{name}", index=False)
    theirs(3).to_parquet("sim/a2.parquet")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files()


def test_files_alone_train_tune_and_test_and_are_recorded(store, invoke):
    write_files()
    result = invoke("run", *FILES, *QUICK, "tuning.trials=2", "tuning.folds=3")
    assert result.exit_code == 0, result.output
    assert "train on 3 files, test on 1 file" in result.output and "no ceiling" in result.output
    assert not Path("experiments/cache/catalogs").exists()
    run = store.client.get_run(store.client.get_model_version("train", "1").run_id)
    assert run.data.metrics["accuracy"] > 0.75 and "ceiling" not in run.data.metrics
    content = Path("sim/b0.csv").read_bytes()
    digests = {each.dataset.name: each.dataset.digest for each in run.inputs.dataset_inputs}
    assert digests["b0.csv"] == hashlib.sha256(content).hexdigest()[:32]
    assert run.data.tags["dvc_md5.b0.csv"] == hashlib.md5(content).hexdigest()
    assert pd.read_csv(only("runs/train/*/test_scores.csv"))["file"].tolist() == ["sim/b0.csv"]

    theirs(9).to_csv("sim/a0.csv", index=False)
    again = invoke("run", "--from", run.info.run_id)
    assert again.exit_code == 2 and "sim/a0.csv" in again.output


def test_a_count_mixes_simulated_catalogs_with_the_files(store, invoke):
    write_files()
    result = invoke("run", *FILES, *QUICK, "catalogs.train=2", "catalogs.test=1")
    assert "train on 3 files and 2 simulated, test on 1 file and 1 simulated" in result.output
    scores = pd.read_csv(only("runs/train/*/test_scores.csv"))
    assert scores["ceiling"].notna().tolist() == [True, False] and "no ceiling" in result.output


@pytest.mark.slow
def test_the_pipelines_stages_take_files(store, invoke):
    write_files()
    alone = ["catalogs.train=0", "catalogs.validation=0", "catalogs.test=0"]
    for stage in ("simulate", "features", "train", "evaluate"):
        result = invoke("run", "experiment=pipeline", f"stage={stage}", *FILES, *alone)
        assert result.exit_code == 0, result.output
    run = store.client.get_run(store.client.get_model_version("pipeline", "1").run_id)
    assert run.data.metrics["accuracy"] > 0.75 and "dvc_md5.a2.parquet" in run.data.tags


def test_files_stand_in_only_for_their_own_split(folder):
    def counts(*overrides):
        catalogs = load_config(overrides).catalogs
        return catalogs.train, catalogs.validation, catalogs.test

    assert counts() == (10, 5, 5)
    assert counts(*FILES) == (0, 0, 0)
    assert counts(*FILES[1:]) == (10, 5, 0)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: t.rename(columns={"bg": "bgr"}), "b0.csv: There is no label column 'bg'.*bgr"),
        (lambda t: t.assign(bg=True), "b0.csv: bg has one class only"),
        (lambda t: t.assign(bg=t["bg"].mask(t.index == 6)), "bg is empty for event 7"),
        (lambda t: t.assign(bg=t["bg"] * 2), "bg holds '2' for event 1"),
        (lambda t: t[:5], "5 usable events"),
        (lambda _: theirs(3)[::-1], "a2.parquet in train_files and sim/b0.csv in test_files"),
        (lambda _: theirs(1)[100:200], "a1.csv in train_files and sim/b0.csv in test_files"),
        (lambda t: t.assign(time=t.index / 7), "catalogs.reading.time_unit"),
    ],
)
def test_a_bad_file_is_refused_with_the_configuration(folder, change, cause):
    change(theirs(2)).to_csv("sim/b0.csv", index=False)
    with pytest.raises(InputError, match=cause):
        load_config(FILES)


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("catalogs.test_files=sim", "a0.csv is in both train_files and test_files"),
        ("catalogs.test_files=sim/c*", "No file matches sim/c"),
        ("catalogs.test_file=sim/b*", "Did you mean 'test_files'"),
        ("catalogs.reading.timeunit=days", "Did you mean 'time_unit'"),
        ("tuning.trials=2", "at least 5 training catalogs, not 3"),
    ],
)
def test_wrong_keys_are_refused(folder, override, cause):
    with pytest.raises(InputError, match=cause):
        load_config([*FILES, override])


def test_labels_follow_their_events_through_a_messy_file(folder):
    clean = theirs(2)
    messy = pd.concat([clean, clean[:3], clean[:1].assign(magnitude=np.nan, bg=None)])
    messy["bg"] = messy["bg"].map({True: " Yes", False: "NO"})
    messy = messy.sample(frac=1, random_state=0).rename(columns={"magnitude": "size"})
    messy.to_csv("messy.txt", sep=";", index=False)
    read = LabelledFile("messy.txt", "bg", {"columns": {"magnitude": "size"}}).catalog()
    assert read[LABEL].tolist() == clean["bg"].tolist() and read.attrs["left_out"] == 4
    assert read.attrs["digest"] == LabelledFile("sim/b0.csv", "bg").catalog().attrs["digest"]


def test_a_label_of_triggered_events_is_noticed_and_can_be_turned_round(folder):
    for seed in (2, 4):
        theirs(seed).assign(bg=lambda t: ~t["bg"]).to_csv(f"sim/b{seed - 2}.csv", index=False)
    with pytest.warns(QuakesiftWarning, match="b0.csv and 1 more: .*catalogs.label='not bg'"):
        load_config(FILES)
    turned = load_config([FILES[1], "catalogs.label=not bg"]).catalogs.files("test")[0]
    assert turned.catalog()[LABEL].tolist() == theirs(2)["bg"].tolist()


def test_a_file_keeps_its_posterior_and_an_edit_reaches_the_features(folder):
    catalog = simulated(0, events=400)
    catalog.assign(**{POSTERIOR: 0.7}).to_csv("ours.csv", index=False)
    before = LabelledFile("ours.csv").examples("forest")
    assert (before[POSTERIOR] == 0.7).all()
    catalog.assign(time=catalog["time"] + (catalog["time"] - catalog["time"][0])).to_csv("ours.csv")
    assert (LabelledFile("ours.csv").examples("forest")["log_t"] > before["log_t"]).all()


def test_a_name_with_brackets_is_a_file_before_it_is_a_pattern(folder):
    shutil.copy("sim/a0.csv", "sim/a[1].csv")
    found = find_files("files", ["sim/a[1].csv", "sim/a[01].csv", "./sim/a0.csv"])
    assert found == ["sim/a[1].csv", "sim/a0.csv", "sim/a1.csv"]

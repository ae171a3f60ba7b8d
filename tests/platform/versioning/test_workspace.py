import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
from platform_support import PATH, SMALL, TINY, versions

from quakesift.catalog.sample import sample_path
from quakesift.learn.model import Model
from quakesift.platform.config.compose import load_points
from quakesift.platform.config.schema import RunConfig
from quakesift.platform.launching.launch import launch
from quakesift.platform.models.registry import fetch_model
from quakesift.platform.tracking.run import tracked
from quakesift.platform.tracking.store import Store
from quakesift.platform.versioning.stages import declare_dependencies
from quakesift.platform.versioning.workspace import STAGES

REPOSITORY = Path(__file__).parents[3]
OUR_STAGES = yaml.safe_load(STAGES.read_text())["stages"]
AUTHOR = {
    f"GIT_{role}_{part}": value
    for role in ("AUTHOR", "COMMITTER")
    for part, value in (("NAME", "test"), ("EMAIL", "test@example.org"))
}


def shell(command):
    environment = {**os.environ, **AUTHOR, "PATH": PATH}
    done = subprocess.run(
        command.split(), env=environment, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def version():
    return yaml.safe_load(Path("data.dvc").read_text())["outs"][0]["md5"]


@pytest.fixture
def workspace(store, invoke):
    assert invoke("data", "init").exit_code == 0


def test_init_makes_a_workspace_of_an_empty_folder(workspace, invoke):
    assert Path("data/california.csv").read_bytes() == sample_path().read_bytes()
    assert Path("data.dvc").read_text() == (REPOSITORY / "data.dvc").read_text()
    assert "analytics = False" in Path(".dvc/config").read_text()
    assert "experiments" not in shell("git status --porcelain")
    assert load_points([], base=Path("params.yaml"))[0].config.workflow == "pipeline"
    assert invoke("data", "init").exit_code == 0


def test_the_repositorys_stages_are_a_workspaces_plus_their_source():
    stages = yaml.safe_load((REPOSITORY / "dvc.yaml").read_text())["stages"]
    for name, stage in OUR_STAGES.items():
        deps = [path for path in stages[name].pop("deps", []) if not path.startswith("src/")]
        assert {**stages[name], "deps": deps} == {"deps": [], **stage}


def test_add_versions_a_catalog_and_runs_record_that_version(
    workspace, store, invoke, catalog_file
):
    def recorded():
        with tracked(RunConfig(workflow="test", name="test"), store) as run:
            run.read_catalog("data/catalog.csv")
        return store.client.get_run(run.id).data.tags

    before = version()
    assert invoke("data", "add", catalog_file).exit_code == 0
    assert version() != before
    tags = recorded()
    assert tags["dvc_data_version"] == version()
    md5 = tags["dvc_md5.catalog.csv"]
    assert Path(".dvc/cache/files/md5", md5[:2], md5[2:]).read_bytes() == catalog_file.read_bytes()

    Path("data/catalog.csv").write_text("".join(catalog_file.read_text().splitlines(True)[:99]))
    assert recorded()["dvc_data_version"] == f"{version()} (modified)"
    assert "left as it is" in invoke("data", "init").stderr
    assert "--replace" in invoke("data", "add", catalog_file).stderr
    assert invoke("data", "add", catalog_file, "--replace").exit_code == 0
    assert recorded()["dvc_data_version"] == version()


def test_no_catalog_is_dropped_from_data_dvc_and_no_other_file_added(
    workspace, invoke, catalog_file
):
    invoke("data", "add", catalog_file)
    before = version()
    Path("notes.txt").write_text("no catalog")
    assert invoke("data", "add", "notes.txt").exit_code == 2
    Path("data/catalog.csv").unlink()
    assert "dvc pull" in invoke("data", "add", shutil.copy(catalog_file, "more.csv")).stderr

    shutil.rmtree("data")
    assert invoke("data", "init").exit_code == 0
    assert sorted(path.name for path in Path("data").iterdir()) == ["california.csv", "catalog.csv"]
    for folder in ("data", ".dvc/cache"):
        shutil.rmtree(folder)
    assert "dvc pull" in invoke("data", "init").stderr
    assert not Path("data").exists()
    assert version() == before


@pytest.mark.slow
def test_a_fresh_clone_reproduces_reruns_only_what_changed_and_shares(
    empty_store, tmp_path, monkeypatch, invoke
):
    if not (REPOSITORY / ".git").exists():
        pytest.skip("this is not a git checkout")
    subprocess.run(["git", "clone", "-q", REPOSITORY, tmp_path / "clone"], check=True)
    monkeypatch.chdir(tmp_path / "clone")
    Path("experiments/store").mkdir(parents=True)
    shutil.copy(empty_store, "experiments/store")
    stages = " ".join(OUR_STAGES)

    assert invoke("data", "init").exit_code == 0
    assert not shell("git status --porcelain")
    assert "Running stage 'simulate'" in shell(f"dvc repro {stages}")
    assert Path("experiments/pipeline/declustered.csv").exists()
    shell("git diff --exit-code data.dvc")
    assert "Running stage" not in shell(f"dvc repro {stages}")

    metrics = Path("experiments/pipeline/metrics.json")
    before = json.loads(metrics.read_text())
    output = shell("dvc exp run evaluate -S model.n_estimators=3")
    assert "Running stage 'train'" in output
    assert "Running stage 'simulate'" not in output
    assert "Running stage 'features'" not in output
    after = json.loads(metrics.read_text())
    assert after["ceiling"] == before["ceiling"]
    assert after["brier"] > before["brier"]

    model = Path("experiments/pipeline/model.npz")
    content = model.read_bytes()
    shell("dvc remote add --local --default shared ../remote")
    shell("dvc push data.dvc train")
    model.unlink()
    for folder in ("data", ".dvc/cache"):
        shutil.rmtree(folder)
    shell("dvc pull data.dvc train")
    assert model.read_bytes() == content
    assert Path("data/california.csv").read_bytes() == sample_path().read_bytes()


@pytest.mark.slow
def test_dvc_sees_a_background_file_change_and_a_queued_run_stays_in_the_store(
    store, invoke, catalog_file, tmp_path, monkeypatch
):
    # DVC's queue cannot work in a folder whose path is not ASCII.
    monkeypatch.chdir(shutil.copytree(".", tmp_path / "plain"))
    store = Store.open()
    assert invoke("data", "init").exit_code == 0
    lines = catalog_file.read_text().splitlines(keepends=True)
    Path("map.csv").write_text("".join(lines))
    params = yaml.safe_load(Path("params.yaml").read_text())
    params["etas"] |= {"duration_days": 120, "background": "map.csv"}
    params["catalogs"] |= {"train": 2, "validation": 0, "test": 1}
    Path("params.yaml").write_text(yaml.safe_dump(params))
    shell("dvc repro simulate")
    Path("map.csv").write_text("".join(lines[:400]))
    assert "map.csv" in shell("dvc status simulate")

    # One stage that registers a model keeps the test short.
    command = f"quakesift run {' '.join(TINY)} seed=${{seed}}"
    Path("dvc.yaml").write_text(yaml.safe_dump({"stages": {"short": {"cmd": command}}}))
    Path("dvc.lock").unlink()
    shell("git add -A")
    shell("git commit -qm start")
    shell("dvc exp run --queue --name later -S seed=4")
    assert "models:/train/1" in shell("dvc exp run --run-all")
    (run,) = store.runs("tags.dvc_experiment = 'later'")
    assert run.data.params["seed"] == "4"
    assert [version.run_id for version in versions(store)] == [run.info.run_id]
    assert Model.load(fetch_model("models:/train/1")).metadata["seed"] == 4


def test_a_stage_declares_only_the_files_that_its_deps_lack(workspace, monkeypatch):
    before = yaml.safe_load(Path("dvc.yaml").read_text())
    files = [Path("data/california.csv"), Path("maps/chile.csv")]
    assert declare_dependencies(files) == []
    monkeypatch.setenv("DVC_STAGE", "simulate")
    assert declare_dependencies(files) == files[1:]
    assert declare_dependencies(files) == []
    before["stages"]["simulate"]["deps"] = ["data", "maps/chile.csv"]
    assert yaml.safe_load(Path("dvc.yaml").read_text()) == before


def test_the_evaluate_stage_shows_the_settings_that_the_train_stage_chose(store):
    small = ["experiment=pipeline", *SMALL, "model.n_estimators=3", "tuning={trials:1,folds:2}"]
    for stage in ("simulate", "features", "train", "evaluate"):
        run = store.client.get_run(launch([*small, f"stage={stage}"]).run_id)
    chosen = Model.load(fetch_model("models:/pipeline/1")).metadata["estimator"]
    assert float(run.data.params["model.max_features"]) == chosen["max_features"]
    assert "validation_accuracy" in run.data.metrics

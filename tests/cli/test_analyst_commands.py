import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from builders import simulated

import quakesift
from quakesift.declustering.methods.learned import PACKAGED_MODEL

HEADER = "time,latitude,longitude,magnitude\n"


@pytest.fixture
def catalog(tmp_path):
    path = tmp_path / "catalog.csv"
    quakesift.write_catalog(simulated().iloc[:, :4], path)
    return path


def test_info_describes_the_sample(invoke):
    facts = json.loads(invoke("info", quakesift.sample_path(), "--json").stdout)
    assert facts["n_rows"] == facts["n_usable"] == len(pd.read_csv(quakesift.sample_path()))
    assert (facts["mc"], facts["max_magnitude"], facts["first_time"][:10]) == (
        3.5,
        7.3,
        "1981-01-01",
    )
    assert 0.9 < facts["b"] < 1.1 and 1.2 < facts["fractal_dimension"] < 1.8
    assert "b-positive" in invoke("info", quakesift.sample_path()).stdout


def test_info_on_a_tiny_file_says_what_it_could_not_estimate(invoke, tmp_path):
    (tmp_path / "a.csv").write_text(
        HEADER + "2000-01-01T00:00:00Z,1,2,3.5\n2000-01-02T00:00:00Z,1,2,\n"
    )
    facts = json.loads(invoke("info", tmp_path / "a.csv", "--json").stdout)
    assert (facts["n_rows"], facts["n_usable"], facts["mc"], facts["b"]) == (2, 1, None, None)
    assert "Too few events" in invoke("info", tmp_path / "a.csv").stdout


def test_the_result_goes_to_stdout_and_the_summary_to_stderr(invoke, catalog):
    done = invoke("decluster", catalog)
    table = pd.read_csv(io.StringIO(done.stdout))
    expected = quakesift.decluster(quakesift.read_catalog(catalog))
    assert table["p_background"].tolist() == pytest.approx(expected["p_background"].tolist())
    assert f"{table['is_background'].sum():,} (" in done.stderr and "90% interval" in done.stderr
    assert invoke("decluster", catalog, "--model", PACKAGED_MODEL).stdout == done.stdout


@pytest.mark.parametrize(
    ("only", "flag"), [("background", "is_background"), ("mainshocks", "is_mainshock")]
)
def test_only_keeps_one_set(invoke, catalog, tmp_path, only, flag):
    invoke("decluster", catalog, "--method", "reasenberg", "--only", only, "-o", tmp_path / "o.csv")
    whole, kept = quakesift.decluster(catalog, "reasenberg"), pd.read_csv(tmp_path / "o.csv")
    assert kept[flag].all() and len(kept) == whole[flag].sum() < len(whole)


def test_several_methods_get_their_own_columns_and_settings(invoke, catalog):
    methods = "--method", "gardner-knopoff", "--method", "nn-threshold", "--method", "nn-thinning"
    settings = "--set", "window=uhrhammer", "--set", "nn-threshold.b=0.5", "--set", "reshuffles=2"
    table = pd.read_csv(io.StringIO(invoke("decluster", catalog, *methods, *settings).stdout))
    for method, chosen in [
        ("gardner-knopoff", {"window": "uhrhammer"}),
        ("nn-threshold", {"b": 0.5}),
        ("nn-thinning", {"reshuffles": 2}),
    ]:
        alone = quakesift.decluster(catalog, method, **chosen)["is_background"]
        assert table[f"is_background_{method.replace('-', '_')}"].tolist() == alone.tolist()


def test_fit_etas_writes_the_agreed_keys(invoke, catalog, tmp_path):
    done = invoke(
        "fit-etas", catalog, "--set", "bandwidth_neighbors=5", "-o", tmp_path / "fit.json"
    )
    fit = json.loads((tmp_path / "fit.json").read_text())
    names = ["mu", "A", "alpha", "c", "p", "D", "q", "gamma"]
    assert list(fit["parameters"]) == list(fit["standard_errors"]) == names
    assert fit["converged"] and fit["n_target"] == len(simulated()) > fit["expected_background"]
    assert fit["settings"]["bandwidth_neighbors"] == 5 and "Branching ratio" in done.stderr


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", [], "empty"),
        ("time,latitude,longitude\n2000-01-01,1,2\n", [], "magnitude"),
        (HEADER + "2000-01-01T00:00:00,120,2,3\n", [], "120"),
        (HEADER + "2000-01-01T00:00:00,1,2,3\n", [], "Too few events"),
        (None, ["--method", "lerned"], "Did you mean 'learned'"),
        (None, ["--model", "missing.npz"], "missing.npz"),
        (None, ["--mc", "9"], "No earthquake reaches"),
        (None, ["--mc", "high"], "mc must be"),
        (None, ["--seed", "-1"], "seed"),
        (None, ["--set", "x=1"], "Unknown setting"),
        (None, ["--set", "x"], "KEY=VALUE"),
        (None, ["--method", "reasenberg", "--set", "rfact=wide"], "rfact must be a number"),
        (None, ["--method", "gardner-knopoff", "--set", "window=big"], "uhrhammer"),
    ],
)
def test_bad_input_exits_2_with_the_cause_and_no_output(invoke, catalog, content, options, cause):
    if content is not None:
        catalog.write_text(content)
    done = invoke("decluster", catalog, "-o", catalog.with_name("out.csv"), *options)
    assert done.exit_code == 2 and cause in done.stderr and not done.stdout
    assert list(catalog.parent.iterdir()) == [catalog]


@pytest.mark.parametrize(
    "arguments", [["decluster", "-o"], ["decluster", "--report"], ["fit-etas", "-o"]]
)
def test_the_input_is_never_overwritten(invoke, catalog, arguments):
    before = catalog.read_bytes()
    done = invoke(*arguments, catalog, catalog)
    assert done.exit_code == 2 and "overwrite" in done.stderr and catalog.read_bytes() == before


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "quakesift", *map(str, arguments)]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in log.splitlines()}


def test_help_and_decluster_import_only_what_they_need(catalog):
    assert not imported_by("--help") & {"numpy", "pandas", "numba", "mlflow", "hydra"}
    modules = imported_by("decluster", catalog)
    assert "numba" in modules
    assert not modules & {"mlflow", "hydra", "optuna", "dvc", "sklearn", "xgboost", "matplotlib"}


@pytest.mark.skipif(os.name != "posix", reason="uses the XDG cache folder")
def test_kernels_are_cached_when_the_package_cannot_be_written(spawn, catalog, tmp_path):
    package = tmp_path / "site" / "quakesift"
    source = Path(quakesift.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the cache folder's place blocks it even for root, whom permissions do not stop.
    for folder in [package, *filter(Path.is_dir, list(package.rglob("*")))]:
        (folder / "__pycache__").touch()
    env = {
        "PYTHONPATH": str(package.parent),
        "NUMBA_DEBUG_CACHE": "1",
        "HOME": str(tmp_path),
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
    }
    arguments = "decluster", catalog, "--method", "gardner-knopoff", "-o", tmp_path / "out.csv"
    first, second = (spawn(*arguments, env=env).stdout for _ in range(2))
    assert f"data saved to '{tmp_path}" in first
    assert "data loaded" in second and "data saved" not in second

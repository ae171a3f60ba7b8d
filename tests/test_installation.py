"""The package as a user gets it, outside the checkout."""

import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pandas as pd
import pytest

import quakesift

ROOT = Path(__file__).parents[1]


def check(*command, cwd=None):
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_wheel_works_in_an_empty_folder(tmp_path):
    check(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", ROOT)
    check(sys.executable, "-m", "venv", tmp_path / "env")
    python, command = tmp_path / "env/bin/python", tmp_path / "env/bin/quakesift"
    check(python, "-m", "pip", "install", "--no-deps", *(tmp_path / "dist").glob("*.whl"))
    # The dependencies are borrowed. A plain path does not bring the checkout's editable install.
    packages = Path(check(python, "-c", "import site; print(site.getsitepackages()[0])").strip())
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    (folder := tmp_path / "empty").mkdir()
    sample = check(
        python, "-c", "import quakesift; print(quakesift.sample_path())", cwd=folder
    ).strip()
    assert Path(sample).is_relative_to(packages) and (packages / "quakesift/py.typed").exists()

    def run(*arguments):
        return check(command, *arguments, cwd=folder)

    run("decluster", sample, "-o", "out.csv", "--report", "report.html")
    assert 0.2 < pd.read_csv(folder / "out.csv")["is_background"].mean() < 0.5
    assert json.loads(run("fit-etas", sample, "--mc", "4"))["converged"]
    assert json.loads(run("forecast", sample, "--mainshock", "2019-07-04T17:33:49", "--json"))[
        "horizons"
    ]
    run(
        "run",
        "experiment=quickstart",
        "catalogs.train=3",
        "catalogs.validation=1",
        "catalogs.test=1",
    )
    assert "quickstart" in run("compare") and "quickstart" in run("models", "list")


def test_everything_public_can_be_imported_and_is_documented():
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for name in quakesift.__all__:
        assert getattr(quakesift, name).__doc__ and name in manual


def test_the_shell_completes_commands_and_methods(spawn):
    def complete(*words):
        env = {
            "_QUAKESIFT_COMPLETE": "bash_complete",
            "COMP_WORDS": " ".join(["quakesift", *words]),
            "COMP_CWORD": str(len(words)),
        }
        return spawn(env=env).stdout.split()

    assert complete("dec") == ["plain,decluster"]
    assert complete("decluster", "--method", "gar") == ["plain,gardner-knopoff"]

"""The package as a user gets it, outside the checkout."""

import json
from pathlib import Path

import pandas as pd
import pytest

import quakesift

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
def test_the_wheel_works_in_an_empty_folder(tmp_path, new_installation):
    installed = new_installation(tmp_path / "env")
    packages = installed.packages
    (folder := tmp_path / "empty").mkdir()
    where = "import quakesift; print(quakesift.sample_path())"
    sample = installed.run("python", "-c", where, cwd=folder).strip()
    assert Path(sample).is_relative_to(packages) and (packages / "quakesift/py.typed").exists()

    def run(*arguments):
        return installed.run("quakesift", *arguments, cwd=folder)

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
    assert "quickstart" in run("compare", "--wide") and "quickstart" in run("models", "list")


def test_everything_public_can_be_imported_and_is_documented():
    sections = (ROOT / "docs/_ext/python_api.py").read_text(encoding="utf-8")
    for name in quakesift.__all__:
        assert getattr(quakesift, name).__doc__ and f'"{name}"' in sections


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

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
DECLARED = {(r := Requirement(line)).name: r.specifier for line in PROJECT["dependencies"] + EXTRAS}


def test_every_dependency_is_pinned_within_its_bounds():
    pins = list(map(Requirement, (ROOT / "requirements.txt").read_text().splitlines()))
    assert DECLARED.keys() <= {pin.name for pin in pins}
    for pin in (each for each in pins if each.name in DECLARED):
        assert str(pin.specifier).removeprefix("==") in DECLARED[pin.name], pin


@pytest.mark.parametrize(
    ("name", "version"), [("sqlalchemy", "2.0.44"), ("scmrepo", "3.5.2"), ("shapely", "2.0.0")]
)
def test_versions_that_are_known_to_fail_are_excluded(name, version):
    assert version not in DECLARED[name]


@pytest.mark.parametrize("name", ["dvc", "scmrepo", "hydra-core", "mlflow", "optuna"])
def test_libraries_whose_internals_we_use_are_bounded_from_above(name):
    assert "999" not in DECLARED[name]

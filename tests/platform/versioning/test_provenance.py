from pathlib import Path

import grimp
import pytest

import quakesift
from quakesift.platform.versioning.provenance import reached

PACKAGE = Path(quakesift.__file__).resolve().parent


@pytest.mark.parametrize(
    "module", ["quakesift.platform.evaluation.leaderboard", "quakesift.learn.examples"]
)
def test_a_caches_key_covers_every_module_that_its_code_imports(module):
    graph = grimp.build_graph("quakesift", exclude_type_checking_imports=True, cache_dir=None)
    for name in graph.find_modules_directly_imported_by("quakesift"):
        graph.remove_import(importer="quakesift", imported=name)
    found = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
        for path in reached(module)
    }
    assert graph.find_upstream_modules(module) - {"quakesift"} <= found
    assert "quakesift.cli.main" not in found


def test_the_leaderboards_key_covers_the_aftershock_windows_and_the_readers_data():
    files = reached("quakesift.platform.evaluation.leaderboard")
    assert {PACKAGE / "catalog/windows.py", PACKAGE / "io/reading/headers.toml"} <= files

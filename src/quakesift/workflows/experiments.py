"""The table of workflows. A workflow is a module with `Config` and `run`, and one entry here."""

from importlib import import_module
from types import ModuleType

from quakesift.errors import unknown

# The `workflow` key of an experiment's YAML, and its module in this package.
WORKFLOWS = {
    "quickstart": "quickstart",
    "train": "train",
    "forest_comparison": "forest_comparison",
    "sml": "sml",
    "learned": "learned",
    "leaderboard": "leaderboard",
    "pipeline": "pipeline",
    "nestore": "nestore",
}


def workflow_module(name: object) -> ModuleType:
    if not isinstance(name, str) or name not in WORKFLOWS:
        raise unknown("workflow", name, WORKFLOWS)
    return import_module(f"quakesift.workflows.{WORKFLOWS[name]}")

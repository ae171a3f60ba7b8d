"""Finding a workflow: the module of that name in `quakesift.workflows`."""

import pkgutil
from importlib import import_module
from types import ModuleType

from quakesift.errors import unknown

_PACKAGE = "quakesift.workflows"


def workflow_names() -> list[str]:
    modules = pkgutil.iter_modules(import_module(_PACKAGE).__path__)
    return sorted(module.name for module in modules if not module.name.startswith("_"))


def workflow_module(name: object) -> ModuleType:
    if name not in (known := workflow_names()):
        raise unknown("workflow", name, known)
    return import_module(f"{_PACKAGE}.{name}")

"""Other names under which modules import, since stored models and users' programs hold them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

ALIASES = {
    "declustering.mixture": "neighbors.mixture",
    "etas.background": "etas.model.background",
    "etas.boundary": "etas.model.boundary",
    "etas.branching": "etas.simulation.branching",
    "etas.likelihood": "etas.fit.likelihood",
    "etas.multiscale": "etas.fit.multiscale",
    "etas.network": "etas.simulation.network",
    "etas.optimize": "etas.fit.optimize",
    "etas.pairs": "etas.fit.pairs",
    "etas.parents": "etas.fit.parents",
    "etas.posterior": "etas.simulation.posterior",
    "etas.quick": "etas.fit.quick",
    "etas.residuals": "etas.fit.residuals",
    "etas.smoothing": "etas.model.smoothing",
    "etas.world": "etas.simulation.world",
    "report.charts": "report.pages.charts",
    "report.coastlines": "report.plots.coastlines",
    "report.comparison": "report.plots.comparison",
    "report.comparison_section": "report.pages.comparison_section",
    "report.declustering": "report.pages.declustering",
    "report.distributions": "report.plots.distributions",
    "report.epicentres": "report.plots.epicentres",
    "report.experiments": "report.plots.experiments",
    "report.leaderboard": "report.plots.leaderboard",
    "report.marks": "report.plots.marks",
    "report.nestore": "report.plots.nestore",
    "report.nestore_page": "report.pages.nestore_page",
    "report.nestore_scores": "report.plots.nestore_scores",
    "report.page": "report.pages.page",
    "report.proximity": "report.plots.proximity",
    "report.rates": "report.plots.rates",
    "report.sequences": "report.plots.sequences",
    "workflows.compare": "platform.review.compare",
    "workflows.compose": "platform.config.compose",
    "workflows.contest": "platform.evaluation.contest",
    "workflows.data": "platform.versioning.workspace",
    "workflows.execution": "platform.execution.workers",
    "workflows.experiments": "platform.config.workflows",
    "workflows.launch": "platform.launching.launch",
    "workflows.liveness": "platform.tracking.liveness",
    "workflows.nestore_serving": "platform.models.nestore_serving",
    "workflows.provenance": "platform.versioning.provenance",
    "workflows.registry": "platform.models.registry",
    "workflows.schema": "platform.config.schema",
    "workflows.search": "platform.tuning.space",
    "workflows.serving": "platform.models.serving",
    "workflows.simulated": "platform.datasets.simulated",
    "workflows.store": "platform.tracking.store",
    "workflows.studies": "platform.tuning.study",
    "workflows.tables": "report.tables",
    "workflows.track": "platform.tracking.declustering",
    "workflows.tracking": "platform.tracking.run",
    "workflows.training": "platform.training.estimator",
    "workflows.tuning": "platform.tuning.trials",
    "workflows.ui": "platform.review.ui",
}


class _Finder:
    """Imports a module when its alias is asked for, so that both names give the same object."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        package, _dot, alias = name.partition(".")
        loader: Any = self
        return ModuleSpec(name, loader) if package == "quakesift" and alias in ALIASES else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        target = ALIASES[module.__name__.partition(".")[2]]
        sys.modules[module.__name__] = import_module(f"quakesift.{target}")


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.append(_Finder())

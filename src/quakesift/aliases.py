"""Other names under which modules import, since stored models and users' programs hold them.

The alias of a package also covers the modules in it.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

ALIASES = {
    "arrays": "numerics.arrays",
    "catalog.calendar": "io.values.calendar",
    "catalog.cells": "io.values.cells",
    "catalog.completeness": "completeness.usable",
    "catalog.download": "io.download",
    "catalog.frame": "io.frame",
    "catalog.merging": "io.merging",
    "catalog.overview": "report.overview",
    "catalog.quantities": "io.values.quantities",
    "catalog.reading": "io.reading",
    "catalog.remarks": "io.values.remarks",
    "catalog.scales": "io.values.scales",
    "catalog.selection": "io.selection",
    "catalog.times": "io.values.times",
    "catalog.twins": "catalog.duplicates",
    "catalog.writing": "io.writing",
    "declustering.checks": "evaluation.checks",
    "declustering.crosscheck": "declustering.second_opinion",
    "declustering.mixture": "neighbors.mixture",
    "declustering.novelty": "declustering.warnings",
    "detection": "completeness",
    "detection.blinding": "completeness.short_term",
    "detection.survey": "completeness.estimate",
    "etas.background": "etas.model.background",
    "etas.boundary": "etas.model.boundary",
    "etas.branching": "etas.simulation.branching",
    "etas.fit.alternation": "etas.fit.em",
    "etas.fit.multiscale": "etas.fit.background_map",
    "etas.fit.quick": "etas.fit.map_em",
    "etas.fit.shaped_pairs": "etas.fit.anisotropic_pairs",
    "etas.fit.shaping": "etas.fit.corrections_em",
    "etas.likelihood": "etas.fit.likelihood",
    "etas.model.full": "etas.model.full_form",
    "etas.model.shape": "etas.model.corrections",
    "etas.multiscale": "etas.fit.background_map",
    "etas.network": "etas.simulation.network",
    "etas.optimize": "etas.fit.optimize",
    "etas.pairs": "etas.fit.pairs",
    "etas.parents": "etas.fit.parents",
    "etas.posterior": "etas.simulation.posterior",
    "etas.quick": "etas.fit.map_em",
    "etas.residuals": "etas.fit.residuals",
    "etas.simulation.full": "etas.simulation.corrected",
    "etas.smoothing": "etas.model.smoothing",
    "etas.world": "etas.simulation.world",
    "fastmath": "numerics.fastmath",
    "forecasting.cautions": "forecasting.outlook.cautions",
    "forecasting.features": "forecasting.outlook.features",
    "forecasting.learned": "forecasting.outlook.learned",
    "forecasting.measurements": "forecasting.outlook.measurements",
    "forecasting.model": "forecasting.outlook.model",
    "forecasting.odds": "forecasting.outlook.odds",
    "forecasting.periods": "forecasting.outlook.periods",
    "forecasting.result": "forecasting.outlook.result",
    "forecasting.sequence": "forecasting.outlook.sequence",
    "forecasting.stock": "forecasting.loading",
    "forecasting.training": "forecasting.outlook.training",
    "forecasting.training.rivals": "forecasting.outlook.training.baselines",
    "forecasting.updating": "forecasting.outlook.updating",
    "forecasting.wording": "forecasting.outlook.wording",
    "jit": "numerics.jit",
    "learn.descent": "numerics.trees",
    "memory": "numerics.memory",
    "nestore": "forecasting.nestore",
    "nestore.cluster": "forecasting.core.cluster",
    "nestore.identification": "forecasting.core.identification",
    "nestore.mainshock": "forecasting.core.mainshock",
    "nestore.reasenberg_jones": "forecasting.core.reasenberg_jones",
    "nestore.rivals": "forecasting.nestore.baselines",
    "nestore.scores": "forecasting.core.scores",
    "nestore.settings": "forecasting.core.settings",
    "platform.evaluation.contest": "platform.evaluation.leaderboard",
    "platform.evaluation.contestants": "platform.evaluation.methods",
    "platform.evaluation.paired": "evaluation.paired",
    "platform.tracking.delivery.courier": "platform.tracking.delivery.uploader",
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
    "significance": "numerics.significance",
    "workflows.compare": "platform.review.compare",
    "workflows.compose": "platform.config.compose",
    "workflows.contest": "platform.evaluation.leaderboard",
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


def _present_name(name: str) -> str | None:
    package, *parts = name.split(".")
    for end in range(len(parts), 0, -1) if package == "quakesift" else ():
        if home := ALIASES.get(".".join(parts[:end])):
            return ".".join([package, home, *parts[end:]])
    return None


class _Finder:
    """Imports a module when its alias is asked for, so that both names give the same object."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        loader: Any = self
        present = _present_name(name)
        return ModuleSpec(name, loader) if present and find_spec(present) else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(_present_name(module.__name__)))


def install() -> None:
    """It goes first, or a module under a package's alias would be found and loaded again."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())

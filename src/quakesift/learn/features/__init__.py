"""The table of feature sets, and the definition that a model carries."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from quakesift.catalog.events import Events
from quakesift.errors import require, unknown
from quakesift.learn.features import forest, full, plugin, portable, sml
from quakesift.learn.features.table import Features
from quakesift.plugins import Table


class _Family(NamedTuple):
    compute: Callable[[Events], Features]
    columns: tuple[str, ...]
    default: tuple[str, ...]
    needs_cut: bool = True


def _from_plugin(name: str, function: Any) -> _Family:
    columns = plugin.columns_of(name, function)
    compute = partial(plugin.compute, name, function, columns)
    return _Family(compute, columns, columns, getattr(function, "mc", "auto") != "none")


# Saved models name these. Changing what a column means takes a new name, and the old one stays.
_OURS = {
    "forest": _Family(forest.compute, forest.COLUMNS, forest.FIVE),
    "portable": _Family(portable.compute, portable.COLUMNS, portable.COLUMNS),
    "full": _Family(full.compute, full.COLUMNS, full.COLUMNS, needs_cut=False),
    "sml": _Family(sml.compute, sml.COLUMNS, sml.COLUMNS),
}
FEATURE_SETS = Table("quakesift.features", _from_plugin, _OURS)


@dataclass(frozen=True)
class FeatureSet:
    """A feature set by name, and which of its columns to use; None means its usual ones."""

    name: str = "forest"
    columns: list[str] | None = None

    def __post_init__(self) -> None:
        if self.name not in FEATURE_SETS:
            raise unknown("feature set", self.name, FEATURE_SETS)
        require(self.names, "A feature set needs at least one column.")
        for column in self.names:
            if column not in FEATURE_SETS[self.name].columns:
                raise unknown(f"{self.name} feature", column, FEATURE_SETS[self.name].columns)

    @property
    def names(self) -> list[str]:
        return list(FEATURE_SETS[self.name].default if self.columns is None else self.columns)

    @property
    def mc(self) -> str:
        """What a model on these features does by default with events below completeness."""
        return "auto" if FEATURE_SETS[self.name].needs_cut else "none"

    def compute(self, events: Events) -> Features:
        features = FEATURE_SETS[self.name].compute(events)
        return replace(features, table=features.table[self.names])

"""The table of feature sets, and the definition that a model carries."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.errors import require, unknown
from quakesift.learn.features import forest, full, plugin, portable, sml
from quakesift.learn.features.table import Features
from quakesift.plugins import Table
from quakesift.settings import build_settings


class _Family(NamedTuple):
    """`compute` takes the completeness, and then the `settings` if the family has any."""

    compute: Callable[..., Features]
    columns: tuple[str, ...]
    default: tuple[str, ...]
    needs_cut: bool = True
    settings: type | None = None


def _from_plugin(name: str, function: Any) -> _Family:
    columns = plugin.columns_of(name, function)

    def compute(completeness: Completeness) -> Features:
        return plugin.compute(name, function, columns, completeness.events)

    return _Family(compute, columns, columns, getattr(function, "mc", "auto") != "none")


# Saved models name these. Changing what a column means takes a new name, and the old one stays.
_OURS = {
    "forest": _Family(forest.compute, forest.COLUMNS, forest.FIVE),
    "portable": _Family(portable.compute, portable.COLUMNS, portable.COLUMNS),
    "full": _Family(full.compute, full.COLUMNS, full.COLUMNS, False, full.FeatureSettings),
    "sml": _Family(sml.compute, sml.COLUMNS, sml.COLUMNS),
}
FEATURE_SETS = Table("quakesift.features", _from_plugin, _OURS)


@dataclass(frozen=True)
class FeatureSet:
    """The features, which are the numbers that a model reads about each event.

    Parameters
    ----------
    name
        The feature set: `forest`, `portable`, `full`, `sml`, or that of a plug-in.
    columns
        Which of the set's columns to use. If unset, its usual ones are used.
    settings
        For the set `full` alone, the settings of its ETAS fit, as in
        `features.settings.map_gap=0.02`. They are the default method's, without `trees` and the
        three that end a sequence. The model keeps them in its file.
    """

    name: str = "forest"
    columns: list[str] | None = None
    settings: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.name not in FEATURE_SETS:
            raise unknown("feature set", self.name, FEATURE_SETS)
        require(self.names, "A feature set needs at least one column.")
        for column in self.names:
            if column not in FEATURE_SETS[self.name].columns:
                raise unknown(f"{self.name} feature", column, FEATURE_SETS[self.name].columns)
        require(
            FEATURE_SETS[self.name].settings or not self.settings,
            f"The feature set {self.name} has no settings.",
        )
        self.all_settings()

    @classmethod
    def named(cls, feature_set: "Named") -> "FeatureSet":
        return cls(feature_set) if isinstance(feature_set, str) else feature_set

    def all_settings(self) -> dict[str, Any]:
        """With the defaults filled in, as a model's file holds them."""
        kind = FEATURE_SETS[self.name].settings
        return {} if kind is None else dict(vars(build_settings(kind, self.settings)))

    @property
    def names(self) -> list[str]:
        return list(FEATURE_SETS[self.name].default if self.columns is None else self.columns)

    @property
    def mc(self) -> str:
        """What a model on these features does by default with events below completeness."""
        return "auto" if FEATURE_SETS[self.name].needs_cut else "none"

    def compute_all(self, completeness: Completeness) -> Features:
        """Every column of the set, for the events of `completeness`."""
        family = FEATURE_SETS[self.name]
        settings: list[Any] = (
            [build_settings(family.settings, self.settings)] if family.settings else []
        )
        return family.compute(completeness, *settings)

    def compute(self, events: Events, completeness: Completeness | None = None) -> Features:
        """The chosen columns. `completeness` is that of `events`, if it is at hand."""
        features = self.compute_all(completeness or Completeness(events))
        return replace(features, table=features.table[self.names])


# A feature set, or its name for one with the usual columns and settings.
Named = FeatureSet | str

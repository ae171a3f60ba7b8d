"""The table of methods. A method is a module with `Settings` and `run`, and one entry here.

Another package adds a function by an entry point in the group `quakesift.methods`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from quakesift.catalog.events import Events
from quakesift.completeness.estimate import Completeness
from quakesift.declustering.methods import (
    etas,
    gardner_knopoff,
    learned,
    nn_thinning,
    nn_threshold,
    plugin,
    reasenberg,
    sml,
)
from quakesift.declustering.outcome import Outcome
from quakesift.plugins import Table


class Method(NamedTuple):
    run: Callable[[Events, Completeness, Any, int], Outcome]
    settings: type
    mc: str
    references: tuple[str, ...]


def _from_plugin(name: str, function: Any) -> Method:
    def run(events: Events, completeness: Completeness, settings: Any, seed: int) -> Outcome:
        return plugin.run(name, function, events, settings, seed)

    return Method(run, plugin.settings_of(name, function), getattr(function, "mc", "auto"), ())


_FOREST = "Aden-Antoniów, Frank & Seydoux (2022), random forest declustering"
_ETAS = "Zhuang, Ogata & Vere-Jones (2002), stochastic declustering"
_NEIGHBORS = "Zaliapin, Gabrielov, Keilis-Borok & Wong (2008), nearest-neighbour proximity"
_THINNING = "Zaliapin & Ben-Zion (2020), nearest-neighbour declustering"
_SML = "Shcherbakov & Kothari (2025), declustering by supervised machine learning"
_WINDOWS = "Gardner & Knopoff (1974), aftershock windows"
_LINKS = "Reasenberg (1985), linked clusters"

DEFAULT_METHOD = "learned"
_OURS = {
    "learned": Method(learned.run, learned.Settings, "none", (_FOREST, _ETAS, _NEIGHBORS)),
    "sml": Method(sml.run, sml.Settings, "auto", (_SML, _ETAS)),
    "etas": Method(etas.run, etas.Settings, "auto", (_ETAS,)),
    "nn-threshold": Method(nn_threshold.run, nn_threshold.Settings, "auto", (_NEIGHBORS,)),
    "nn-thinning": Method(nn_thinning.run, nn_thinning.Settings, "auto", (_THINNING,)),
    "gardner-knopoff": Method(gardner_knopoff.run, gardner_knopoff.Settings, "none", (_WINDOWS,)),
    "reasenberg": Method(reasenberg.run, reasenberg.Settings, "none", (_LINKS,)),
}
METHODS = Table("quakesift.methods", _from_plugin, _OURS)

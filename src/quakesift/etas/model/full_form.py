"""What a fit of the full form holds beyond the classic parameters, and its part of the file."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from quakesift.catalog.events import Events
from quakesift.completeness.zones import Zones
from quakesift.errors import require
from quakesift.etas.model.corrections import (
    CONTEXTS,
    DELAYS,
    KINDS,
    LAYERS,
    RINGS,
    Contexts,
    KernelCorrections,
)
from quakesift.numerics.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class FullForm:
    """In zone k, triggering is `seen[k][n]` times the usual from `since_us[k][n]` on.

    The shares and `layer_depths_km` describe the fitted events, for simulation.
    """

    corrections: KernelCorrections
    zones: Zones
    since_us: list[Ints]
    seen: list[Floats]
    layer_shares: Floats
    layer_depths_km: Floats
    context_shares: Floats

    @property
    def average_corrections(self) -> KernelCorrections:
        """Simulated events have no nearest neighbour yet, so they take the mean of the contexts."""
        table = self.corrections.table.reshape(CONTEXTS, -1, DELAYS, RINGS)
        mean = np.tile(np.einsum("c,ckdr->kdr", self.context_shares, table), (CONTEXTS, 1, 1))
        return replace(self.corrections, table=mean, contexts=Contexts())

    def seen_at(self, events: Events) -> tuple[Floats, Floats]:
        """The factor in each event's zone at its own time, and at the end of the fit."""
        zone, then, now = self.zones.of(events), *np.ones((2, len(events)))
        for number, (since_us, seen) in enumerate(zip(self.since_us, self.seen, strict=True)):
            step = np.searchsorted(since_us[1:], events.time_us[zone == number], "right")
            then[zone == number], now[zone == number] = seen[step], seen[-1]
        return then, now

    def to_document(self) -> dict[str, Any]:
        corrections = self.corrections
        return {
            "productivity_prior": corrections.productivity_prior,
            "rupture_prior": corrections.rupture_prior,
            "trend": [corrections.trend.real, corrections.trend.imag],
            "coupling": corrections.coupling.tolist(),
            "layer_shares": self.layer_shares.tolist(),
            "layer_depths_km": self.layer_depths_km.tolist(),
            "meridian": self.zones.meridian,
            "splits": self.zones.splits,
            "since_us": [each.tolist() for each in self.since_us],
            "seen": [each.tolist() for each in self.seen],
            "contexts": corrections.contexts._asdict(),
            "context_shares": self.context_shares.tolist(),
            "table": [
                [float(f"{x:.6g}") for x in kind] for kind in corrections.table.reshape(KINDS, -1)
            ],
        }

    @classmethod
    def from_document(cls, document: dict[str, Any]) -> "FullForm":
        table, coupling, shares, depths, mix = (
            np.array(document[name], float)
            for name in ("table", "coupling", "layer_shares", "layer_depths_km", "context_shares")
        )
        splits = tuple((int(old), int(axis), float(at)) for old, axis, at in document["splits"])
        since_us: list[Ints] = [np.array(each, np.int64) for each in document["since_us"]]
        seen = [np.array(each, float) for each in document["seen"]]
        priors = [document[f"{name}_prior"] for name in ("productivity", "rupture")]
        trend = complex(*document["trend"])
        contexts = Contexts(**document["contexts"])
        # The kernels do not check subscripts.
        require(
            table.shape == (KINDS, DELAYS * RINGS)
            and mix.shape == (CONTEXTS,)
            and len(contexts.days) == len(contexts.km) == 2
            and contexts.floor_km > 0
            and coupling.shape == (LAYERS, LAYERS)
            and shares.shape == depths.shape == (LAYERS,)
            and all(np.all(np.isfinite(x) & (x >= 0)) for x in (table, coupling, shares, *seen))
            and all(prior is None or prior > 0 for prior in priors)
            and abs(trend) < 1
            and all(0 <= axis <= 2 for _, axis, _ in splits)
            and len(seen) == len(splits) + 1
            and [len(each) or None for each in since_us] == [len(each) for each in seen],
            "its full form is damaged",
        )
        corrections = KernelCorrections(
            table.reshape(KINDS, DELAYS, RINGS), coupling, priors[0], priors[1], trend, contexts
        )
        return cls(
            corrections,
            Zones(float(document["meridian"]), splits),
            since_us,
            seen,
            shares,
            depths,
            mix,
        )

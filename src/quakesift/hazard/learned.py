"""The learned map: each past earthquake's weight and kernel widths follow from its traits."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import expit

from quakesift.errors import InputError
from quakesift.files import write_json
from quakesift.hazard.traits import TRAITS
from quakesift.numerics.arrays import Floats

FORMAT_VERSION = 1
COUNTS = ("mainshocks", "all")
PACKAGED = Path(__file__).parents[1] / "assets" / "map.json"
WIDTH_LIMITS_KM = 0.1, 1000.0


@dataclass(frozen=True, eq=False)
class KernelRule:
    """Each event has a narrow and a wide power-law kernel.

    The logarithms of their weights and widths are linear in its traits: `weights` and `widths`
    have a row for each kernel, and a column for each trait and a last one for the constant. A share
    `floor` of the rate is spread evenly.
    """

    weights: Floats
    widths: Floats
    exponent: float
    floor: float

    def kernels(self, traits: Floats) -> tuple[Floats, Floats]:
        """Weights and widths in km, with a row for each kernel and a column for each event."""
        log_weight, log_width = (
            each[:, :-1] @ traits.T + each[:, -1:] for each in (self.weights, self.widths)
        )
        return np.exp(log_weight - log_weight.max()), np.exp(
            np.clip(log_width, *np.log(WIDTH_LIMITS_KM))
        )

    @classmethod
    def from_vector(cls, vector: Floats) -> "KernelRule":
        """Any real numbers give a valid rule."""
        weights, widths = vector[:-2].reshape(2, 2, len(TRAITS) + 1)
        return cls(weights, widths, 1 + float(np.exp(vector[-2])), float(expit(vector[-1])))

    def to_json(self) -> dict[str, Any]:
        def named(row: Floats) -> dict[str, float]:
            return dict(zip((*TRAITS, "constant"), row.round(4).tolist(), strict=True))

        return {
            "kernels": [
                {"log_weight": named(weight), "log_width_km": named(width)}
                for weight, width in zip(self.weights, self.widths, strict=True)
            ],
            "exponent": round(self.exponent, 4),
            "floor": float(f"{self.floor:.3g}"),
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "KernelRule":
        weights, widths = (
            np.array([[k[part][name] for name in (*TRAITS, "constant")] for k in stored["kernels"]])
            for part in ("log_weight", "log_width_km")
        )
        rule = cls(weights * 1.0, widths * 1.0, float(stored["exponent"]), float(stored["floor"]))
        is_finite = weights.ndim == 2 and np.isfinite([rule.weights, rule.widths]).all()
        if not (is_finite and 1 < rule.exponent <= 4 and 0 <= rule.floor <= 1):
            raise ValueError("a value is out of range")
        return rule


def save_rules(rules: dict[str, KernelRule], about: dict[str, Any], path: Path) -> None:
    stored = {count: rule.to_json() for count, rule in rules.items()}
    write_json(path, {"format_version": FORMAT_VERSION, "learned_from": about, "rules": stored})


def load_rule(count: str, path: str | os.PathLike[str] | None = None) -> KernelRule:
    """The rule for a map of mainshocks or of all events, by default the packaged one."""
    try:
        stored = json.loads(Path(path or PACKAGED).expanduser().read_text("utf-8"))
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError(f"The map rules in {path} need a newer quakesift.")
        return KernelRule.from_json(stored["rules"][count])
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"Cannot read map rules from {path} ({error}). Give the map.json that "
            "`quakesift run experiment=map_tuning` writes."
        ) from None

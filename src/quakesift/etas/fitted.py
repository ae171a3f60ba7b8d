"""A fitted ETAS model, and its JSON file."""

import json
import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quakesift.arrays import Floats
from quakesift.catalog.events import MICROSECONDS_PER_DAY, format_time
from quakesift.catalog.geometry import to_latlon, to_xyz
from quakesift.catalog.region import Region
from quakesift.errors import InputError, require
from quakesift.etas.fit.likelihood import NAMES
from quakesift.etas.fit.residuals import uniformity_p_value
from quakesift.etas.model.background import BackgroundMap
from quakesift.etas.model.smoothing import Gaussians
from quakesift.etas.model.triggering import GutenbergRichter, Triggering
from quakesift.etas.simulation.branching import Branching
from quakesift.etas.simulation.catalogs import simulate_process
from quakesift.files import write_text

FORMAT = "quakesift-etas-fit"
FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class EtasFit:
    """`mu` scales a background map that is normalised to the catalog's own rate, so it is near 1.

    `approximation_error` is how far all pairs would move the worst parameter, in standard
    errors; None means that all pairs were used. Standard errors take the map as given.
    `p_background` is in time order, and indexed by the position of each row that was used.
    """

    mu: float
    triggering: Triggering
    standard_errors: dict[str, float]
    log_likelihood: float
    converged: bool
    on_bound: tuple[str, ...]
    approximation_error: float | None
    expected_background: float
    magnitudes: GutenbergRichter
    start_us: int
    end_us: int
    background: BackgroundMap
    transformed_times: Floats
    p_background: pd.Series
    settings: dict[str, Any]

    @property
    def parameters(self) -> dict[str, float]:
        return {"mu": self.mu} | {name: getattr(self.triggering, name) for name in NAMES[1:]}

    @property
    def n_target(self) -> int:
        return len(self.transformed_times)

    @property
    def branching_ratio(self) -> float:
        """Direct aftershocks of the average event, over all time."""
        model = self.triggering
        return model.A * self.magnitudes.mean_of_exponential(model.alpha, model.m0)

    @property
    def branching_ratio_in_period(self) -> float:
        days = (self.end_us - self.start_us) / MICROSECONDS_PER_DAY
        return self.triggering.branching_ratio(self.magnitudes, days)

    @property
    def residual_p_value(self) -> float:
        """Kolmogorov-Smirnov test that the gaps in transformed time are unit exponentials."""
        return uniformity_p_value(-np.expm1(-np.diff(self.transformed_times)))

    @property
    def warnings(self) -> list[str]:
        found = []
        if not self.converged:
            found.append("The ETAS fit did not converge. Raise max_rounds, or raise mc.")
        if self.on_bound:
            found.append(
                f"The ETAS fit ended on the bound of {' and '.join(self.on_bound)}: the catalog "
                "does not settle that value, and it has no standard error."
                + (" As p nears 1, A grows without limit." if "p" in self.on_bound else "")
            )
        elif math.isnan(self.standard_errors["mu"]):
            found.append("The likelihood is flat in some direction: there are no standard errors.")
        if self.branching_ratio >= 1:
            found.append(
                f"The fitted model is explosive: its branching ratio is {self.branching_ratio:.2f} "
                f"over all time, and {self.branching_ratio_in_period:.2f} within the target period."
            )
        return found

    def simulate(self, seed: Any = 0, *, posterior: bool = True) -> pd.DataFrame:
        """A labelled catalog over the target period and region, starting without a history."""
        require(
            self.branching_ratio_in_period < 1,
            f"The fit cannot be simulated: it is explosive, with a branching ratio of "
            f"{self.branching_ratio_in_period:.2f} within its period. Fit again with a higher mc.",
        )
        process = Branching(self.triggering, self.magnitudes, self.background.region)
        rng = np.random.default_rng(seed)
        return simulate_process(
            process, self.background, self.start_us, self.end_us, rng, posterior=posterior
        )

    def to_json(self) -> str:
        """One key a line, with the long lists last."""
        latitude, longitude = to_latlon(self.background.kernels.xyz)
        document = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "parameters": self.parameters,
            "standard_errors": {name: _finite(v) for name, v in self.standard_errors.items()},
            "log_likelihood": self.log_likelihood,
            "converged": self.converged,
            "n_target": self.n_target,
            "expected_background": self.expected_background,
            "branching_ratio": self.branching_ratio,
            "branching_ratio_in_period": self.branching_ratio_in_period,
            "residual_p_value": self.residual_p_value,
            "on_bound": self.on_bound,
            "approximation_error": _finite(self.approximation_error),
            "warnings": self.warnings,
            "m0": self.triggering.m0,
            "magnitudes": vars(self.magnitudes),
            "start": format_time(self.start_us, "us"),
            "end": format_time(self.end_us, "us"),
            "settings": self.settings,
            "region": self.background.region.vertices,
            "transformed_times": self.transformed_times.round(6).tolist(),
            "rows": self.p_background.index.tolist(),
            "p_background": self.p_background.round(8).tolist(),
            "background": {
                "latitude": latitude.round(7).tolist(),
                "longitude": longitude.round(7).tolist(),
                "width_km": self.background.kernels.width_km.tolist(),
                "per_day": self.background.per_day.tolist(),
            },
        }
        lines = [f'  "{key}": {json.dumps(value)}' for key, value in document.items()]
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        write_text(path, self.to_json())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "EtasFit":
        try:
            document = json.loads(Path(path).read_text(encoding="utf-8-sig"))
            require(document["format"] == FORMAT, "it holds something else")
            require(document["format_version"] <= FORMAT_VERSION, "it needs a newer quakesift")
            return cls._from_document(document)
        except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
            cause = f"it has no {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
            raise InputError(f"Cannot read {path} as an ETAS fit: {cause}.") from None

    @classmethod
    def _from_document(cls, document: dict[str, Any]) -> "EtasFit":
        parameters = dict(document["parameters"])
        kernels = {name: np.array(column, float) for name, column in document["background"].items()}
        start_us, end_us = (
            int(np.datetime64(document[name].rstrip("Z"), "us").astype(np.int64))
            for name in ("start", "end")
        )
        return cls(
            mu=parameters.pop("mu"),
            triggering=Triggering.from_productivity(m0=document["m0"], **parameters),
            standard_errors={
                name: math.nan if value is None else value
                for name, value in document["standard_errors"].items()
            },
            log_likelihood=document["log_likelihood"],
            converged=document["converged"],
            on_bound=tuple(document["on_bound"]),
            approximation_error=document["approximation_error"],
            expected_background=document["expected_background"],
            magnitudes=GutenbergRichter(**document["magnitudes"]),
            start_us=start_us,
            end_us=end_us,
            background=BackgroundMap(
                Region(tuple(map(tuple, document["region"]))),
                Gaussians(to_xyz(kernels["latitude"], kernels["longitude"]), kernels["width_km"]),
                kernels["per_day"],
            ),
            transformed_times=np.array(document["transformed_times"], float),
            p_background=pd.Series(document["p_background"], document["rows"], name="p_background"),
            settings=document["settings"],
        )


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None

"""A fitted ETAS model."""

import math
import os
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from quakesift.catalog.events import MICROSECONDS_PER_DAY, Events
from quakesift.catalog.geometry import to_latlon, to_xyz
from quakesift.catalog.magnitudes import at_least
from quakesift.completeness.usable import usable_events
from quakesift.errors import require
from quakesift.etas import fit_file
from quakesift.etas.fit.likelihood import NAMES
from quakesift.etas.fit.residuals import uniformity_p_value
from quakesift.etas.model.background import BackgroundMap, area_km2, box_area_km2
from quakesift.etas.model.boundary import Boundary
from quakesift.etas.model.corrections import KernelCorrections
from quakesift.etas.model.full_form import FullForm
from quakesift.etas.model.intensity import Intensity, triggered
from quakesift.etas.model.triggering import GutenbergRichter, Triggering
from quakesift.etas.simulation.branching import Branching
from quakesift.etas.simulation.corrected import FullBranching, branching_ratio
from quakesift.etas.simulation.process import History, simulate_process
from quakesift.files import write_text
from quakesift.io.frame import as_catalog
from quakesift.numerics.arrays import Floats, Ints

if TYPE_CHECKING:
    from quakesift.forecasting.regional.result import RegionalForecast


@dataclass(frozen=True, eq=False)
class EtasFit:
    """A fitted ETAS model, which can forecast, simulate and be saved.

    `mu` scales a background map that is normalised to the catalog's own rate, so it is near 1.

    Attributes
    ----------
    parameters : dict
        `mu`, `A`, `alpha`, `c` (days), `p`, `D` (km), `q` and `gamma`.
    standard_errors : dict
        Those of the parameters, which take the background map as given. The full form has none.
    log_likelihood : float
        In the full form it judges each event given all the others, so compare fits by `score`.
    converged : bool
        Whether the fit converged.
    on_bound : tuple of str
        The parameters that ended on a bound.
    n_target, expected_background : int, float
        The number of events that were fitted, and how many are expected to be background.
    p_background : pandas.Series
        Each used event's probability, in time order and indexed by the position of its row.
    branching_ratio, branching_ratio_in_period : float
        The direct aftershocks of the average event, over all time and within the period's length.
        In the full form both are the latter.
    transformed_times, residual_p_value : ndarray, float
        In the classic form, the expected count before each fitted event, and a test that its
        gaps are exponential.
    approximation_error : float or None
        A large catalog is fitted on a sample of its pairs. This is how far all pairs would move
        the worst parameter, in standard errors. It is None if all pairs were used.
    full : FullForm or None
        The further parts of the full form. It is None for the classic form.
    warnings : list of str
        The reasons to doubt the fit.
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
    full: FullForm | None = None
    cautions: tuple[str, ...] = ()

    @property
    def parameters(self) -> dict[str, float]:
        """`mu`, `A`, `alpha`, `c` (days), `p`, `D` (km), `q` and `gamma`.

        The full form allows p below 1, so its A counts aftershocks within the period.
        """
        model = self.triggering
        values = {"mu": self.mu} | {name: getattr(model, name) for name in NAMES[1:]}
        if self.full is not None:
            values["A"] = float(model.offspring(np.array(model.m0), 0.0, self.days))
        return values

    @property
    def days(self) -> float:
        return (self.end_us - self.start_us) / MICROSECONDS_PER_DAY

    @property
    def n_target(self) -> int:
        return len(self.transformed_times if self.full is None else self.p_background)

    @property
    def branching_ratio(self) -> float:
        """Direct aftershocks of the average event, over all time or the full form's period."""
        model = self.triggering
        if self.full is not None:
            return self.branching_ratio_in_period
        return model.A * self.magnitudes.mean_of_exponential(model.alpha, model.m0)

    @property
    def branching_ratio_in_period(self) -> float:
        if self.full is not None:
            return branching_ratio(
                self.latest_triggering, self.full.average_corrections, self.magnitudes, self.days
            )
        return self.triggering.branching_ratio(self.magnitudes, self.days)

    @property
    def latest_triggering(self) -> Triggering:
        """The triggering that the network saw at the end, on average over its zones."""
        seen = 1.0 if self.full is None else float(np.mean([each[-1] for each in self.full.seen]))
        return replace(self.triggering, K=self.triggering.K * seen)

    @property
    def residual_p_value(self) -> float:
        """Kolmogorov-Smirnov test that the gaps in transformed time are unit exponentials."""
        if self.full is not None:
            return math.nan
        return uniformity_p_value(-np.expm1(-np.diff(self.transformed_times)))

    @property
    def warnings(self) -> list[str]:
        found = list(self.cautions)
        if not self.converged:
            rounds = "max_rounds" if self.full is None else "rounds"
            found.append(f"The ETAS fit did not converge. Raise {rounds}, or raise mc.")
        if self.on_bound:
            found.append(
                f"The ETAS fit ended on the bound of {' and '.join(self.on_bound)}: the catalog "
                "does not settle that value, and it has no standard error."
                + (" As p nears 1, A grows without limit." if "p" in self.on_bound else "")
            )
        elif self.full is None and math.isnan(self.standard_errors["mu"]):
            found.append("The likelihood is flat in some direction: there are no standard errors.")
        if self.full is None and self.branching_ratio >= 1:
            found.append(
                f"The fitted model is explosive: its branching ratio is {self.branching_ratio:.2f} "
                f"over all time, and {self.branching_ratio_in_period:.2f} within the target period."
            )
        return found

    def history(self, events: Events) -> Events:
        """The events that the fit speaks of: from its magnitude up, and inside its region."""
        inside = self.background.region.contains(events.latitude, events.longitude)
        return events.take(inside & at_least(events.magnitude, self.triggering.m0))

    def rate(self, catalog: Any, at: Any) -> Floats:
        """Events per day and km² at each row of `at`, given the earlier events of `catalog`.

        Outside the fit's region there is no background, and events there trigger nothing.

        Parameters
        ----------
        catalog : DataFrame or path
            The events that may trigger.
        at : DataFrame
            The times and places, with the columns `time`, `latitude` and `longitude`.

        Returns
        -------
        ndarray
            One rate for each row of `at`.

        References
        ----------
        Ogata (1998) calls this the conditional intensity.

        Examples
        --------
        >>> import quakesift
        >>> catalog = quakesift.read_catalog(quakesift.sample_path())
        >>> fit = quakesift.fit_etas(catalog, mc=4.5, end="2019-07-01")
        >>> import pandas as pd
        >>> at = pd.DataFrame({"time": ["2019-07-04", "2019-07-07"]})
        >>> before, after = fit.rate(catalog, at.assign(latitude=35.77, longitude=-117.6))
        >>> bool(after > 1000 * before)
        True
        """
        return self._at_rows(catalog, at).rate

    def total_rate(self, catalog: Any, at: Any) -> Floats:
        """`rate` summed over the whole plane, per day, at the times of `at`.

        Parameters
        ----------
        catalog, at
            As for `rate`.

        Returns
        -------
        ndarray
            One rate for each row of `at`.

        Examples
        --------
        >>> import quakesift
        >>> catalog = quakesift.read_catalog(quakesift.sample_path())
        >>> fit = quakesift.fit_etas(catalog, mc=4.5, end="2019-07-01")
        >>> import pandas as pd
        >>> at = pd.DataFrame({"time": ["2019-07-04"], "latitude": 35.77, "longitude": -117.6})
        >>> bool(fit.total_rate(catalog, at)[0] < 0.2)
        True
        """
        return self._at_rows(catalog, at).total_rate

    def forecast(
        self,
        catalog: Any,
        as_of: Any = None,
        days: float = 1.0,
        *,
        from_magnitude: float = 5.0,
        cells: Any = None,
        cell_size: float | None = None,
        **settings: Any,
    ) -> "RegionalForecast":
        """Forecast how many earthquakes the coming days will bring, and where.

        It is a research forecast, not an official warning.

        Parameters
        ----------
        catalog : DataFrame or path
            The events so far. Those after `as_of` are ignored.
        as_of : time, optional
            The start of the period, in UTC. By default it is the catalog's last event.
        days : float
            The length of the period.
        from_magnitude : float
            The least magnitude that is counted, as the catalog lists it.
        cells : DataFrame or path, optional
            The `longitude` and `latitude` of cell centres. By default cells cover the fit's region.
        cell_size : float, optional
            In degrees. The default is 0.1, unless the region is very small or very large.
        **settings
            `max_magnitude` is the largest that can come: 8, or half a unit above the largest known.
            `n_catalogs` is the number of simulations, and `seed` seeds them. `spread` is the
            relative error of the rate that the ranges allow for.

        Returns
        -------
        RegionalForecast
            `counts` has the probability, mean, median and 95% range by magnitude. `grid` has the
            `expected` number in each cell, and `catalogs` has the simulated events.

        References
        ----------
        Helmstetter, Kagan & Jackson (2006); Savran et al. (2020).

        Examples
        --------
        >>> import quakesift
        >>> catalog = quakesift.read_catalog(quakesift.sample_path())
        >>> fit = quakesift.fit_etas(catalog, mc=4.5, end="2019-07-01")
        >>> ahead = fit.forecast(catalog, as_of="2019-07-07", days=7)
        >>> ahead.counts["min_magnitude"].tolist()
        [5.0, 6.0, 7.0]
        >>> ahead.grid.nlargest(1, "expected")["latitude"].round().tolist()
        [36.0]
        """
        from quakesift.forecasting.regional.run import forecast_from_fit

        settings |= {"days": days, "from_magnitude": from_magnitude}
        return forecast_from_fit(self, catalog, as_of, cells, cell_size, settings)

    def _at_rows(self, catalog: Any, at: Any) -> Intensity:
        names = ["time", "latitude", "longitude"]
        require(
            isinstance(at, pd.DataFrame) and all(name in at for name in names),
            "at must be a DataFrame with the columns time, latitude and longitude.",
        )
        rows = as_catalog(at[names].assign(magnitude=0.0))
        require(
            rows.notna().all(axis=None), "Every row of at needs a time, latitude and longitude."
        )
        time_us = rows["time"].to_numpy(dtype="datetime64[us]").view(np.int64)
        xyz = to_xyz(rows["latitude"].to_numpy(), rows["longitude"].to_numpy())
        if not len(catalog := as_catalog(catalog)):
            return self.intensity(Events.from_frame(catalog), time_us, xyz)
        return self.intensity(self.history(usable_events(catalog, None).events), time_us, xyz)

    def intensity(self, events: Events, time_us: Ints, xyz: Floats) -> Intensity:
        corrections = KernelCorrections.plain() if self.full is None else self.full.corrections
        seen = (np.ones(len(events)),) * 2 if self.full is None else self.full.seen_at(events)
        density = self.background.density
        rate, total_rate, count = triggered(
            self.triggering, corrections, events, density(events.xyz), seen, time_us, xyz
        )
        inside = self.background.region.contains(*to_latlon(xyz))
        per_day, days = self._background_per_day, (time_us - self.end_us) / MICROSECONDS_PER_DAY
        return Intensity(
            np.maximum(rate + inside * density(xyz), 1e-300),
            total_rate + per_day,
            count + per_day * days,
        )

    @cached_property
    def _background_per_day(self) -> float:
        """Inside the region."""
        map = self.background
        share = Boundary(map.region, map.kernels.xyz).gaussian_share(map.kernels.mean_km)
        floor = map.uniform_per_day * area_km2(map.region) / box_area_km2(map.region)
        return float((map.per_day * share).sum() + floor)

    def simulate(self, seed: Any = 0, *, posterior: bool = True) -> pd.DataFrame:
        """A labelled catalog over the target period and region, starting without a history.

        Parameters
        ----------
        seed : int
            Seeds every random draw.
        posterior : bool
            Add `true_p_background`, which visits all pairs of events.

        Returns
        -------
        DataFrame
            As from `quakesift.simulate`.

        Examples
        --------
        >>> import quakesift
        >>> catalog = quakesift.read_catalog(quakesift.sample_path())
        >>> fit = quakesift.fit_etas(catalog, mc=4.5, end="2019-07-01")
        >>> "true_background" in fit.simulate(seed=1)
        True
        """
        require(
            self.branching_ratio_in_period < 1,
            f"The fit cannot be simulated: it is explosive, with a branching ratio of "
            f"{self.branching_ratio_in_period:.2f} within its period. Fit again with a higher mc.",
        )
        common = self.latest_triggering, self.magnitudes, self.background.region
        span = self.background, self.start_us, self.end_us, np.random.default_rng(seed)
        if (full := self.full) is None:
            return simulate_process(Branching(*common), *span, posterior=posterior)
        process = FullBranching(
            *common, corrections=full.average_corrections, layer_depths_km=full.layer_depths_km
        )
        history = History(depths_km=full.layer_depths_km, depth_shares=full.layer_shares)
        catalog = simulate_process(process, *span, history, posterior=False)
        if posterior and len(events := Events.from_frame(catalog)):
            rate = self.background.density(events.xyz)
            total = rate + process.triggered_rate(events)
            catalog["true_p_background"] = pd.Series(rate / total, events.row)
        return (
            catalog
            if full.corrections.has_layers
            else catalog.drop(columns="depth", errors="ignore")
        )

    def to_json(self) -> str:
        """One key a line, with the long lists last."""
        return fit_file.to_json(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fit as JSON, whole or not at all.

        Parameters
        ----------
        path : path
            The file to write.

        Examples
        --------
        >>> import quakesift
        >>> catalog = quakesift.read_catalog(quakesift.sample_path())
        >>> fit = quakesift.fit_etas(catalog, mc=4.5, end="2019-07-01")
        >>> fit.save("fit.json")
        >>> fit.load("fit.json").parameters["p"] == fit.parameters["p"]
        True
        """
        write_text(path, self.to_json())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "EtasFit":
        """Read a fit that `save` or `quakesift fit-etas` wrote. `save` has an example.

        Parameters
        ----------
        path : path
            The file to read.

        Returns
        -------
        EtasFit
        """
        return fit_file.load(cls, path)

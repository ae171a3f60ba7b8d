"""Warnings about a catalog as a whole: much of it cannot be used, or it is several catalogs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from quakesift.catalog.columns import MERGED_INTO
from quakesift.catalog.event_types import is_earthquake
from quakesift.catalog.status import labels_where
from quakesift.io.reading.roles import fold
from quakesift.io.values.remarks import is_large_share, plural, show
from quakesift.numerics.arrays import Bools

_CATALOG_NUMBERS = (
    *("catalogid", "catalogueid", "catid", "catalog", "catalogue", "catalognumber", "sesid"),
    *("sim", "simid", "simulation", "simulationid", "realization", "realisation", "rlz", "rlzid"),
)
# A revision may well lower a magnitude by less than this.
_REVISED_BY = 0.5


def losses(catalog: pd.DataFrame, status: np.ndarray, merging: bool) -> Iterator[str]:
    """A sentence if many rows cannot be used, and one if the largest event is among them."""
    is_meant = catalog[MERGED_INTO].notna().to_numpy() if MERGED_INTO in catalog else False
    unused = (status != "used") & ~((status == "duplicate") & (is_meant | merging))
    if not unused.any():
        return
    if is_large_share(int(unused.sum()), len(catalog)):
        yield (
            f"{unused.sum():,} of {plural(len(catalog), 'row')} cannot be used. The commonest "
            f"cause is {_cause(catalog[unused], status[unused])}."
        )
    sizes = catalog["magnitude"].fillna(-np.inf).to_numpy() - _REVISED_BY * (status == "duplicate")
    row = int(np.where(unused, sizes, -np.inf).argmax())
    if unused[row] and not unused.all() and sizes[row] > sizes[~unused].max():
        yield (
            f"The largest event, M {catalog['magnitude'].iloc[row]:g} in row {row + 1:,} of the "
            f"catalog, cannot be used. The cause is {_cause(catalog.iloc[[row]], status[[row]])}."
        )


def _cause(rows: pd.DataFrame, status: np.ndarray) -> str:
    def lacking(what: str, pairs: str) -> str:
        return f"a blank {what}. If another column holds it, give --columns {pairs}"

    blank = rows[["time", "latitude", "longitude", "magnitude"]].isna().to_numpy()
    other = status == "not_earthquake"
    causes: dict[str, Bools] = {
        lacking("magnitude", "magnitude=NAME"): blank[:, 3],
        lacking("position", "latitude=NAME,longitude=NAME"): blank[:, 1] | blank[:, 2],
        lacking("time", "time=NAME"): blank[:, 0],
        "another row with the same time and place, or the same id, as where files overlap or "
        "times were rounded": status == "duplicate",
    }
    if "event_type" in rows:
        typed = other & labels_where(rows["event_type"], lambda label: not is_earthquake(label))
        if typed.any():
            label = show(rows["event_type"][typed].mode().iloc[0])
            remedy = "If that column means something else, rename it"
            causes[f"an event type such as {label}, which is no earthquake. {remedy}"] = typed
        other = other & ~typed
    causes["a status of deleted or rejected"] = other
    return max(causes, key=lambda cause: causes[cause].sum())


def stacked_catalogs(catalog: pd.DataFrame) -> Iterator[str]:
    """A sentence if a column numbers catalogs that cover the same time, as simulations do."""
    for name in catalog.columns:
        if fold(str(name)) not in _CATALOG_NUMBERS:
            continue
        labels = catalog[name]
        is_vague = fold(str(name)) in ("catalog", "catalogue")
        # Under such a name, words are agencies.
        if is_vague and not all(str(label).strip().isdigit() for label in labels.dropna().head(50)):
            continue
        spans = catalog["time"].groupby(labels, sort=False).agg(["min", "max"]).dropna()
        overlaps = (spans["min"] < spans["max"].shift()) & (spans["max"] > spans["min"].shift())
        # Catalogs of an event or two overlap little, but they do come in no order of time.
        onward = spans["min"] > spans["min"].shift()
        shuffled = min(onward.sum(), len(spans) - 1 - onward.sum())
        if 1 < len(spans) < labels.count() and max(overlaps.sum(), shuffled) >= len(spans) / 4:
            yield (
                f"{show(name)} numbers {len(spans):,} catalogs of the same period, as in a set of "
                "simulations. Taken for one, they give wrong rates and clusters. Split the file by "
                "that column."
            )
            return

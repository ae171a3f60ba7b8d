"""Reading the labels of a catalog that was made elsewhere."""

from difflib import get_close_matches

import numpy as np
import pandas as pd

from quakesift.catalog.events import Events
from quakesift.catalog.magnitudes import MIN_EVENTS
from quakesift.completeness.usable import usable_events
from quakesift.errors import InputError, require
from quakesift.io.frame import REQUIRED
from quakesift.learn.examples import LABEL, POSTERIOR
from quakesift.neighbors.proximity import Proximity, find_links
from quakesift.numerics.arrays import Bools, Ints

_WORDS = {
    **dict.fromkeys(["true", "t", "yes", "y", "1", "1.0", "background"], True),
    **dict.fromkeys(["false", "f", "no", "n", "0", "0.0", "triggered", "aftershock"], False),
}
_EVENTS_TO_JUDGE = 2000


def labelled_events(catalog: pd.DataFrame, label: str = LABEL) -> pd.DataFrame:
    """The usable rows in time order, with the column `label` as `true_background`.

    "not COLUMN" takes a column that is true for triggered events. `true_p_background` is kept
    beside its own labels only.
    """
    column = label if label in catalog else label.removeprefix("not ")
    if column not in catalog:
        names = [str(name) for name in catalog.columns]
        close = get_close_matches(column, names, n=1)
        raise InputError(
            f"There is no label column {column!r}. Set catalogs.label to the column that is true "
            f"for background events{f', perhaps {close[0]}' if close else ''}. "
            f"The columns are: {', '.join(names)}."
        )
    usable = usable_events(catalog, "none")
    rows = usable.events.row
    require(
        len(rows) >= MIN_EVENTS, f"It has {len(rows)} usable events, and {MIN_EVENTS} are needed."
    )
    truth = _truth(catalog[column], rows) ^ (column != label)
    require(
        0 < truth.sum() < len(truth),
        f"{label} has one class only: it calls every event "
        f"{'background' if truth.all() else 'triggered'}. Both kinds are needed.",
    )
    kept = [name for name in (*REQUIRED, "depth") if name in usable.catalog]
    events = usable.catalog[kept].iloc[rows].reset_index(drop=True).assign(**{LABEL: truth})
    if label == LABEL and POSTERIOR in catalog:
        posterior = pd.to_numeric(catalog[POSTERIOR], errors="coerce").to_numpy(float)[rows]
        if ((posterior >= 0) & (posterior <= 1)).all():
            events[POSTERIOR] = posterior
    events.attrs = {}
    return events


def looks_inverted(catalog: pd.DataFrame) -> bool:
    """Whether the background of `labelled_events` is clearly the more clustered class."""
    first = catalog.iloc[:_EVENTS_TO_JUDGE]
    events = Events.from_frame(first)
    metric = Proximity(b=1.0, fractal_dimension=1.6).resolve(events)
    rank = pd.Series(find_links(events, metric).log_eta[:, 0]).rank(pct=True).to_numpy()
    truth = first[LABEL].to_numpy()[events.row]
    if min(truth.sum(), (~truth).sum()) < MIN_EVENTS:
        return False
    # This difference is the area under η's ROC curve, less a half.
    return bool(rank[truth].mean() - rank[~truth].mean() < -0.15)


def _truth(column: pd.Series, rows: Ints) -> Bools:
    values = column.iloc[rows]
    truth = values.astype("str").str.strip().str.lower().map(_WORDS)
    if (unclear := truth.isna().to_numpy()).any():
        first = int(np.argmin(np.where(unclear, rows, len(column))))
        value = values.iloc[first]
        held = "is empty" if pd.isna(value) else f"holds {str(value)!r}"
        raise InputError(
            f"{column.name} {held} for event {rows[first] + 1}, and is no label for "
            f"{unclear.sum():,} in all. Write true or 1 for background, false or 0 for triggered."
        )
    return truth.to_numpy(bool)

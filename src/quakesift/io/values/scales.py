"""Magnitude scales, and which to take where an event has several and none is preferred."""

import re
from collections.abc import Sequence
from functools import lru_cache

from quakesift.io.values.remarks import Remarks, plural

ORDER = "Mw, Mj, ML, Ms, mb and Md"
# Mwp and Mw(mB) are quick estimates of Mw, so they come after the measured ones.
_FAMILIES = (
    r"mw|w",
    r"mw(?:w|c|b|r|g|_?g?cmt)",
    r"mw.*",
    r"mj.*",
    r"ml.*|l",
    r"ms.*|s",
    r"mb.*|b",
    r"m[dc].*|[dc]",
)


@lru_cache(maxsize=1024)
def scale_rank(label: str | None) -> int:
    """0 for the best scale. One that is not known comes last."""
    word = (label or "").strip().lower()
    fitting = (rank for rank, family in enumerate(_FAMILIES) if re.fullmatch(family, word))
    return next(fitting, len(_FAMILIES))


def is_moment(label: str | None) -> bool:
    return scale_rank(label) < _FAMILIES.index(r"mj.*")


def best_scale(labels: Sequence[str | None], favoured: Sequence[bool] = ()) -> int:
    """The position of the best scale. Among equals, a `favoured` one wins, and then the first."""
    return min(
        range(len(labels)),
        key=lambda at: (scale_rank(labels[at]), not (favoured and favoured[at])),
    )


def doubt_ranking(events: int, remarks: Remarks) -> None:
    if events:
        remarks.doubt(
            f"No magnitude is preferred among several in {plural(events, 'event')}. "
            f"The first of {ORDER} was taken, without conversion."
        )

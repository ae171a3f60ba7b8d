"""Each row's magnitude, from one column or the best of several, and what the others would give."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.io.reading.meaning.choosing import SCALE, mostly
from quakesift.io.reading.roles import Roles, could_be_magnitude, fold, scale_in, words_of
from quakesift.io.reading.table import Options, Table
from quakesift.io.values import quantities
from quakesift.io.values.cells import NULL, is_text, labels_of, matches, sample_of, to_series
from quakesift.io.values.remarks import Remarks, RowError, is_large_share, plural, show
from quakesift.io.values.scales import is_moment, scale_rank
from quakesift.numerics.arrays import Bools, Floats

# Scales commonly differ by some tenths. Mw is what most uses want, so less is needed to name it.
_FAR_APART, _FAR_FROM_MW = 0.5, 0.2
_NEARLY_ALL = 0.9


class Magnitudes(NamedTuple):
    """`column` is the one that the values replace. Without one, `scales` replace the file's."""

    values: Floats
    scales: pd.Series | None
    column: int | None


def magnitudes(table: Table, roles: Roles, options: Options) -> Magnitudes:
    is_given = "magnitude" in options.roles
    if "magnitude" not in roles or (is_given and len(roles["magnitude"]) > 1):
        used = roles.get("magnitude") or roles["scale"]
        found = _best_of(table, used, is_given)
    else:
        used = roles["magnitude"][:1]
        found = _from_one(table, used[0])
    if not is_given:
        others = _others(table, roles, used)
        if (at := _homogenised(table, found, others)) is not None:
            found, used = _with_mw(table, found, at, others.pop(at)), [at, *used]
        _name_others(table, found, used, others)
    _remark_on_zeros(found.values, table.remarks)
    return found


def _numbers(cells: pa.Array, name: str, remarks: Remarks) -> Floats:
    values = quantities.check_magnitudes(quantities.to_numbers(cells, name, remarks), remarks)
    return quantities.without_minus_one(values, "magnitude", remarks)


def _measured(values: Floats) -> Floats:
    """Side by side, agencies write 0 for a scale that was not measured.

    Among events that small, it is a value like any other.
    """
    is_zero_true = ((values < 0) & (values > -0.9)).any()
    return values if is_zero_true else np.where(values == 0, np.nan, values)


def _from_one(table: Table, at: int) -> Magnitudes:
    """The numbers, and the scales of those that are written as 4.2 ML or Ms4.2."""
    cells, scales, scale = table.columns[at], None, r"[Mm][A-Za-z_]{0,5}"
    pattern = rf"\s*(?:{scale} ?=? ?-?\d[\d.,]*|-?\d[\d.,]* ?\(?{scale}\.?\)?)\s*"
    if is_text(cells) and matches(sample_of(cells), pattern).any():
        fits = matches(cells, pattern)
        numbers = pc.replace_substring_regex(cells, r"[A-Za-z_]\.|[^-\d.,]", "")
        words = pc.replace_substring_regex(cells, r"[^A-Za-z_]", "")
        cells, scales = pc.if_else(fits, numbers, cells), to_series(pc.if_else(fits, words, NULL))
    return Magnitudes(_numbers(cells, "magnitude", table.remarks), scales, at)


def _best_of(table: Table, places: list[int], is_given: bool) -> Magnitudes:
    """Each row's first magnitude in the order of `places`, or by scale where the rows state it."""
    remarks, rows = table.remarks, len(table.columns[0])
    stated = {at: _numbered_scales(table, at) for at in places}
    by_scale = not is_given and any(labels is not None for labels in stated.values())
    magnitude, scale = np.full(rows, np.nan), np.full(rows, None, dtype=object)
    source, best = np.full(rows, -1), np.full(rows, np.inf)
    offered = []
    for at in places:
        name, labels = table.names[at], stated[at]
        values = _numbers(table.columns[at], name, remarks)
        values = _measured(values) if len(places) > 1 else values
        rank = np.full(rows, scale_rank(scale_in(name) or name) * by_scale)
        if labels is not None and by_scale:
            rank = labels.fillna("").map(scale_rank).to_numpy(int)
        fills = ~np.isnan(values) & (rank < best)
        magnitude[fills], source[fills], best[fills] = values[fills], at, rank[fills]
        scale[fills] = name if labels is None else labels.to_numpy(object, na_value=None)[fills]
        offered += [name] * bool((~np.isnan(values)).any())
    for at in places:
        remarks.count(source == at, f"Magnitude taken from {show(table.names[at])}")
    taken = {table.names[at] for at in np.unique(source) if at >= 0}
    if len(taken) > 1:
        (remarks.caveat if is_given else remarks.doubt)(
            "Magnitudes of several scales were mixed without conversion. "
            "To use one, give --columns magnitude=NAME."
        )
    elif not is_given and (others := [show(x) for x in dict.fromkeys(offered) if x not in taken]):
        remarks.doubt(
            f"Of several scales, {show(taken.pop())} was used and not {' or '.join(others)}. "
            "For another, give --columns magnitude=NAME."
        )
    return Magnitudes(magnitude, pd.Series(scale, dtype="str"), None)


def _numbered_scales(table: Table, at: int) -> pd.Series | None:
    """The labels of mag_type_2, for mag_2."""
    if number := re.fullmatch(r"mag(?:nitude)?(\d)", fold(table.names[at])):
        kind = rf"(?:m|mag|magnitude)?(?:(?:type?|scale){number[1]}|{number[1]}(?:type?|scale))"
        for name, cells in zip(table.names, table.columns, strict=True):
            if re.fullmatch(kind, fold(name)):
                return to_series(labels_of(cells))
    return None


def _others(table: Table, roles: Roles, used: list[int]) -> dict[int, Floats]:
    """The unused columns whose names and values are those of magnitudes."""
    sizes = ("magnitude", "scale")
    taken = {*used, *(at for role, places in roles.items() if role not in sizes for at in places)}
    found = {}
    for at, name in enumerate(table.names):
        if at not in taken and could_be_magnitude(name) and len(sample_of(table.columns[at])):
            try:
                values = _measured(_numbers(table.columns[at], name, table.remarks.draft()))
            except RowError:
                continue
            # Counts and flags are whole numbers.
            if (values % 1 > 0).any() or (fold(name) in ("mw", "magmw") and (values > 0).any()):
                found[at] = values
    return found


def _is_mw(name: str) -> bool:
    return any(map(is_moment, (scale_in(name), *words_of(name)))) or "moment" in fold(name)


def _stated_scales(table: Table, found: Magnitudes) -> list[str]:
    """The scales that the rows state, in the cells or in a column of their own."""
    if found.scales is not None:
        return found.scales.dropna().unique().tolist()
    for name, cells in zip(table.names, table.columns, strict=True):
        is_type = re.search("typ|scale|^tip", fold(name))
        if is_type and mostly(cells, r"\D.*" if "mag" in fold(name) else f"{SCALE}|[wlsbd]"):
            return labels_of(cells).drop_null().unique().to_pylist()
    return []


def _homogenised(table: Table, found: Magnitudes, others: dict[int, Floats]) -> int | None:
    """A column of Mw for nearly every row, beside a magnitude that is stated to be of any scale."""
    if found.column is None or not others:
        return None
    name = table.names[found.column]
    # Under our own name stands what an earlier run chose.
    if name == "magnitude" or _is_mw(name) or all(map(is_moment, _stated_scales(table, found))):
        return None
    for at, mw in others.items():
        has_mw = ~np.isnan(mw)
        is_full = has_mw.sum() >= _NEARLY_ALL * (~np.isnan(found.values)).sum()
        if _is_mw(table.names[at]) and is_full and (mw != found.values)[has_mw].any():
            return at
    return None


def _with_mw(table: Table, mixed: Magnitudes, at: int, mw: Floats) -> Magnitudes:
    name, lacking = table.names[mixed.column or 0], np.isnan(mw)
    table.remarks.doubt(
        f"{show(table.names[at])} was taken for the magnitude, since {show(name)} holds other "
        f"scales than Mw. For that one, give --columns magnitude={name}."
    )
    table.remarks.count(lacking & ~np.isnan(mixed.values), f"Magnitude taken from {show(name)}")
    scales = pd.Series("Mw", index=range(len(mw)), dtype="str").mask(lacking)
    return Magnitudes(np.where(lacking, mixed.values, mw), scales, None)


def _name_others(
    table: Table, found: Magnitudes, used: list[int], others: dict[int, Floats]
) -> None:
    """Warn of a column that would add events or change their sizes much. Note the rest."""
    if not others:
        return
    remarks, values = table.remarks, found.values
    chosen = "+".join(table.names[at] for at in used)
    stated = _stated_scales(table, found)
    is_mw = all(map(_is_mw, stated or [chosen]))
    lacking = np.isnan(values) | _false_zeros(values)
    largest = np.nanmax(values, initial=-np.inf)
    remarks.note(
        f"Other magnitudes, not used: {', '.join(show(table.names[at]) for at in others)}."
    )
    fills = {at: lacking & ~np.isnan(other) for at, other in others.items()}
    # One that holds the largest earthquake matters most.
    tops = {at: np.max(others[at][rows], initial=-np.inf) for at, rows in fills.items()}
    at = max(fills, key=lambda at: (tops[at] > largest, fills[at].sum()))
    if fills[at].any():
        remarks.doubt(
            f"{show(table.names[at])} has a magnitude, up to {tops[at]:g}, for "
            f"{plural(int(fills[at].sum()), 'row')} where {show(chosen)} has none. To use it "
            f"there, give --columns magnitude={chosen}+{table.names[at]}."
        )
    for at, other in ({} if is_mw else others).items():
        name, both = table.names[at], ~lacking & ~np.isnan(other)
        gaps = (other - values)[both]
        limit = 1e-6 + (_FAR_FROM_MW if _is_mw(name) else _FAR_APART)
        is_apart = is_large_share(int((np.abs(gaps) > limit).sum()), len(values))
        is_saturated = both.any() and other[both].max() >= largest + _FAR_APART
        if is_saturated or (is_apart and np.median(np.abs(gaps)) > limit):
            # Ms and mb are expected to lie somewhat below the magnitude that an agency prefers.
            is_usual = not is_saturated and not _is_mw(name) and -1 < np.median(gaps) < 0
            (remarks.caveat if is_usual else remarks.doubt)(
                f"{show(chosen)} was used, but {show(name)} differs from it by up to "
                f"{np.abs(gaps).max():.1f}. For that one, give --columns magnitude={name}."
            )


def _false_zeros(values: Floats) -> Bools:
    """The zeros, if there are far more of them than of the magnitudes just beside zero."""
    zero = values == 0
    beside = ((np.abs(values) <= 0.5) & ~zero).sum()
    return zero if zero.sum() > 2 * beside else np.zeros_like(zero)


def _remark_on_zeros(values: Floats, remarks: Remarks) -> None:
    count = int(_false_zeros(values).sum())
    if count > 1 and is_large_share(count, len(values)):
        remarks.doubt(
            f"The magnitude is exactly 0 in {count:,} of {plural(len(values), 'row')}, where it "
            "likely stands for none. They were kept; --min-magnitude 0.01 leaves them out."
        )
    else:
        # Agencies write 0 for no magnitude, but small events truly have it too.
        remarks.count(values == 0, "Magnitude exactly 0, kept although it may stand for none")

"""Settling which column has which role, by the options, the names and then the values."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quakesift.errors import InputError
from quakesift.io.reading.meaning.clocks import DATE_NUMBER, kind_of
from quakesift.io.reading.roles import (
    Roles,
    find_all,
    find_roles,
    fold,
    hinted_roles,
    is_planar,
    missing_roles,
    namesakes,
    scale_in,
    scale_order,
)
from quakesift.io.reading.table import Options, Table
from quakesift.io.values.cells import NUMBER, matches, sample_of, without_blanks
from quakesift.io.values.remarks import show

SCALE = r"(?i)m(?:[wlsbdjcehn]\S{0,6})?"
_NUMBER = rf"{NUMBER}|-?\d+,\d+"
_NO_DEPTH = {"clusterid", "parent", "cluster", "gap", "nst", "nph", "year", "mccurrent"}
_NO_DEPTH |= {"trueparent", "generation"}  # The labels of a simulated catalog.


def choose_roles(table: Table, options: Options) -> Roles:
    names = table.names
    listed = ", ".join(map(show, names[:40])) + (", ..." if len(names) > 40 else "")
    for role, name in options.roles.items():
        if not find_all(role, name, names):
            raise InputError(f"has no column {show(name)}. Its columns are {listed}.")
    roles = find_roles(names, options.roles)
    if "x" in options.roles and "y" in options.roles:
        roles = {role: at for role, at in roles.items() if role not in ("latitude", "longitude")}
    _move_vague_names(table, roles, options)
    _find_dates(table, roles, options)
    for role, at in hinted_roles(names, roles).items():
        if role == "time" or mostly(table.columns[at], _NUMBER):
            roles[role] = [at]
            table.remarks.doubt(
                f"{show(names[at])} was taken for the {role}. --columns {role}=NAME settles it."
            )
    if missing := missing_roles(roles):
        pairs = ",".join(f"{role}=NAME" for role in missing)
        planar = ", or x=NAME,y=NAME for metres or km" if "latitude" in missing else ""
        raise InputError(
            f"has no {' or '.join(missing)} column. Its columns are {listed}. If it is one of "
            f"these, give --columns {pairs}{planar}. A catalog without it cannot be used."
        )
    _rank_scales(table, roles, options)
    if "depfix" not in map(fold, names):  # The ISC's magnitudes repeat by design.
        _choose_among_namesakes(table, roles, options)
    is_depth = "z" in roles and not roles.keys() & {"depth", "x", "y"}
    if is_depth and mostly(table.columns[roles["z"][0]], _NUMBER):
        roles["depth"] = roles.pop("z")
        name = show(names[roles["depth"][0]])
        table.remarks.doubt(f"{name} was taken for the depth. --columns depth=NAME settles it.")
    if "depth" not in roles and not (is_planar(roles) and roles.keys() & {"z", "elevation"}):
        _remark_on_no_depth(table, roles)
    return roles


def mostly(cells: pa.Array, pattern: str) -> bool:
    sample = sample_of(cells)
    return len(sample) > 0 and matches(sample, pattern).mean() > 0.5


def _move_vague_names(table: Table, roles: Roles, options: Options) -> None:
    # "Type" is the event's at the USGS and the magnitude's at AFAD; "M" is either at the SCEDC.
    # A shapefile cuts magnitude_type down to magnitude_.
    for role, vague, pattern in (
        ("event_type", ("type", "tip", "typ", "tipo"), SCALE),
        ("magnitude", ("m", "mx"), r"[A-Za-z?]{1,3}"),
    ):
        for at in [at for at in roles.get(role, []) if role not in options.roles]:
            name = table.names[at]
            if (fold(name) in vague or name == "magnitude_") and mostly(table.columns[at], pattern):
                roles[role].remove(at)
                roles.setdefault("magnitude_type", []).append(at)
        if not roles.get(role, True):
            del roles[role]


def _find_dates(table: Table, roles: Roles, options: Options) -> None:
    """Dates under any header, where no column that is named for it holds them."""
    is_day = "month" in roles and "day" not in roles and "date" in roles
    if is_day and mostly(table.columns[roles["date"][0]], r"[0-3]?\d"):
        roles["day"] = roles.pop("date")
    for role in ("year", "day"):
        if role in roles and mostly(table.columns[roles[role][0]], DATE_NUMBER):
            roles.setdefault("date", []).append(roles.pop(role)[0])
    if roles.keys() & {"date", "year", "decimal_year"}:
        return
    taken = {at for places in roles.values() for at in places}
    free = [at for at in range(len(table.names)) if at not in taken]
    dated = rf"{DATE_NUMBER}|\d{{4}}[-/.]\d\d?[-/.]\d.*|\d\d?[-/.]\d\d?[-/.]\d{{4}}.*"
    if "time" in roles:
        clock = table.columns[roles["time"][0]]
        is_clock = kind_of(clock) == "clock" or mostly(clock, r"\d{1,6}(?:\.\d*)?")
        if not is_clock or options.time_unit or mostly(clock, r"[12]\d{3}\.\d+"):
            return
    found = [at for at in free if mostly(table.columns[at], dated)]
    if len(found) == 1:
        roles["date"] = found
        table.remarks.caveat(f"The date was found in {show(table.names[found[0]])}.")
    elif "time" not in roles and "hour" not in roles:
        # Seconds or days with nothing larger beside them can only count from some origin.
        for role in roles.keys() & {"second", "day"} if "month" not in roles else ():
            roles["time"] = roles.pop(role)


def _rank_scales(table: Table, roles: Roles, options: Options) -> None:
    """Beside other scales, "Magnitude (ML)" is one scale among them and not the general column."""
    named = roles.get("magnitude", [])
    if "magnitude" in options.roles or (named and scale_in(table.names[named[0]]) is None):
        return
    scales = [at for at in named if scale_in(table.names[at])] + roles.get("scale", [])
    if len(scales) > 1:
        roles.pop("magnitude", None)
        roles["scale"] = sorted(scales, key=lambda at: (scale_order(table.names[at]), at))


def _choose_among_namesakes(table: Table, roles: Roles, options: Options) -> None:
    """Of columns with one name, the fullest goes first."""
    source = "magnitude" if "magnitude" in roles else "scale"
    for role in ("time", "date", "latitude", "longitude", "depth", source):
        if role not in roles or (role in options.roles and len(roles[role]) > 1):
            continue
        name = table.names[roles[role][0]]
        same = namesakes(name, table.names)
        if role not in options.roles:
            same = [at for at in same if at in roles[role]]
        if role in ("time", "date"):  # One may be the date and the other the time of day.
            kind = kind_of(table.columns[roles[role][0]])
            same = [at for at in same if kind_of(table.columns[at]) in (kind, "blank")]
        if len(same) < 2 or fold(options.roles.get(role, name)) != fold(name):
            continue
        texts = {at: without_blanks(table.columns[at].cast(pa.string())) for at in same}
        best = min(same, key=lambda at: texts[at].null_count)
        roles[role] = [best, *(at for at in roles[role] if at != best)]
        if not all(texts[at].equals(texts[best]) for at in same):
            number, option = same.index(best) + 1, role.replace("scale", "magnitude")
            table.remarks.doubt(
                f"{len(same)} columns are named {show(name)}. Number {number} was used, as none is "
                f"fuller; for another, give --columns {option}={name}_{1 if number > 1 else 2}."
            )


def _remark_on_no_depth(table: Table, roles: Roles) -> None:
    taken = {at for places in roles.values() for at in places}
    possible = []
    for at, (name, cells) in enumerate(zip(table.names, table.columns, strict=True)):
        sample = sample_of(cells) if at not in taken and fold(name) not in _NO_DEPTH else []
        if len(sample) >= 10 and matches(sample, NUMBER).all():
            values = np.asarray(pc.ascii_ltrim(sample, "+").cast(pa.float64()))
            is_count = (np.diff(values) >= 0).all()
            if 2 <= np.median(values) <= values.max() <= 800 and not is_count:
                possible.append(show(name))
    if possible:
        table.remarks.doubt(
            f"No depth column was recognised. If it is {' or '.join(possible[:5])}, "
            "give --columns depth=NAME."
        )
    else:
        table.remarks.note("There is no depth column.")

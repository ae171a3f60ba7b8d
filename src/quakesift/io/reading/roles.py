"""Which column is which, from the names in a header."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path

from quakesift.io.values.zones import AMBIGUOUS_ZONES

HEADERS = tomllib.loads(Path(__file__).with_name("headers.toml").read_text(encoding="utf-8"))
TIME_ROLES = ("time", "date", "year", "decimal_year")
# The roles that --columns can give.
SETTABLE = tuple(role for role in HEADERS["roles"] if role not in ("scale", "place"))
# Roles that no row is refused for lacking.
OPTIONAL_ROLES = ("agency", "x", "y", "z", "elevation")

_QUALIFIERS = re.compile(
    r"(?:[\W_]+(?:km|kms|m|met(?:er|re)s?|deg|degrees?|dd|[nsew]|north|south|east|west|wgs84|utc|ut"
    r"|gmt|z|jst|kst|tsi|wib|local|iso|ms|value|ml|mw|md|mb|in|kilomet(?:er|re)s?|ft|feet"
    rf"|{'|'.join(AMBIGUOUS_ZONES)}|(?:utc|gmt)[-+][\d:]+))+\W*$"
)
_MAGNITUDE = r"(?:pref(?:erred)?|mag(?:nitud[eoa]?)?|magnitudes|buyukluk|震级|規模)"
_SCALE = r"(mw[wcbrp]?|mj(?:ma)?|ml[vhr]?|ms|mb(?:lg)?|md)"
_LENGTH_UNITS = {
    "km": r"kms?|kilomet(?:er|re)s?|千米|公里",
    "m": r"m|mts?|met(?:er|re)s?|米",
    "ft": r"ft|feet",
}
_GRID = "(?:local|grid|mine|rel|relative|offset|utm)"
_AXIS = "(east(?:ing)?|north(?:ing)?|[xyz]|elev|elevation|depth)"
_ON_GRID = re.compile(
    rf"(?:{_GRID} ?{_AXIS}|{_AXIS} ?{_GRID})(?: (?:{'|'.join(_LENGTH_UNITS.values())}))?"
)
# mag_1 and mag_2 rank after every scale.
_NUMBERED = 500
# A name that is not known may hold one of these words. It counts if no other does,
# though the first of several depths is better than none.
_HINTS = {
    "latitude": r"lat|lat\w*itud[eo]?",
    "longitude": r"lon|long|lng|long\w*itud[eo]?",
    "depth": r"dep|deep|depth\w*|prof|profund\w+",
    "magnitude": r"mag|magnitud[eoa]?",
    "time": r"time|datetime|date|timestamp|t|elapsed|days",
}
_NOT_THE_VALUE = (
    r"err\w*|unc\w*|sig\w*|std\w*|sd|d|delta|type|fix\w*|flag|code|source|src|auth\w*|sta|station"
    r"|n|nst|num|count|min|max|method|qual\w*|updat\w+|modif\w+|creat\w+|zone|travel|class|cat\w*"
    r"|mc|complete\w*|diff\w*|resid\w*|corr|bin|threshold|weight|id|mainshock|parent"
)
# One letter means a field of the time only in its place among the others.
_AFTER = {
    "year": ("month", ("m",)),
    "month": ("day", ("d",)),
    "day": ("hour", ("h",)),
    "date": ("hour", ("h",)),
    "hour": ("minute", ("m", "mm")),
    "minute": ("second", ("s",)),
}

Roles = dict[str, list[int]]


def _lower(name: str) -> str:
    return unicodedata.normalize("NFKD", name[:200]).lower().replace("ı", "i")


def fold(name: str) -> str:
    return "".join(filter(str.isalnum, _lower(name)))


_KNOWN = {
    fold(name): (role, rank)
    for role, names in HEADERS["roles"].items()
    for rank, name in enumerate(names.split())
}


def _spaced(name: str) -> str:
    """In lower case, with the words of LatitudeS or DepthInKm apart."""
    return _lower(re.sub(r"(?<=[a-z]{3})(?=[A-Z])|(?<=[a-z]In)(?=[A-Z])", " ", name[:200]))


@lru_cache(maxsize=4096)
def role_of(name: str) -> tuple[str, int] | None:
    """The role of a column so named, and its rank among others: the lowest is the best."""
    if axis := re.fullmatch(r"\s*([xyz])(?:[\W_]+m|[\W_]*(?:km|ft))\W*", _lower(name)):
        return axis[1], 0  # Before "x (m)" is taken for KOERI's magnitude xM.
    if on_grid := _ON_GRID.fullmatch(" ".join(words_of(name))):
        return _KNOWN[on_grid[1] or on_grid[2]][0], 100
    if re.fullmatch(r"mag(?:nitude)?[1-9]", fold(name)):
        return "scale", _NUMBERED + int(fold(name)[-1])
    spaced = _spaced(name)
    unbracketed = re.sub(r"[(\[{].*", "", spaced)
    unsided = re.sub(r"^((?:lat|latitude)(?=n$)|(?:lon|long|longitude)(?=[ew]$)).", r"\1", spaced)
    spellings = (name, _QUALIFIERS.sub("", unsided), _QUALIFIERS.sub("", unbracketed))
    if re.search(r"err|unc|sigma|±", _lower(name)):
        spellings = (name, name, name)
    for penalty, spelling in zip((0, 0, 100), spellings, strict=True):
        if found := _KNOWN.get(fold(spelling)):
            role, rank = found
            words = qualifiers(name)
            rank += 150 * (role == "magnitude" and scale_in(name) is not None)
            return role, rank + penalty + 200 * ("local" in words) - 50 * ("utc" in words)
    scale = scale_in(name)
    return None if scale is None else ("scale", scale_order(name))


def scale_in(name: str) -> str | None:
    """The scale in a name such as "MAGNITUD Mw", "ML magnitude" or PREFMW."""
    found = re.fullmatch(f"{_MAGNITUDE}{_SCALE}|{_SCALE}{_MAGNITUDE}", fold(name))
    if found:
        return found[1] or found[2]
    words = words_of(name)
    scales = [word for word in words if re.fullmatch(_SCALE, word)]
    is_size = any(re.fullmatch(_HINTS["magnitude"], word) for word in words)
    is_value = not any(re.fullmatch(_NOT_THE_VALUE, word) for word in words)
    return scales[0] if len(scales) == 1 and is_size and is_value else None


def could_be_magnitude(name: str) -> bool:
    """Whether a name such as Mw_proxy or "local magnitude" has a word for one."""
    if found := role_of(name):
        return found[0] in ("magnitude", "scale")
    words = words_of(name)
    is_size = any(re.fullmatch(_HINTS["magnitude"], word) for word in words)
    # After another word, "ms" is more often a unit.
    is_scale = any(re.fullmatch(_SCALE, w) and (w != "ms" or w == words[0]) for w in words)
    return (is_size or is_scale) and not any(re.fullmatch(_NOT_THE_VALUE, w) for w in words)


def scale_order(name: str) -> int:
    """The place of a column's scale in the list of scales."""
    scale = scale_in(name)
    if scale is None:
        return (role_of(name) or ("", 0))[1]
    return (_KNOWN.get(scale) or _KNOWN[scale[:2]])[1]


def qualifiers(name: str) -> list[str]:
    """The words after a name's first, such as the unit in "Depth (m)"."""
    return words_of(name)[1:]


def words_of(name: str) -> list[str]:
    return re.findall(r"(?:utc|gmt)[-+][\d:]+|[^\W_]+", _spaced(name))


def length_unit(name: str) -> str | None:
    for unit, pattern in _LENGTH_UNITS.items():
        if any(re.fullmatch(pattern, word) for word in qualifiers(name)):
            return unit
    return "km" if re.fullmatch("(?:[xyz]|depth)km", fold(name)) else None


def find_roles(names: Sequence[str], given: Mapping[str, str]) -> Roles:
    """For each role, the columns that could have it, best first. `given` ones stand alone."""
    chosen = {role: named for role, name in given.items() if (named := find_all(role, name, names))}
    taken = {at for places in chosen.values() for at in places}
    ranked, previous = [], ""
    for at, name in enumerate(names):
        found = role_of(name)
        following, letters = _AFTER.get(previous, ("", ()))
        if fold(name) in letters:
            found = following, 0
        elif fold(name) == "y" and [fold(other) for other in names[at + 1 : at + 3]] == ["m", "d"]:
            found = "year", 0
        previous = found[0] if found else ""
        if found and found[0] not in chosen and at not in taken:
            # Our own name wins over other spellings of it, so that what we write reads back.
            ranked.append((-1000 if name == found[0] else found[1], at, found[0]))
    roles = dict(chosen)
    for _, at, role in sorted(ranked):
        roles.setdefault(role, []).append(at)
    # Beside another column for the month, MM is the minute wherever it stands.
    spare = [at for at in roles.get("month", [])[1:] if fold(names[at]) == "mm"]
    if spare and "hour" in roles and "minute" not in roles:
        roles["month"].remove(spare[-1])
        roles["minute"] = spare[-1:]
    return roles


def hinted_roles(names: Sequence[str], roles: Roles) -> dict[str, int]:
    """For each need that no known name meets, the one column whose name has a word for it."""
    taken = {at for places in roles.values() for at in places}
    words = {at: words_of(name) for at, name in enumerate(names) if at not in taken}
    hinted = {}
    for role in (*missing_roles(roles), *({"depth"} - roles.keys())):
        fitting = [
            at
            for at, parts in words.items()
            if any(re.fullmatch(_HINTS[role], part) for part in parts)
            and not any(re.fullmatch(_NOT_THE_VALUE, part) for part in parts)
        ]
        if len(fitting) == 1 or (fitting and role == "depth"):
            hinted[role] = fitting[0]
            del words[fitting[0]]
    return hinted


def find_all(role: str, name: str, names: Sequence[str]) -> list[int]:
    """The column that --columns names, or for a magnitude those of Mw+ML. None if one is absent."""
    if (at := find(name, names)) is not None:
        return [at]
    found = [find(part.strip(), names) for part in name.split("+")]
    places = [at for at in found if at is not None]
    return places if role == "magnitude" and len(places) == len(found) else []


def find(name: str, names: Sequence[str]) -> int | None:
    """The column so named. MAG_2 is the second of those that are named MAG."""
    if name in names:
        return names.index(name)
    for at, other in enumerate(names):
        if fold(other) == fold(name) != "":
            return at
    stem, _, number = name.rpartition("_")
    same = {str(n): at for n, at in enumerate(namesakes(stem, names), 1)}
    return same.get(number) if len(same) > 1 else None


def namesakes(name: str, names: Sequence[str]) -> list[int]:
    return [at for at, other in enumerate(names) if other == name]


def is_planar(roles: Roles) -> bool:
    return "x" in roles and "y" in roles and not ("latitude" in roles and "longitude" in roles)


def missing_roles(roles: Roles) -> list[str]:
    needs = {
        "time": TIME_ROLES,
        "latitude": ("latitude", "y") if is_planar(roles) else ("latitude",),
        "longitude": ("longitude", "x") if is_planar(roles) else ("longitude",),
        "magnitude": ("magnitude", "scale"),
    }
    return [need for need, ways in needs.items() if not any(way in roles for way in ways)]

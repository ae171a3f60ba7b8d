"""Which column is which, from the names in a header."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path

HEADERS = tomllib.loads(Path(__file__).with_name("headers.toml").read_text(encoding="utf-8"))
TIME_ROLES = ("time", "date", "year", "decimal_year")
# The roles that --columns can give.
SETTABLE = tuple(role for role in HEADERS["roles"] if role not in ("scale", "place"))

_QUALIFIERS = re.compile(
    r"(?:[\W_]+(?:km|kms|m|met(?:er|re)s?|deg|degrees?|dd|[nsew]|north|south|east|west|wgs84|utc|ut"
    r"|gmt|z|jst|kst|tsi|wib|local|iso|ms|value|ml|mw|md|mb|(?:utc|gmt)[-+][\d:]+))+\W*$"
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


@lru_cache(maxsize=4096)
def role_of(name: str) -> tuple[str, int] | None:
    """The role of a column so named, and its rank among others: the lowest is the best."""
    unbracketed = re.sub(r"[(\[{].*", "", _lower(name))
    spellings = (name, _QUALIFIERS.sub("", _lower(name)), _QUALIFIERS.sub("", unbracketed))
    if re.search(r"err|unc|sigma|±", _lower(name)):
        spellings = (name, name, name)
    for penalty, spelling in zip((0, 0, 100), spellings, strict=True):
        if found := _KNOWN.get(fold(spelling)):
            role, rank = found
            words = qualifiers(name)
            return role, rank + penalty + 200 * ("local" in words) - 50 * ("utc" in words)
    return None


def qualifiers(name: str) -> list[str]:
    """The words after a name's first, such as the unit in "Depth (m)"."""
    return re.findall(r"(?:utc|gmt)[-+][\d:]+|[^\W_]+", _lower(name))[1:]


def find_roles(names: Sequence[str], given: Mapping[str, str]) -> Roles:
    """For each role, the columns that could have it, best first. `given` ones stand alone."""
    chosen = {role: at for role, name in given.items() if (at := find(name, names)) is not None}
    ranked, previous = [], ""
    for at, name in enumerate(names):
        found = role_of(name)
        following, letters = _AFTER.get(previous, ("", ()))
        if fold(name) in letters:
            found = following, 0
        elif fold(name) == "y" and [fold(other) for other in names[at + 1 : at + 3]] == ["m", "d"]:
            found = "year", 0
        previous = found[0] if found else ""
        if found and found[0] not in chosen and at not in chosen.values():
            # Our own name wins over other spellings of it, so that what we write reads back.
            ranked.append((-1000 if name == found[0] else found[1], at, found[0]))
    roles = {role: [at] for role, at in chosen.items()}
    for _, at, role in sorted(ranked):
        roles.setdefault(role, []).append(at)
    return roles


def find(name: str, names: Sequence[str]) -> int | None:
    if name in names:
        return names.index(name)
    return next((at for at, other in enumerate(names) if fold(other) == fold(name) != ""), None)


def missing_roles(roles: Roles) -> list[str]:
    needs = {
        "time": TIME_ROLES,
        "latitude": ("latitude",),
        "longitude": ("longitude",),
        "magnitude": ("magnitude", "scale"),
    }
    return [need for need, ways in needs.items() if not any(way in roles for way in ways)]

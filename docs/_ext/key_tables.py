"""Write keys, their defaults and their descriptions as MyST tables."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING
from itertools import groupby
from typing import Any, NamedTuple, get_origin

from described import Key, without_none

_TYPES = {int: "whole number", float: "number", str: "text"}
_TYPES |= dict.fromkeys((list, tuple, Sequence), "list")
_LONGEST_DEFAULT = 32  # Characters. A longer one stands below the meaning.
_CODE = re.compile(r"(`[^`]*`)")


class Row(NamedTuple):
    key: str
    default: str
    meaning: str


def heading(level: int, label: str, title: str) -> str:
    return f"({label})=\n{'#' * level} {title}"


def typed(value: Any, unset: str = "null") -> str:
    """A value as a user would type it."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{name}: {typed(each)}" for name, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(typed, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and " " in value:
        return f'"{value}"'
    return unset if value is None else str(value)


def assignments(values: Mapping[str, Any]) -> str:
    return " ".join(f"`{name}={typed(value)}`" for name, value in values.items())


def prose(text: str) -> str:
    """A docstring or a comment as Markdown, in which only its backticks mean anything."""
    parts = _CODE.split(text)
    for index in range(0, len(parts), 2):
        escaped = re.sub(r"([<*$])", r"\\\1", parts[index])
        parts[index] = re.sub(r"\b[a-z_.]+=\w+", r"`\g<0>`", escaped)
    return "".join(parts)


def aside(text: str) -> str:
    """A line of its own in smaller type, within a cell."""
    return f"<small>{text}</small>" if text else ""


def key_rows(keys: Iterable[Key], prefix: str = "", unset: str = "null") -> list[Row]:
    """Neighbouring keys that share a description share a row."""
    rows = []
    for _, sharing in groupby(keys, lambda key: key.entry or key.name):
        group = list(sharing)
        defaults = "<br>".join(
            "" if key.default is MISSING else f"`{typed(key.default, unset)}`" for key in group
        )
        meaning = meaning_of(group[0])
        if len(group) == 1 and len(defaults) > _LONGEST_DEFAULT:
            defaults, meaning = "", meaning + aside(f"The default is {defaults}")
        kinds = (get_origin(kind) or kind for key in group for kind in without_none(key.hint))
        types = " or ".join(dict.fromkeys(filter(None, map(_TYPES.get, kinds))))
        names = "<br>".join(f"`{prefix}{key.name}`" for key in group)
        rows.append(Row(names, defaults + aside(types), meaning))
    return rows


def meaning_of(key: Key) -> str:
    if key.entry is None:
        return ""
    choices = [f"`{each}`" for each in re.findall(r'"([^"]+)"', key.entry.written_type)]
    return prose(key.entry.text) + aside(f"One of {', '.join(choices)}." if choices else "")


def key_table(rows: Iterable[Row]) -> str:
    return table(("Key", "Default", "Meaning"), rows)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    cells = (" | ".join(cell.replace("|", r"\|") for cell in line) for line in lines)
    return "```{table}\n:class: keys\n\n" + "".join(f"| {each} |\n" for each in cells) + "```"

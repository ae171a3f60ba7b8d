"""Read the keys of a settings class, each with its type, its default and its description.

The signature gives the type and the default. The description is the key's entry under
`Parameters` in the docstring of the class, or of the nearest base class that has one.
"""

import inspect
import re
from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

Source = Callable[..., Any]  # A dataclass, an estimator's class or a function.

_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.M)
_ENTRY = re.compile(r"^(\w+(?:, \w+)*)(?: : (.*))?\n((?: +.*\n?)*)", re.M)


class Entry(NamedTuple):
    """One entry of a docstring, which may describe several `names` at once."""

    names: tuple[str, ...]
    written_type: str
    text: str
    owner: Source


class Key(NamedTuple):
    """`default` is MISSING where there is none, and `entry` is None where nothing describes it."""

    name: str
    hint: Any
    default: Any
    entry: Entry | None


def introduction(source: Source) -> list[str]:
    """The paragraphs of a docstring before its first section."""
    text = _SECTION.split(_docstring(source))[0]
    return [" ".join(paragraph.split()) for paragraph in text.split("\n\n") if paragraph.strip()]


def keys_of(source: Source) -> list[Key]:
    """In the order of the docstrings, those of base classes first."""
    entries = {n: e for owner in _owners(source) for e in _entries(owner) for n in e.names}
    defaults = _defaults(source)
    is_estimator = isinstance(source, type) and not is_dataclass(source)
    hints = get_type_hints(vars(source)["__init__"] if is_estimator else source)
    names = [name for name in {**entries, **defaults} if name in defaults]
    return [Key(name, hints[name], defaults[name], entries.get(name)) for name in names]


def faults(source: Source) -> list[str]:
    """The keys that lack a description, and the descriptions that lack a key."""
    found = [
        f"{_title(source)} does not describe {key.name}."
        for key in keys_of(source)
        if not (key.entry and key.entry.text)
    ]
    return found + [
        f"{_title(owner)} describes {name}, which it does not have."
        for owner in _owners(source)
        for entry in _entries(owner)
        for name in entry.names
        if name not in _defaults(owner)
    ]


def without_none(hint: Any) -> list[Any]:
    """The types that a hint allows beside None."""
    allowed = get_args(hint) if isinstance(hint, UnionType) else (hint,)
    return [each for each in allowed if each is not NoneType]


def nested_class(hint: Any) -> type | None:
    """The settings class that a key holds, alone or in tables by name."""
    kind = without_none(hint)[0]
    if get_origin(kind) is dict:
        return nested_class(get_args(kind)[1])
    return kind if isinstance(kind, type) and is_dataclass(kind) else None


def with_nested(source: Source) -> list[Source]:
    """`source`, and every settings class within it."""
    inner = filter(None, (nested_class(key.hint) for key in keys_of(source)))
    return [source, *(each for kind in inner for each in with_nested(kind))]


def _owners(source: Source) -> list[Source]:
    lineage = reversed(source.__mro__) if isinstance(source, type) else [source]
    package = source.__module__.partition(".")[0]
    return [each for each in lineage if each.__module__.partition(".")[0] == package]


def _docstring(source: Source) -> str:
    return inspect.cleandoc(source.__doc__ or "") + "\n"


def _entries(owner: Source) -> list[Entry]:
    _, *parts = _SECTION.split(_docstring(owner))
    section = dict(zip(parts[::2], parts[1::2], strict=True)).get("Parameters", "")
    return [
        Entry(tuple(names.split(", ")), written_type, " ".join(text.split()), owner)
        for names, written_type, text in _ENTRY.findall(section)
    ]


def _defaults(source: Source) -> dict[str, Any]:
    if is_dataclass(source):
        return {
            each.name: each.default if each.default_factory is MISSING else each.default_factory()
            for each in fields(source)
        }
    return {
        name: MISSING if each.default is each.empty else each.default
        for name, each in inspect.signature(source).parameters.items()
    }


def _title(source: Source) -> str:
    return f"{source.__module__}.{source.__name__}"

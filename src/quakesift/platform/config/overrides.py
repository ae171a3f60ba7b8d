"""Reading the command line's KEY=VALUE, so that text stays as it was typed."""

import itertools
import re
import sys
import types
from collections.abc import Iterable
from dataclasses import is_dataclass
from typing import Any, get_args, get_origin, get_type_hints

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, Quote, QuotedString, ValueType
from hydra.errors import HydraException

from quakesift.errors import InputError, require
from quakesift.platform.config.passwords import has_password

MOST_POINTS = 10_000
_WORD = r"[-+\w.]+"


def parse(text: str) -> Override:
    key, equals, value = text.partition("=")
    attempts = [text]
    if has_password(value) and not value.startswith(("'", '"', "{", "[")):
        # Its commas and brackets are no list, and its ${ no interpolation.
        literal = re.sub(r"\$\{(?!oc\.env:)", r"\\${", value)
        attempts = [f"{key}={_quoted(literal)}"]
    elif equals and not set(value) & set("[]{}'\",") and not value.endswith(")"):
        # Hydra's grammar wants quotes round file names with accents or parentheses.
        attempts.append(f"{key}={_quoted(value)}")
        if sys.platform == "win32" and "\\" in value:
            # There a backslash parts folders. Hydra would halve the two before a server's name.
            attempts.reverse()
    for attempt in attempts:
        try:
            return OverridesParser.create().parse_overrides([attempt])[0]
        except HydraException:
            continue
    raise InputError(
        f"Cannot read the override {text!r}. Write KEY=VALUE, as in etas.p=1.1 or "
        "'etas.p=[1.0,1.3]', and put quotes round text that holds commas or brackets."
    )


def full_key(override: Override) -> str:
    """With its package, which tells etas@worlds.long from etas@worlds.short."""
    return override.get_key_element().lstrip("+~")


def choices(override: Override, multirun: bool, options: Iterable[str] = ()) -> list[str]:
    """The values that an override gives. Plain words keep their spelling: 1.10 is not 1.1.

    `options` are those of its group, from which glob() picks.
    """
    line = str(override.input_line)
    typed = line.partition("=")[2].strip()
    if not override.is_sweep_override():
        return [typed or override.get_value_element_as_str()]
    require(multirun, f"{line} gives several values. Add --multirun, or write a range as [a,b].")
    if isinstance(pattern := override.value(), Glob):
        known = list(options)
        require(known, f"{line} cannot be swept: glob() picks among a group's options.")
        picked = pattern.filter(known)
        require(picked, f"{line} matches none of: {', '.join(known)}.")
        return picked
    require(
        override.is_choice_sweep() or override.is_range_sweep(),
        f"{line} cannot be swept. List the values, or use range(start,stop,step).",
    )
    values = [str(v) for v in itertools.islice(override.sweep_string_iterator(), MOST_POINTS + 1)]
    words = [word.strip() for word in typed.split(",")]
    if override.value_type is ValueType.SIMPLE_CHOICE_SWEEP and len(words) == len(values):
        return [w if re.fullmatch(_WORD, w) else v for w, v in zip(words, values, strict=True)]
    return values


def as_text_where_wanted(schema: Any, key: str, value: str) -> str:
    """`value`, with quotes round what Hydra would take for a number where `schema` wants text."""
    kind = _kind_at(schema, key)
    if value.lower() == "null" and kind is not str:
        return value
    kind = _required(kind)
    if kind is str and re.fullmatch(_WORD, value):
        return value if _is_plain_text(value) else _quoted(value)
    if get_origin(kind) in (dict, list) and get_args(kind)[-1] is str and not {*"'\"$"} & {*value}:
        # In a list, a colon is part of the text, as in module:function.
        before = ":," if get_origin(kind) is dict else r"\[,"
        return re.sub(rf"(?<=[{before}]) *({_WORD}) *(?=[,\]}}])", r"'\1'", value)
    return value


def _is_plain_text(word: str) -> bool:
    return parse(f"key={word}").value() == word


def _kind_at(kind: Any, key: str) -> Any:
    for name in key.split("."):
        kind = _required(kind)
        if get_origin(kind) is dict:
            kind = get_args(kind)[1]
        else:
            kind = get_type_hints(kind).get(name) if is_dataclass(kind) else None
    return kind


def _required(kind: Any) -> Any:
    return get_args(kind)[0] if isinstance(kind, types.UnionType) else kind


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()

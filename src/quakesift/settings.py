"""Building a frozen settings dataclass from a user's KEY=VALUE pairs."""

import math
import types
from collections.abc import Mapping
from dataclasses import fields
from numbers import Integral, Real
from typing import Any, TypeVar, get_args, get_type_hints

from quakesift.errors import InputError, require, unknown

T = TypeVar("T")

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_WANTED = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def build_settings(kind: type[T], values: Mapping[str, Any]) -> T:
    """Check names and types, converting text as typed after `--set`."""
    hints = get_type_hints(kind)
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    for name in values:
        if name not in names:
            raise unknown("setting", name, names)
    return kind(**{name: _convert(name, value, hints[name]) for name, value in values.items()})


def check_seed(seed: Any) -> None:
    require(
        isinstance(seed, Integral) and int(seed) >= 0,
        f"The seed must be a whole number from 0 up, not {seed!r}.",
    )


def _convert(name: str, value: Any, hint: Any) -> Any:
    allowed = get_args(hint) if isinstance(hint, types.UnionType) else (hint,)
    text = str(value).strip().lower()
    if type(None) in allowed and text in ("none", "null", "auto"):
        return None
    wanted = allowed[0]
    if wanted not in _WANTED or (wanted is str and isinstance(value, str)):
        return value
    if wanted is bool and text in _TRUTH:
        return _TRUTH[text]
    if wanted in (int, float) and isinstance(value, str | Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        if math.isfinite(number) and (wanted is float or number.is_integer()):
            return wanted(number)
    raise InputError(f"The setting {name} must be {_WANTED[wanted]}, not {value!r}.")

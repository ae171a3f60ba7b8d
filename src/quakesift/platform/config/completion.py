"""What a shell may offer for a half-typed override."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from quakesift.errors import InputError
from quakesift.platform.config import launchers
from quakesift.platform.config.compose import groups, load_points
from quakesift.platform.config.schema import flatten, plain


def complete(typed: str, earlier: Sequence[str], config_dir: Path | None = None) -> list[str]:
    """Whole words that start with `typed`. The `earlier` overrides decide which keys there are."""
    try:
        known = groups(config_dir)
    except InputError:
        return []
    key, equals, _ = typed.partition("=")
    if equals and key in known:
        return [word for name in known[key] if (word := f"{key}={name}").startswith(typed)]
    values = _values(earlier, config_dir)
    if equals:
        choices = ("true", "false") if isinstance(values.get(key), bool) else ()
        return [word for name in choices if (word := f"{key}={name}").startswith(typed)]
    # One level at a time: etas. and then etas.p=
    names = {f"{group}=" for group in known}
    for name in values:
        level, dot, _ = name[len(typed) :].partition(".")
        names |= {f"{typed}{level}{dot or '='}"} if name.startswith(typed) else set()
    found = sorted(name for name in names if name.startswith(typed))
    if len(found) != 1:
        return found
    # A shell ends a lone offer with a space, so go on until there is a choice.
    (only,) = found
    return complete(only, earlier, config_dir) or [only, f"{only}{_typed(values.get(only[:-1]))}"]


def _values(earlier: Sequence[str], config_dir: Path | None) -> dict[str, Any]:
    """A command that is half typed may not be valid yet, though its choice of groups is."""
    chosen = [word for word in earlier if "." not in word.partition("=")[0] or "_target_" in word]
    for overrides in (chosen, [word for word in chosen if word.startswith("experiment=")]):
        try:
            point = load_points(overrides, True, config_dir)[0]
        except InputError:
            continue
        launcher = {k: v for k, v in (point.launcher or {}).items() if k != "_target_"}
        return flatten(plain(point.config)) | flatten(launcher, launchers.PREFIX)
    return {}


def _typed(value: Any) -> str:
    return "null" if value is None else str(value).replace(" ", "").replace("'", "")

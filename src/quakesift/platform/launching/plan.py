"""What a command asks to be run: its checked points, and a name by which to find them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from quakesift.errors import InputError, require, warn
from quakesift.platform.config.compose import Point, load_points
from quakesift.platform.config.effective import effective, repeatable, searched_keys
from quakesift.platform.config.launchers import Launcher
from quakesift.platform.config.passwords import redact
from quakesift.platform.launching.origins import Origin, find_origin
from quakesift.platform.versioning.provenance import digest

_NOT_IN_NAMES = re.compile(r"(experiment|name|register|publish|tracking|execution|hydra)\b.*", re.S)
_ONE_FOR_ALL = re.compile(
    r"publish|execution\b.*|tracking(\.(uri|optuna_uri|run_name|patience_s))?"
)


@dataclass(frozen=True)
class Plan:
    points: list[Point]
    name: str
    is_sweep: bool

    @property
    def launcher(self) -> Launcher:
        return self.points[0].launcher

    @property
    def swept(self) -> dict[str, list[str]]:
        keys = self.points[0].swept
        return {key: list(dict.fromkeys(p.swept[key] for p in self.points)) for key in keys}


def make_plan(
    overrides: Sequence[str], multirun: bool, config_dir: Path | None, base: str | None
) -> Plan:
    given = {_key(text): text for text in overrides}
    origin = None if base is None else find_origin(base)
    if origin is None:
        points = load_points(overrides, multirun, config_dir)
    else:
        points = _points_from(origin, overrides, multirun, config_dir)
    is_sweep = multirun or bool(origin and origin.is_sweep)
    words = [points[0].config.name]
    if is_sweep:
        words.append(f"sweep of {', '.join(points[0].swept)}" if points[0].swept else "sweep")
    if origin and origin.run_id:
        words.append(f"from {origin.run_id[:8]}")
    fixed = [text for key, text in given.items() if key not in points[0].swept]
    words += [redact(text) for text in fixed if not _NOT_IN_NAMES.fullmatch(_key(text))]
    plan = Plan(points, " ".join(words), is_sweep)
    require(
        all(point.launcher == plan.launcher for point in points),
        "The points of a sweep must share one launcher, with the same settings.",
    )
    _check_effects(plan, [_key(text) for text in fixed if not text.startswith("~")])
    return plan


def _points_from(
    origin: Origin, overrides: Sequence[str], multirun: bool, config_dir: Path | None
) -> list[Point]:
    """A value given now for a key that was swept takes the place of all its earlier ones."""
    given, points = [_key(text) for text in overrides], []
    seen = set()
    for values, swept in origin.starts:
        kept = {key: label for key, label in swept.items() if key not in given}
        if kept != swept and digest(kept) in seen:
            continue
        seen.add(digest(kept))
        for point in load_points(overrides, multirun, config_dir, values):
            origin.check_files(values, repeatable(point.config), given)
            points.append(Point(point.config, kept | point.swept, point.launcher))
    return points


def _check_effects(plan: Plan, fixed_keys: list[str]) -> None:
    """Refuse a sweep whose rows would differ in their labels alone."""
    searched: dict[str, str] = {}
    for point in plan.points:
        searched |= searched_keys(repeatable(point.config))
    unused = [point.config.unused() for point in plan.points]
    for key in (*fixed_keys, *plan.swept):
        if all((group := key.partition(".")[0]) in each for each in unused):
            raise InputError(f"{key} has no effect here, because {unused[0][group]}.")
    for key in fixed_keys:
        if key in searched:
            warn(f"The study chooses {key}, whatever it is set to. Fix it with '~{searched[key]}'.")
    results = [
        digest([effective(p.config), p.config.tracking.tags, p.config.tracking.user])
        for p in plan.points
    ]
    for key, labels in plan.swept.items():
        require(not _ONE_FOR_ALL.fullmatch(key), f"{key} cannot be swept: all points share it.")
        if key in searched:
            raise InputError(
                f"{key} cannot be swept, because the study chooses it. Take it out of the search "
                f"with '~{searched[key]}', or set tuning.trials=0."
            )
        by_others: dict[str, set[str]] = {}
        for point, result in zip(plan.points, results, strict=True):
            by_others.setdefault(digest(point.swept | {key: ""}), set()).add(result)
        require(
            len(labels) == 1 or any(len(each) > 1 for each in by_others.values()),
            f"Sweeping {key} would give identical runs: a later argument overrides it, its values "
            "mean the same, or only a study reads it and tuning.trials is 0.",
        )


def _key(override: str) -> str:
    return override.partition("=")[0].lstrip("+~").strip()

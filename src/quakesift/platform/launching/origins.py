"""What `--from` starts from: a file, a stored run or a stored sweep."""

import itertools
import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from mlflow.entities import Run as StoredRun
from yaml.error import YAMLError

from quakesift.errors import InputError, require, warn
from quakesift.platform.config.compose import Point, read_whole
from quakesift.platform.config.effective import repeatable
from quakesift.platform.config.passwords import redact, redact_values
from quakesift.platform.config.schema import FORMAT_VERSION, INPUT_FILES
from quakesift.platform.tracking.liveness import PARENT
from quakesift.platform.tracking.store import ROLE, Store, datasets, find_run
from quakesift.platform.versioning.inputs import input_files, named_files

POINTS_FILE = "points.json"

# A whole configuration, and its labels within a sweep.
Start = tuple[dict[str, Any], dict[str, str]]


@dataclass(frozen=True)
class Origin:
    """`logged` has the digests of the files that stored runs read, by each file's name."""

    starts: list[Start]
    run_id: str | None = None
    is_sweep: bool = False
    logged: dict[str, set[str]] = field(default_factory=dict)

    def check_files(
        self, before: Mapping[str, Any], now: Mapping[str, Any], given: Sequence[str]
    ) -> None:
        """Refuse a file that has changed since, unless the command itself names it."""
        recorded, current = before.get(INPUT_FILES, {}), input_files(now)
        for key, paths in named_files(now).items():
            if any(f"{key}.".startswith(f"{each}.") for each in given):
                continue
            for path in paths:
                known = {recorded[path]} if path in recorded else self.logged.get(Path(path).name)
                require(
                    not known or current[path].startswith(tuple(known)),
                    f"{path} has changed since that run, so this would not repeat it. Restore "
                    f"the file, or give {key} again to use it as it is now.",
                )


def find_origin(base: str) -> Origin:
    if Path(base).is_file() or base.endswith((".yaml", ".yml")):
        return Origin([(read_whole(Path(base)), {})])
    store = Store.open()
    run = find_run(store, redact(base))
    role, run_id = run.data.tags.get(ROLE), run.info.run_id
    if role == "sweep":
        children = store.runs(f"tags.`{PARENT}` = '{run_id}'")
        if POINTS_FILE in (each.path for each in store.client.list_artifacts(run_id)):
            starts = _read_points(_fetch(store, run, POINTS_FILE))
        else:
            starts = _points_by_children(store, run, children)
        return Origin(starts, run_id, True, _logged(children))
    if role not in ("run", "copy") or run.data.params.get("workflow") in (None, "decluster"):
        raise InputError(f"The run {base} is a trial or no experiment. Name a run or a sweep.")
    return Origin([(_fetch(store, run, "config.yaml"), {})], run_id, logged=_logged([run]))


def stored_points(points: Sequence[Point]) -> dict[str, Any]:
    """The content of a sweep's POINTS_FILE."""

    def whole(point: Point) -> dict[str, Any]:
        values, tracking = repeatable(point.config), point.config.tracking
        user = {"user": tracking.user} if "tracking.user" in point.swept else {}
        more = {INPUT_FILES: input_files(values), "tracking": {"tags": tracking.tags, **user}}
        return redact_values(values | more)

    listed = [{"swept": point.swept, "config": whole(point)} for point in points]
    return {"format_version": FORMAT_VERSION, "points": listed}


def point_name(swept: Mapping[str, str]) -> str:
    return " ".join(f"{key}={value}" for key, value in swept.items())


def _read_points(stored: dict[str, Any]) -> list[Start]:
    require(stored["format_version"] <= FORMAT_VERSION, "This sweep needs a newer quakesift.")
    return [(point["config"], point["swept"]) for point in stored["points"]]


def _points_by_children(store: Store, sweep: StoredRun, children: list[StoredRun]) -> list[Start]:
    """A sweep without POINTS_FILE lists its grid, and each point that started has its settings."""
    swept = _fetch(store, sweep, "config.yaml")["swept"]
    grid = [dict(zip(swept, values, strict=True)) for values in itertools.product(*swept.values())]
    by_name = {child.info.run_name: child for child in children if child.data.params}
    starts = [
        (_fetch(store, child, "config.yaml"), labels)
        for labels in grid
        if (child := by_name.get(point_name(labels)) if swept else next(iter(children), None))
    ]
    require(starts, "This sweep recorded the settings of no point. Give its command again.")
    if len(starts) < len(grid):
        warn(
            f"This sweep recorded the settings of only {len(starts)} of its {len(grid)} points. "
            "Give its command again for all of them."
        )
    return starts


def _fetch(store: Store, run: StoredRun, name: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as scratch:
        try:
            text = Path(
                store.client.download_artifacts(run.info.run_id, name, scratch)
            ).read_bytes()
            return dict(json.loads(text) if name.endswith(".json") else yaml.safe_load(text))
        except (OSError, ValueError, TypeError, YAMLError):
            raise InputError(f"The run {run.info.run_id} has no readable {name}.") from None


def _logged(runs: Sequence[StoredRun]) -> dict[str, set[str]]:
    digests: dict[str, set[str]] = {}
    for each in itertools.chain.from_iterable(map(datasets, runs)):
        digests.setdefault(each.dataset.name, set()).add(each.dataset.digest)
    return digests

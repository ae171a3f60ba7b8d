"""Simulated catalogs and their features, and the splits that join them with labelled files."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quakesift.catalog.magnitudes import MIN_EVENTS
from quakesift.catalog.sample import sample_path
from quakesift.errors import require
from quakesift.etas.model.background import SYNTHETIC_MAPS
from quakesift.etas.simulation import simulate_world
from quakesift.etas.simulation.world import World
from quakesift.learn.examples import LABEL
from quakesift.learn.features import Named
from quakesift.platform.config.schema import RunConfig, check_name, plain
from quakesift.platform.datasets.cache import CACHE, cached, feature_code, labelled
from quakesift.platform.datasets.choice import SPLITS, Catalogs
from quakesift.platform.datasets.draws import log_draws
from quakesift.platform.datasets.files import LabelledFile, log_files
from quakesift.platform.tracking.run import Run
from quakesift.platform.versioning.provenance import (
    code_digest,
    digest,
    file_digest,
    table_digest,
)


@dataclass(frozen=True, kw_only=True)
class SimulatedConfig(RunConfig):
    """The keys of an experiment that trains on simulated catalogs.

    Parameters
    ----------
    etas
        The world, which is the set of ranges that the simulated catalogs are drawn from.
    catalogs
        How many catalogs to simulate, and which labelled files to read.
    register
        The name under which the model is registered. With `null` it stays with its run.
    """

    etas: World
    catalogs: Catalogs = field(default_factory=Catalogs)
    register: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_name("model", self.register)
        for name, stronger in (("branching_ratio", "A"), ("events", "rate_per_day")):
            require(
                getattr(self.etas, stronger) is None
                or getattr(self.etas, name) == getattr(World, name),
                f"etas.{name} has no effect beside etas.{stronger}. Add etas.{stronger}=null.",
            )


class Drawn(ABC):
    """One simulated catalog. Nothing is computed until it is asked for."""

    @abstractmethod
    def identity(self) -> list[Any]:
        """All that the catalog depends on."""

    @abstractmethod
    def draw(self) -> pd.DataFrame:
        """A labelled catalog, with the `attrs` that `simulate_world` gives."""

    def key(self, feature_set: Named | None = None) -> str:
        return digest([*self.identity(), *(feature_code(feature_set) if feature_set else [])])

    def path(self, feature_set: Named | None = None) -> Path:
        return CACHE / ("features" if feature_set else "catalogs") / f"{self.key(feature_set)}.pq"

    def catalog(self) -> pd.DataFrame:
        """`attrs` holds `parameters`, `refused`, `ceiling` and the content's `digest`."""
        return cached(self.path(), self._simulate)

    def examples(self, feature_set: Named) -> pd.DataFrame:
        """The feature set's columns and the labels, with the catalog's `attrs`."""
        return cached(self.path(feature_set), lambda: labelled(self.catalog(), feature_set))

    def _simulate(self) -> pd.DataFrame:
        catalog = self.draw()
        require(
            len(catalog) >= MIN_EVENTS,
            f"A simulated catalog has {len(catalog)} events, and at least {MIN_EVENTS} are "
            "needed. Raise its duration_days, rate_per_day or events.",
        )
        # Rounded, so that machines which differ in the last bit agree.
        content = catalog[["latitude", "longitude", "magnitude", LABEL]].round(3)
        catalog.attrs["digest"] = table_digest(content)
        return catalog


@dataclass(frozen=True)
class Recipe(Drawn):
    """A catalog of a world."""

    world: World
    seed: tuple[int, ...]
    posterior: bool = True

    def identity(self) -> list[Any]:
        maps = [file_digest(path) for path in map_files(self.world)]
        # A range typed as 1 or as 1.0 is one range; NumPy may change its random streams.
        world = {name: _as_floats(value) for name, value in plain(self.world).items()}
        simulator = code_digest("quakesift.etas.simulation.catalogs")
        parts = [world, maps, self.seed, np.__version__, simulator]
        return parts if self.posterior else [*parts, "no posterior"]

    def draw(self) -> pd.DataFrame:
        return simulate_world(self.world, self.seed, posterior=self.posterior)


@dataclass(frozen=True)
class Split:
    """Iterating reads one catalog's examples at a time, so that many need little memory."""

    recipes: Sequence[Drawn | LabelledFile]
    feature_set: Named

    def __len__(self) -> int:
        return len(self.recipes)

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return (recipe.examples(self.feature_set) for recipe in self.recipes)


def recipes(world: World, count: int, seed: int, split: str, name: str = "etas") -> list[Recipe]:
    """Each split of each named world has a stream of its own; more catalogs only extend it."""
    stream = seed, zlib.crc32(name.encode()), SPLITS.index(split)
    return [Recipe(world, (*stream, number)) for number in range(count)]


def simulate(
    run: Run,
    world: World,
    counts: Catalogs,
    feature_set: Named,
    name: str = "etas",
    scored: bool = True,
) -> dict[str, Split]:
    """Fill the cache on the run's workers, record the datasets, and return the splits by name.

    A split has its simulated catalogs first, and then its files. `scored` says that the run's
    headline metrics come from these test catalogs.
    """
    drawn = {s: recipes(world, getattr(counts, s), run.config.seed, s, name) for s in SPLITS}
    for split in SPLITS:
        if not (counts.train_posterior if split == "train" else counts.test_posterior):
            drawn[split] = [replace(each, posterior=False) for each in drawn[split]]
    splits = {s: Split([*drawn[s], *counts.files(s)], feature_set) for s in SPLITS}
    fill_cache(run, [each for split in splits.values() for each in split.recipes], feature_set)
    contexts = {label: label if scored else f"other-{label}" for label in SPLITS}
    if any(drawn.values()):
        for path in map_files(world):
            run.log_file(path, "background")
        table = pd.concat(
            log_catalogs(run, name, contexts[s], Split(each, feature_set))
            for s, each in drawn.items()
            if each
        )
        run.log_table(f"catalogs/{name}", table, publish=False)
        log_draws(run, name, world, table)
    if counts.has_files:
        read = [log_files(run, counts.files(s), contexts[s]) for s in SPLITS if counts.files(s)]
        run.log_table("catalogs/files", pd.concat(read), publish=False)
        run.say(f"Catalogs: {counts.describe()}.")
    return splits


def fill_cache(run: Run, wanted: Sequence[Drawn | LabelledFile], feature_set: Named | None) -> None:
    missing = [(each, feature_set) for each in wanted if not each.path(feature_set).exists()]
    if drawn := sum(isinstance(each, Drawn) for each in wanted):
        new = sum(isinstance(each, Drawn) and not each.path().exists() for each, _ in missing)
        run.note(f"Catalogs: {new} to simulate, {drawn - new} in the cache.")
    jobs = [(*job, CACHE.resolve()) for job in missing]
    tables = run.workers.map(_fill, jobs, "Simulating" if drawn else "Computing features")
    for (recipe, _), made in zip(missing, tables, strict=True):
        if made is not None:
            cached(recipe.path(feature_set), made.copy)


def log_catalogs(run: Run, name: str, split: str, tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Record simulated catalogs as one dataset, and return a row of facts about each."""
    rows = []
    for table in tables:
        about = table.attrs
        if split == "train" and "profile" in about:
            run.learned_from[about["digest"]] = about["profile"]
        rows.append(
            {
                "split": split,
                "digest": about["digest"],
                "n_events": len(table),
                "background_share": table[LABEL].mean(),
                "ceiling": about.get("ceiling"),
                "refused": about["refused"],
                **about["parameters"],
            }
        )
    facts = pd.DataFrame(rows)
    size = {"catalogs": len(facts), "events": int(facts["n_events"].sum())}
    run.log_dataset(f"{name}-{split}", digest(list(facts["digest"])), split, size)
    return facts


def _fill(job: tuple[Drawn | LabelledFile, Named | None, Path]) -> pd.DataFrame | None:
    """A worker that does not share the caller's cache sends the table back."""
    recipe, feature_set, callers_cache = job
    table = recipe.examples(feature_set) if feature_set else recipe.catalog()
    return None if CACHE.resolve() == callers_cache else table


def map_files(world: World) -> list[Path]:
    names = [name for name in world.backgrounds if name not in SYNTHETIC_MAPS]
    return [sample_path() if name == "sample" else Path(name) for name in names]


def _as_floats(value: object) -> object:
    if isinstance(value, list):
        return [_as_floats(item) for item in value]
    return float(value) if isinstance(value, int) else value

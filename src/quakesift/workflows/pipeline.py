"""The train experiment as stages that pass files to each other, so that DVC can skip some."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from quakesift.catalog.sample import sample_path
from quakesift.declustering.run import run_method
from quakesift.errors import require, unknown
from quakesift.learn.model import Model
from quakesift.platform.config.schema import check_file
from quakesift.platform.datasets.draws import log_draws
from quakesift.platform.datasets.files import LabelledFile, log_files
from quakesift.platform.datasets.real import ReadingConfig, load_catalog
from quakesift.platform.datasets.simulated import (
    SPLITS,
    Recipe,
    fill_cache,
    labelled,
    log_catalogs,
    map_files,
    recipes,
)
from quakesift.platform.models.registry import log_model
from quakesift.platform.tracking.declustering import log_declustering
from quakesift.platform.tracking.run import Run
from quakesift.platform.tracking.store import EXPERIMENTS, make_folder
from quakesift.platform.training.estimator import describe_scores
from quakesift.platform.training.results import log_test, log_validation
from quakesift.platform.versioning.stages import declare_dependencies
from quakesift.workflows import train


@dataclass(frozen=True, kw_only=True)
class Config(train.Config, ReadingConfig):
    """The keys of `experiment=pipeline`.

    Parameters
    ----------
    stage
        The stage to run: `simulate`, `features`, `train`, `evaluate` or `decluster`.
    catalog
        The file that the last stage declusters. If unset, it is the California sample.
    """

    stage: str = "simulate"
    catalog: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.stage not in _STAGES:
            raise unknown("stage", self.stage, _STAGES)
        if self.stage == "decluster":
            check_file("catalog", self.catalog)

    @property
    def folder(self) -> Path:
        return EXPERIMENTS / self.name


def run(config: Config, run: Run) -> None:
    _STAGES[config.stage](config, run)


def _simulate(config: Config, run: Run) -> None:
    maps = map_files(config.etas)
    for path in maps:
        run.log_file(path, "background")
    files = {split: config.catalogs.files(split) for split in SPLITS}
    inputs = [*maps, *(Path(each.file) for split in SPLITS for each in files[split])]
    for path in declare_dependencies(each for each in inputs if each != sample_path()):
        run.note(f"Added {path} to this stage's deps in dvc.yaml, so that DVC sees it change.")
    wanted = {
        split: recipes(config.etas, getattr(config.catalogs, split), config.seed, split)
        for split in _splits(config)
    }
    fill_cache(run, [recipe for each in wanted.values() for recipe in each], None)
    folder, facts = _emptied(config.folder / "catalogs"), []
    for split, each in wanted.items():
        sources: list[Recipe | LabelledFile] = [*each, *files[split]]
        for number, source in enumerate(sources):
            source.catalog().to_parquet(folder / f"{split}-{number:06}.parquet")
        if each:
            facts.append(log_catalogs(run, "etas", split, (recipe.catalog() for recipe in each)))
        if files[split]:
            log_files(run, files[split], split)
    if facts:
        log_draws(run, "etas", config.etas, pd.concat(facts))


def _features(config: Config, run: Run) -> None:
    sources = [file for s in _splits(config) for file in _files(config.folder / "catalogs", s)]
    folder = _emptied(config.folder / "features")
    for file in sources:
        labelled(pd.read_parquet(file), config.features).to_parquet(folder / file.name)


def _train(config: Config, run: Run) -> None:
    _log_split(config, run, "train")
    train.train_model(config, run, _examples(config, "train")).save(config.folder / "model.npz")


def _evaluate(config: Config, run: Run) -> None:
    model = _model(config, run)
    for split in _splits(config):
        _log_split(config, run, split)
    if not config.model.learns:
        run.learned_from.clear()
    if config.catalogs.total("validation"):
        log_validation(run, model, _examples(config, "validation"))
    run.say(describe_scores(log_test(run, model, _examples(config, "test"))).capitalize())
    run.say(f"Model: {log_model(run, model, config.register)}")


def _decluster(config: Config, run: Run) -> None:
    catalog = load_catalog(config, run, config.catalog)
    result = run_method(catalog, model=_model(config, run), seed=config.seed)
    shutil.copyfile(log_declustering(run, result), config.folder / "declustered.csv")


_STAGES = {
    "simulate": _simulate,
    "features": _features,
    "train": _train,
    "evaluate": _evaluate,
    "decluster": _decluster,
}


def _log_split(config: Config, run: Run, split: str) -> None:
    if getattr(config.catalogs, split):
        drawn = (table for table in _examples(config, split) if "file" not in table.attrs)
        log_catalogs(run, "etas", split, drawn)
    if files := config.catalogs.files(split):
        log_files(run, files, split)


def _model(config: Config, run: Run) -> Model:
    model = Model.load(file := config.folder / "model.npz")
    run.log_file(file, "model")
    run.log_tuned("model", model.metadata.get("estimator", {}))
    return model


def _splits(config: Config) -> list[str]:
    return [split for split in SPLITS if config.catalogs.total(split)]


def _examples(config: Config, split: str) -> Iterator[pd.DataFrame]:
    return map(pd.read_parquet, _files(config.folder / "features", split))


def _files(folder: Path, split: str) -> list[Path]:
    files = sorted(folder.glob(f"{split}-*.parquet"))
    require(files, f"{folder} has no {split} catalogs. Run the earlier stages with `dvc repro`.")
    return files


def _emptied(folder: Path) -> Path:
    for split in SPLITS:
        for file in folder.glob(f"{split}-*.parquet"):
            file.unlink()
    return make_folder(folder)

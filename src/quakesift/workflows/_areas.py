"""What the two map workflows share: a catalog's area, and the dates at which it is cut in two."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from quakesift.catalog.region import as_area
from quakesift.catalog.sample import sample_path
from quakesift.errors import require
from quakesift.evaluation.maps import Trial, make_trial
from quakesift.io.frame import parse_time
from quakesift.io.selection import Selection
from quakesift.platform.datasets.real import ReadingConfig
from quakesift.platform.tracking.run import Run

_LAST_READ: dict[tuple, pd.DataFrame] = {}


@dataclass(frozen=True, kw_only=True)
class Area:
    """One area, whose map is learned from the early years and scored on the later ones.

    Parameters
    ----------
    catalog
        The catalog's file. If unset, it is the California sample.
    region
        The part of the catalog to use, as `[W,E,S,N]` in degrees or as the file of a polygon.
    split
        The year or date at which the later years begin. If unset, about 70% of the larger
        earthquakes come before it.
    end
        The year or date at which the later years end. If unset, they run to the end of the catalog.
    from_magnitude
        The least magnitude that is scored. If unset, about the 1,000 largest later earthquakes are,
        and at most a quarter of them.
    max_depth_km
        Deeper earthquakes are not scored.
    cells
        A CSV of the `longitude` and `latitude` of cell centres. If unset, the cells are those of
        the first rival, or else they cover the early epicentres.
    cell_size
        The side of a cell, in degrees. A grid over the epicentres takes 0.1 if this is unset,
        unless the area is tiny or huge.
    rivals
        Other people's maps to score. Each is a CSV grid of the same cells, with an `annual_rate`.
    """

    catalog: str | None = None
    region: Any = None
    split: str | None = None
    end: str | None = None
    from_magnitude: float | None = None
    max_depth_km: float = 70.0
    cells: str | None = None
    cell_size: float | None = None
    rivals: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class AreasConfig(Area, ReadingConfig):
    """The keys of an experiment on the maps of one area, or of several.

    Parameters
    ----------
    regions
        Several areas by name, as in `regions.italy.catalog=FILE`. Each has its own `catalog`,
        `region`, `split` and so on, and takes from the top level whatever it does not set.
    folder
        The folder in which the files of catalogs, cells and rivals are looked for.
    """

    regions: dict[str, Area] = field(default_factory=dict)
    folder: str = "."

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, area in self.areas().items():
            if area.region is not None:
                as_area(area.region)
            dates = [parse_time(date, "a date") for date in (area.split, area.end) if date]
            require(dates == sorted(set(dates)), f"In {name}, split must come before end.")

    def areas(self) -> dict[str, Area]:
        """With every setting filled in, and with paths from the current folder."""

        def found(path: str | None) -> str | None:
            return path and str(Path(self.folder) / path)

        def filled(area: Area) -> Area:
            values = {
                each.name: getattr(
                    self if getattr(area, each.name) == getattr(Area(), each.name) else area,
                    each.name,
                )
                for each in fields(Area)
            }
            values["catalog"] = found(values["catalog"]) or str(sample_path())
            values["cells"], values["rivals"] = (
                found(values["cells"]),
                [*map(found, values["rivals"])],
            )
            return Area(**values)

        alone = {file_name(self.catalog or sample_path()): Area()}
        return {name: filled(area) for name, area in (self.regions or alone).items()}

    def log_files(self, run: Run, context: str) -> None:
        areas = self.areas().values()
        for path in dict.fromkeys(p for a in areas for p in (a.catalog, a.cells, *a.rivals) if p):
            require(Path(path).is_file(), f"There is no file {path}. Check its name and folder.")
            run.log_file(Path(path), context)


def file_name(path: str | Path) -> str:
    return Path(path).name.split(".")[0]


def trial_of(area: Area, config: ReadingConfig) -> Trial:
    path = Path(str(area.catalog)).resolve()
    catalog = _read(path, config)
    return make_trial(
        Selection(region=area.region, end=area.end).apply(catalog),
        area.split,
        from_magnitude=area.from_magnitude,
        cells=area.cells or next(iter(area.rivals), None),
        cell_size=area.cell_size,
        max_depth_km=area.max_depth_km,
    )


def _read(path: Path, config: ReadingConfig) -> pd.DataFrame:
    """Many regions may be cut from one global catalog, so the last file is kept."""
    key = path, path.stat().st_mtime_ns, repr((config.reading, config.selection))
    if key not in _LAST_READ:
        _LAST_READ.clear()
        _LAST_READ[key] = config.read(path)
    return _LAST_READ[key]

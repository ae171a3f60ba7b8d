"""Finding a forecast model of either kind, by its name or its file."""

from __future__ import annotations

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from quakesift.errors import InputError
from quakesift.forecasting.outlook.counts.model import CountModel
from quakesift.forecasting.outlook.model import FORMAT, OutlookModel
from quakesift.forecasting.outlook.updating import Updating

if TYPE_CHECKING:
    from quakesift.forecasting.nestore.model import ForecastModel

_PACKAGE = Path(__file__).parents[1]
DEFAULT = "global"
FILES = {
    DEFAULT: _PACKAGE / "assets" / "forecast_global.json",
    "california": _PACKAGE / "forecasting" / "nestore" / "california.json",
}
_REASENBERG_JONES = OutlookModel(
    "reasenberg_jones",
    "Reasenberg and Jones's forecast with Bayesian updating, as the USGS makes it",
    Updating(),
    notes=(
        "The prior is the USGS's for subduction zones where Mc is 4 or more, and else for shallow "
        "continents. It leaves out the background and the aftershocks of aftershocks.",
    ),
)
NAMES = (*FILES, "reasenberg-jones")


def is_name(source: object) -> bool:
    """Whether it names a packaged model. A file that is so called comes first."""
    return (
        isinstance(source, str) and source.replace("_", "-") in NAMES and not Path(source).is_file()
    )


def with_counts(model: OutlookModel) -> OutlookModel:
    """A learned model without counts takes the packaged ones, which follow its probabilities."""
    if model.counts is not None or isinstance(model.forecaster, Updating):
        return model
    saved = json.loads(FILES[DEFAULT].read_text(encoding="utf-8"))
    return replace(model, counts=CountModel.from_dict(saved["counts"]))


def load_model(
    source: str | os.PathLike[str], name: str | None = None
) -> OutlookModel | ForecastModel:
    """One of `NAMES` as text, or a file. `name` is what messages call a fetched copy."""
    if source in ("reasenberg-jones", "reasenberg_jones"):
        return _REASENBERG_JONES
    path = FILES.get(source, Path(source)) if isinstance(source, str) else Path(source)
    name = name or str(source)
    try:
        saved = json.loads(path.read_text(encoding="utf-8-sig"))
        if isinstance(saved, dict) and saved.get("format") == FORMAT:
            return with_counts(OutlookModel.from_dict(saved))
    except OSError as error:
        raise InputError(
            f"Cannot read the model {name}: {error.strerror}. "
            f"Give a file, models:/NAME@ALIAS, or one of {', '.join(NAMES)}."
        ) from None
    except InputError as error:
        raise InputError(f"Cannot use the model {name}. {error}") from None
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"{name} is not a forecast model, or is damaged: {cause}. "
            "Give the JSON file that a forecast or NESTORE experiment writes."
        ) from None
    from quakesift.forecasting.nestore.model import (
        ForecastModel,  # Its ETAS rival is slow to import.
    )

    return ForecastModel.load(path, name)

"""The reference of `--set`: the settings of each declustering method, of fit-etas and of rates."""

from collections.abc import Iterator

from described import Key, Source, introduction, keys_of
from key_tables import heading, key_rows, key_table, prose

from quakesift.declustering.methods import METHODS
from quakesift.declustering.methods.learned import ModelRules
from quakesift.etas.fit.request import FORMS, FitSettings
from quakesift.hazard.export import Assumptions
from quakesift.hazard.smoothing import Smoothing

_WITHOUT_MC = {
    "none": "Without `--mc`, it labels every earthquake.",
    "auto": "Without `--mc`, it cuts the catalog at its estimated magnitude of completeness.",
}


def sources() -> list[Source]:
    """All that the page takes descriptions from."""
    methods = [METHODS[name].settings for name in _own_methods()]
    return [*methods, ModelRules, FitSettings, Smoothing, Assumptions]


def blocks() -> Iterator[str]:
    yield heading(2, "settings-decluster", "`decluster`")
    for name in _own_methods():
        yield heading(3, f"settings-{name}", f"`{name}`")
        yield from _section(METHODS[name].settings, _WITHOUT_MC[METHODS[name].mc])
    yield heading(3, "settings-models", "Trained models")
    yield "A model on the features `full` takes the settings of [`learned`](#settings-learned)."
    yield from _section(ModelRules)

    yield heading(2, "settings-fit-etas", "`fit-etas`")
    yield prose(" ".join(introduction(FitSettings)))
    keys = {key.name: key for key in keys_of(FitSettings)}
    yield _table([keys.pop("form")])
    for form in FORMS:
        yield heading(3, f"settings-{form}-form", f"The {form} form")
        yield _table([key for name, key in keys.items() if name in FitSettings(form=form).used])

    yield heading(2, "settings-rates", "`rates`")
    yield (
        "`rates` also takes the settings of its declustering method. Where a key is also the "
        "map's, write the method's as `learned.kernel`."
    )
    yield heading(3, "settings-map", "The map")
    yield from _section(Smoothing)
    yield heading(3, "settings-files", "The files")
    yield from _section(Assumptions)


def _own_methods() -> list[str]:
    """Not those of plug-ins that happen to be installed."""
    return [name for name in METHODS if METHODS[name].references]


def _section(source: Source, *more: str) -> Iterator[str]:
    yield " ".join([*map(prose, introduction(source)), *more])
    yield _table(keys_of(source))


def _table(keys: list[Key]) -> str:
    return key_table(key_rows(keys, unset="none"))

from importlib import import_module

import pytest

from quakesift.aliases import ALIASES


def test_every_alias_is_the_module_itself():
    for alias, name in ALIASES.items():
        module = import_module(f"quakesift.{alias}")
        assert module is import_module(f"quakesift.{name}")
        assert module.__spec__.name == f"quakesift.{name}"


def test_a_packages_alias_covers_its_modules():
    from quakesift.catalog.reading.bulletins import isf
    from quakesift.nestore.model import ForecastModel

    assert isf is import_module("quakesift.io.reading.bulletins.isf")
    assert ForecastModel.__module__ == "quakesift.forecasting.nestore.model"
    with pytest.raises(ModuleNotFoundError):
        import_module("quakesift.nestore.nothing")


def test_an_alias_serves_a_from_import():
    from quakesift.workflows.serving import _load_pyfunc

    from quakesift.report import nestore_scores

    assert callable(nestore_scores.plot_roc) and callable(_load_pyfunc)
    with pytest.raises(ModuleNotFoundError):
        import_module("quakesift.workflows.nothing")

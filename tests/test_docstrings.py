"""Everything public has a reference docstring, whose example runs."""

import doctest
import inspect

import pytest

import quakesift
from quakesift.report import figures

PUBLIC = {
    name: getattr(module, name)
    for module in (quakesift, quakesift.estimators, figures)
    for name in module.__all__
    if name not in ("estimators", "InputError", "QuakesiftWarning")
}
pytestmark = pytest.mark.filterwarnings("ignore::quakesift.QuakesiftWarning")


@pytest.mark.parametrize("name", PUBLIC)
def test_every_parameter_and_the_result_are_described(name):
    text = inspect.getdoc(PUBLIC[name])
    section = text.partition("Parameters\n----------\n")[2].partition("\n---")[0]
    entries = (line.split(" : ")[0] for line in section.splitlines() if not line.startswith(" "))
    described = {each.strip("* ") for entry in entries for each in entry.split(",")}
    assert set(inspect.signature(PUBLIC[name]).parameters) <= described
    assert inspect.isclass(PUBLIC[name]) or "Returns\n-------" in text


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed

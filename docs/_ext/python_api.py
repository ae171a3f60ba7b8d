"""Write the reference for Python from the docstrings, in place of `<!-- python -->`."""

import inspect
import re
from collections.abc import Iterator
from pkgutil import resolve_name
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

import quakesift
from quakesift.report import figures

# With the line after it, which is for a reader of the plain Markdown.
MARKER = re.compile(r"<!-- python -->\n.*")
# The classes that functions return, with the members that are meant for users.
RESULTS = {
    "declustering.diagnostics.Diagnostics": "",
    "declustering.diagnostics.PoissonTests": "",
    "neighbors.proximity.Links": "",
    "hazard.rates.Rates": "write, table, to_json",
    "etas.fitted.EtasFit": "forecast, rate, total_rate, simulate, save, load",
    "etas.scoring.Score": "to_dict",
    "forecasting.core.result.SequenceForecast": "horizons, features, evidence, to_dict",
    "forecasting.outlook.result.Outlook": "counts, grid, outlook, drivers, course",
    "forecasting.regional.result.RegionalForecast": (
        "counts, grid, catalogs, write_catalogs, to_dict"
    ),
}
# Names are below `quakesift`, and those of RESULTS are short.
SECTIONS = {
    "Catalogs": ["read_catalog", "write_catalog", "sample_path"],
    "Declustering": ["decluster", "diagnose", "Diagnostics", "PoissonTests"],
    "Nearest neighbours": ["nearest_neighbors", "Links"],
    "Rates": ["rates", "Rates"],
    "ETAS": ["fit_etas", "EtasFit", "score", "Score", "simulate"],
    "Forecasts": ["forecast", "Outlook", "SequenceForecast", "RegionalForecast"],
    "Estimators": ["estimators", *(f"estimators.{name}" for name in quakesift.estimators.__all__)],
    "Figures of a declustering": [
        "report.figures",
        *(f"report.figures.{name}" for name in figures.__all__),
    ],
    "Figures of rates": [
        "report.plots.hazard.plot_recurrence",
        "report.plots.hazard.plot_rate_map",
    ],
    "Figures of a forecast": [
        "report.plots.counts.plot_expected",
        "report.plots.counts.plot_counts",
        "report.plots.outlook.plot_outlook",
        "report.plots.outlook.plot_drivers",
        "report.plots.nestore.plot_probability",
        "report.plots.nestore.plot_sequence",
        "report.plots.nestore.plot_area",
        "report.plots.nestore.plot_feature",
        "report.plots.nestore_scores.plot_roc",
        "report.plots.nestore_scores.plot_precision_recall",
        "report.plots.nestore_scores.plot_rivals",
    ],
    "Errors and warnings": ["InputError", "QuakesiftWarning"],
}
# What holds for all of a section's functions.
INTRODUCTIONS = {
    "Figures of a forecast": """
Each function draws on the axes `ax`, or in a new figure, and returns the axes. Most take the result
of a forecast. Those of `nestore_scores` take the table `scores.csv` of a NESTORE experiment.
""",
}
_HOMES = {name.rpartition(".")[2]: name for name in RESULTS}


def _directive(name: str) -> str:
    name = _HOMES.get(name, name)
    path = f"quakesift.{name}"
    if name in RESULTS:
        # Users never construct these, so the signature is left empty.
        members = f"\n   :members: {RESULTS[name]}" if RESULTS[name] else ""
        return f".. autoclass:: {path}(){members}"
    found = resolve_name(path)
    if inspect.ismodule(found):
        return f".. automodule:: {path}"
    if not inspect.isclass(found):
        return f".. autofunction:: {path}"
    return f".. auto{'exception' if issubclass(found, Exception) else 'class'}:: {path}"


def _sections() -> Iterator[str]:
    for title, names in SECTIONS.items():
        yield f"## {title}\n{INTRODUCTIONS.get(title, '')}"
        yield from (f"```{{eval-rst}}\n{_directive(name)}\n```" for name in names)


def _write(app: Sphinx, docname: str, source: list[str]) -> None:
    if found := MARKER.search(source[0]):
        source[0] = source[0].replace(found[0], "\n\n".join(_sections()))


def _link_results(app: Sphinx, what: str, name: str, obj: Any, _: Any, lines: list[str]) -> None:
    """Link the type under "Returns" to its class."""
    if "Returns" in lines:
        row = lines.index("Returns") + 2
        for short, home in _HOMES.items():
            lines[row] = re.sub(rf"\b{short}\b", f":class:`~quakesift.{home}`", lines[row])


def setup(app: Sphinx) -> ExtensionMetadata:
    # Before numpydoc rewrites the docstring.
    app.connect("autodoc-process-docstring", _link_results, priority=400)
    app.connect("source-read", _write)
    return {"parallel_read_safe": True}

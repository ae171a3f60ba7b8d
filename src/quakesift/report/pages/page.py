"""One HTML file that holds its own figures, runs no script and asks the network for nothing.

Every string is shown as text: there is no way to pass markup.
"""

import base64
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath

import jinja2
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from quakesift import __version__
from quakesift.files import write_text
from quakesift.io.values.remarks import plural
from quakesift.report.style import DPI, HALF, Size, house_style, new_figure, png_bytes


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Notice:
    """A warning that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Tiles:
    """Headline figures, each as (value, label, small print)."""

    tiles: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Table:
    """`numeric` holds the positions of the columns to align right."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    caption: str = ""
    numeric: Sequence[int] = ()


@dataclass(frozen=True)
class Chart:
    """A figure, drawn by `draw(ax)` when the page is written. Narrow ones share a row."""

    title: str
    draw: Callable[[Axes], object]
    caption: str = ""
    size: Size = HALF

    def figure(self) -> Figure:
        """Call this, and save the figure, inside `house_style`."""
        figure = new_figure(self.size)
        self.draw(figure.add_subplot())
        return figure


Block = Text | Notice | Tiles | Table | Chart


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Provenance:
    """What a reader needs to repeat the work. Each of `inputs` has `name` and `sha256`."""

    inputs: Sequence[Mapping[str, str]]
    command: str
    settings: Mapping[str, object] = field(default_factory=dict)
    references: Sequence[str] = ()


def write_page(
    path: str | os.PathLike[str],
    *,
    title: str,
    subtitle: str,
    sections: Sequence[Section],
    provenance: Provenance,
) -> None:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    html = environment.from_string(template).render(
        title=title,
        subtitle=subtitle,
        sections=sections,
        provenance=provenance,
        version=__version__,
        kind=lambda block: type(block).__name__,
        encoded=_encoded,
        dpi=DPI,
        half_inches=HALF[0],
    )
    # A file name that is not valid Unicode must not cost the user the page.
    write_text(path, html.encode("utf-8", "replace").decode())


def catalog_name(inputs: Sequence[Mapping[str, str]]) -> str:
    if not inputs:
        return "a catalog"
    more = f" and {plural(len(inputs) - 1, 'more file')}" if len(inputs) > 1 else ""
    return PurePath(inputs[0]["name"]).name + more


def _encoded(chart: Chart) -> str:
    with house_style():
        return base64.b64encode(png_bytes(chart.figure())).decode()

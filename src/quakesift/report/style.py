"""What all figures share: colours, axes made without pyplot, literal text and output."""

import io
import os
from contextlib import AbstractContextManager
from pathlib import Path

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from quakesift.files import atomic_path

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
VERMILION = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
YELLOW = "#f0e442"
INK = "#222222"
GREY = "#8c8c8c"
PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK)

# Sizes in inches. Two of HALF stand side by side on a page.
Size = tuple[float, float]
HALF: Size = (5.0, 3.7)
WIDE: Size = (10.2, 3.9)
DPI = 150

_HOUSE = {"font.size": 9.5, "axes.titlesize": 10, "legend.fontsize": 8.5}


def house_style() -> AbstractContextManager[None]:
    """Inside this block figures look the same for everyone, whatever their matplotlibrc."""
    return matplotlib.style.context(["default", _HOUSE])


def new_figure(size: Size = HALF) -> Figure:
    """A figure that pyplot does not know of, so it needs no display and no closing."""
    figure = Figure(figsize=size, layout="compressed")
    FigureCanvasAgg(figure)
    return figure


def axes(ax: Axes | None = None, size: Size = HALF) -> Axes:
    """`ax` itself, or the axes of a new figure."""
    return new_figure(size).add_subplot() if ax is None else ax


def literal(text: object) -> str:
    """A user's text for a label, title or legend: one line, and never read as mathtext."""
    line = "".join(letter if letter.isprintable() else " " for letter in str(text))
    # A legend drops labels that start with an underscore.
    return (" " if line.startswith("_") else "") + line.replace("$", r"\$")


def png_bytes(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=DPI, metadata={"Software": None})
    return buffer.getvalue()


def save_figure(figure: Figure, path: Path) -> None:
    """Write the PNG at `path`, and beside it an SVG, which a journal or an editor can take."""
    save_png(figure, path)
    # The same figure gives the same file, and its words stay text.
    with (
        matplotlib.rc_context({"svg.hashsalt": "quakesift", "svg.fonttype": "none"}),
        atomic_path(path.with_suffix(".svg")) as temporary,
    ):
        figure.savefig(temporary, format="svg", metadata={"Date": None, "Creator": None})


def save_png(figure: Figure, path: str | os.PathLike[str]) -> None:
    with atomic_path(path) as temporary:
        temporary.write_bytes(png_bytes(figure))

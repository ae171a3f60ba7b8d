"""Prepare the kernels that run the tutorials, and offer each tutorial as a notebook."""

import os
import re
import sys
from pathlib import Path
from typing import ClassVar

from docutils import nodes
from pygments.lexer import bygroups, inherit, using
from pygments.lexers.python import PythonLexer
from pygments.lexers.shell import BashLexer
from pygments.token import Operator
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata


class CellLexer(PythonLexer):
    """Python with `!commands`. IPython's own lexer fails on one that goes on over several lines."""

    tokens: ClassVar = {
        "root": [(r"^(!)((?:.*\\\n)*.*\n)", bygroups(Operator, using(BashLexer))), inherit]
    }


def _prepare_kernels(app: Sphinx) -> None:
    """Kernels inherit this environment, and so use this installation and nobody's own profile."""
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    os.environ["IPYTHONDIR"] = str(Path(app.doctreedir) / "ipython")
    os.environ["PYTHONSTARTUP"] = str(Path(__file__).with_name("kernel_startup.py"))
    # Another backend would keep figures out of the page.
    os.environ.pop("MPLBACKEND", None)


def _offer_notebook(app: Sphinx, docname: str, source: list[str]) -> None:
    if docname.startswith("tutorials/") and "{nb-download}" not in source[0]:
        name = f"{Path(docname).name}.ipynb"
        link = f"{{nb-download}}`Download this tutorial as a Jupyter notebook <{name}>`"
        source[0] = re.sub(r"^# .*\n", rf"\g<0>\n{link}\n\n", source[0], count=1, flags=re.M)


def _highlight_cells(app: Sphinx, doctree: nodes.document) -> None:
    if app.env.docname.startswith("tutorials/"):
        for block in doctree.findall(nodes.literal_block):
            if block.get("language") in ("python", "ipython3"):
                block["language"] = "cell"


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("builder-inited", _prepare_kernels)
    app.connect("source-read", _offer_notebook)
    app.connect("doctree-read", _highlight_cells)
    app.add_lexer("cell", CellLexer)
    return {"parallel_read_safe": True}

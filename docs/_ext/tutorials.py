"""Prepare the kernels that run the tutorials, and offer each tutorial as a notebook."""

import os
import re
import sys
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata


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


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("builder-inited", _prepare_kernels)
    app.connect("source-read", _offer_notebook)
    return {"parallel_read_safe": True}

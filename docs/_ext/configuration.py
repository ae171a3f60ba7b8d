"""Fill the two pages on configuration from the settings classes and the YAML files in conf/.

What follows the mark in each page's stub is for a reader of the plain Markdown. On the site, the
generated reference takes its place. tests/test_reference.py holds every key to have a description.
"""

from typing import TYPE_CHECKING

import experiments_page
import settings_page

if TYPE_CHECKING:  # The tests read the pages without Sphinx.
    from sphinx.application import Sphinx

MARK = "<!-- generated -->"
PAGES = {"reference/configuration": experiments_page, "reference/settings": settings_page}


def filled(docname: str, stub: str) -> str:
    head, _ = stub.split(MARK)
    return head + "\n\n".join(PAGES[docname].blocks()) + "\n"


def _fill(app: "Sphinx", docname: str, source: list[str]) -> None:
    if docname in PAGES:
        source[0] = filled(docname, source[0])
        app.env.note_reread()


def _add_style(app: "Sphinx", pagename: str, *_: object) -> None:
    if pagename in PAGES:
        app.add_css_file("keys.css")


def setup(app: "Sphinx") -> dict[str, bool]:
    app.connect("source-read", _fill)
    app.connect("html-page-context", _add_style)
    return {"parallel_read_safe": True}

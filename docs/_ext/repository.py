"""Make links to the repository's other files and folders work on the site too.

A linked file is copied into the site. A linked folder gets a page that lists copies of the files
that git tracks in it. A file that some page includes, such as CONTRIBUTING.md, leads to that page.
"""

import shutil
import subprocess
from collections.abc import Iterator
from html import escape
from pathlib import Path
from urllib.parse import quote

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.osutil import relative_uri
from sphinx.util.typing import ExtensionMetadata

ROOT = Path(__file__).resolve().parents[2]
COPIES = "repository"


def _redirect_links(app: Sphinx, doctree: nodes.document) -> None:
    docname = app.env.docname
    folder = Path(app.env.doc2path(docname)).parent
    kinds = (addnodes.pending_xref, addnodes.download_reference)
    for link in list(doctree.findall(lambda node: isinstance(node, kinds))):
        if link.get("reftype") != "myst":
            continue
        if link["refdomain"] == "doc":
            # MyST takes any Markdown file for a page, and names one outside by its whole path.
            path = Path(app.srcdir, f"{link['reftarget']}.md").resolve()
        else:
            path = (folder / link["reftarget"].partition("#")[0]).resolve()
        if path.is_relative_to(app.srcdir) or not (path.is_relative_to(ROOT) and path.exists()):
            continue
        name = path.relative_to(ROOT).as_posix()
        if page := app.config.repository_pages.get(name):
            link["reftarget"] = page
            continue
        address = f"{COPIES}/{quote(name)}{'/index.html' if path.is_dir() else ''}"
        words = link[0].children or [nodes.literal(name, name)]
        link.replace_self(nodes.reference("", "", *words, refuri=relative_uri(docname, address)))
        app.env.metadata[docname].setdefault("repository_links", []).append(name)


def _tracked_files(folder: Path) -> list[str]:
    listed = subprocess.check_output(["git", "ls-files", "-z"], cwd=folder, encoding="utf-8")
    return [name for name in listed.split("\0") if (folder / name).is_file()]


def _copy(app: Sphinx, name: str) -> None:
    target = Path(app.outdir, COPIES, name)
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(ROOT / name, target)


def _copy_and_list(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    pages = app.env.metadata.values()
    for name in sorted({name for page in pages for name in page.get("repository_links", ())}):
        if (ROOT / name).is_file():
            _copy(app, name)
            continue
        items = ""
        for file in _tracked_files(ROOT / name):
            _copy(app, f"{name}/{file}")
            items += f'<li><a href="{quote(file)}">{escape(file)}</a></li>'
        title = escape(f"{name}/")
        body = f'<h1>{title}</h1><ul class="simple">{items}</ul>'
        yield f"{COPIES}/{name}/index", {"title": title, "body": body}, "page.html"


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_config_value("repository_pages", {}, "env")
    # Before Sphinx collects the downloads.
    app.connect("doctree-read", _redirect_links, priority=400)
    app.connect("html-collect-pages", _copy_and_list)
    return {"parallel_read_safe": True}

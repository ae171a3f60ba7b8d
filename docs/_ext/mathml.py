"""Write mathematics as MathML, which browsers draw without a script from another host."""

import re
from html import escape

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata
from sphinx.writers.html5 import HTML5Translator

logger = logging.getLogger(__name__)

_TAG = re.compile(r"\\tag\{([^}]*)\}")


def _mathml(node: nodes.Element, display: str) -> str:
    markup = convert(_TAG.sub("", node.astext()), display=display)
    # The converter passes on a command that it does not know, as if it were a variable.
    for command in re.findall(r"\\[A-Za-z]+", markup):
        logger.warning("%s cannot be written as MathML", command, location=node)
    # It also leaves no space round a function's name.
    return re.sub(r"<mi>(ln|log|exp)</mi>", r'<mo lspace="0.17em" rspace="0.17em">\1</mo>', markup)


def _inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(_mathml(node, "inline"))
    raise nodes.SkipNode


def _block(writer: HTML5Translator, node: nodes.math_block) -> None:
    tags = (f"<span>({escape(tag)})</span>" for tag in _TAG.findall(node.astext()))
    opening = writer.starttag(node, "div", CLASS="equation")
    writer.body += [opening, _mathml(node, "block"), *tags, "</div>"]
    raise nodes.SkipNode


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
    return {"parallel_read_safe": True}

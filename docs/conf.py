"""How `make docs` builds the manual. Neither the build nor the site needs a network."""

import sys
from pathlib import Path

import quakesift

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = "quakesift"
author = copyright = "The quakesift developers"
release = quakesift.__version__

extensions = [
    "sphinx.ext.autodoc",
    "myst_nb",
    "numpydoc",
    "sphinx_copybutton",
    # Our own, in _ext.
    "commands",
    "configuration",
    "mathml",
    "python_api",
    "repository",
    "tutorials",
]
exclude_patterns = ["_ext", "**/.ipynb_checkpoints"]

myst_enable_extensions = ["deflist", "dollarmath"]
myst_heading_anchors = 4
# They would bend the quotes of Python's strings, and make dashes of options.
smartquotes = False
repository_pages = {"CONTRIBUTING.md": "development/contributing"}

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
numpydoc_show_class_members = False
numpydoc_attributes_as_param_list = True
toc_object_entries_show_parents = "hide"
copybutton_exclude = ".linenos, .gp, .go"

nb_execution_mode = "cache"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_show_tb = True
nb_execution_timeout = 900
nb_merge_streams = True

html_theme = "furo"
html_title = f"quakesift {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css", "tutorials.css"]
html_copy_source = False
html_show_copyright = False
html_math_renderer = "mathml"

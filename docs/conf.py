"""Sphinx's settings. `make docs` builds the site into build/html."""

import sys
from pathlib import Path

import relayflow

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS / "_site"))

project = "relayflow"
author = copyright = "The relayflow developers"
version = release = relayflow.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    # These are in _site/.
    "formulas",
    "gallery",
    "public_names",
]
exclude_patterns = ["_site"]
templates_path = ["_site/templates"]

# Only syntax that GitHub shows too.
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3
# Only dashes, since curly quotes would change the strings that an argument takes.
smartquotes_action = "D"

nb_execution_mode = "cache"
nb_execution_cache_path = str(DOCS.parent / "build" / "notebooks")
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600
# Progress bars. The tests check that no notebook warns.
nb_output_stderr = "remove"
nb_merge_streams = True

# The docstrings state the types in words.
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_use_ivar = True
# Some names differ only by case, which the file systems of macOS and Windows ignore.
autosummary_filename_map = {
    f"relayflow.{name}": f"relayflow.{name}-class"
    for name in relayflow.__all__
    if name != name.lower() and name.lower() in relayflow.__all__
}

copybutton_exclude = ".linenos, .gp, .go"

html_theme = "pydata_sphinx_theme"
html_title = f"relayflow {release}"
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_show_sourcelink = False
html_sidebars = {"index": [], "tutorial": [], "glossary": []}
html_theme_options = {"header_links_before_dropdown": 7, "navbar_align": "left"}


def find_pictures(app, path, page, content):
    """The home page includes the README, whose pictures are relative to the folder above."""
    content[0] = content[0].replace('src="docs/', 'src="')


def setup(app):
    app.connect("include-read", find_pictures)

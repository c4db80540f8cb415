"""Builds the manual as a site: `sphinx-build -W docs target/site`, with relaxpq installed."""

import relaxpq

project, release = "relaxpq", relaxpq.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
myst_heading_anchors = 3

default_role = "code"
autodoc_default_options = {"members": True, "show-inheritance": False}
# The docstrings give each type in plainer words than the annotations do.
autodoc_typehints = "none"
napoleon_use_ivar = True

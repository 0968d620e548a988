"""Sphinx settings. Build with ``sphinx-build -W docs docs/_build``."""

import symtens

project = "symtens"
author = "the symtens developers"
release = symtens.__version__
extensions = ["sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_class_signature = "separated"
autodoc_default_options = {"exclude-members": "__init__, __new__, count, index"}
napoleon_google_docstring = False
napoleon_use_ivar = True
html_show_copyright = False
html_theme_options = {
    "page_width": "1200px",
    "body_max_width": "none",
    "description": "Exact tensors with symmetry",
}

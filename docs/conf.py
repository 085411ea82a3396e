"""Sphinx's settings: ``tox -e docs``."""

import re
from typing import Any

project = "Mercator for Python"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
default_role = "literal"
autodoc_typehints = "none"
myst_heading_anchors = 3
napoleon_use_ivar = True
napoleon_use_param = False


def on_two_lines(app: Any, what: str, name: str, item: Any, options: Any, lines: list[str]) -> None:
    """The docstrings write ``name : what it is``. Napoleon would take that for a type."""
    lines[:] = [part for line in lines for part in re.sub(r"^(\w+(?:, \w+)*) : ", r"\1\n    ", line).split("\n")]


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", on_two_lines, priority=100)

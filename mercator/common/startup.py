"""A shorter start for the processes that the package owns: the command, and a study's runs."""

import sys
from typing import Any


def import_igraph_alone() -> None:
    """Importing igraph also imports matplotlib, which can take longer than an embedding.

    This leaves igraph unable to plot, so the library never calls it in a user's process.
    """
    if "matplotlib" not in sys.modules:
        modules: dict[str, Any] = sys.modules
        modules["matplotlib"] = None
        try:
            import igraph  # noqa: F401
        finally:
            del modules["matplotlib"]

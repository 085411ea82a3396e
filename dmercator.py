"""The module that programs written for D-Mercator import."""

from mercator import __version__, embed

__all__ = ["__version__", "embed"]

"""Figures. They need matplotlib, which comes with the `plot` extra."""

from mercator.plot._checks import angles, renormalization, validation
from mercator.plot._disk import disk

__all__ = ["angles", "disk", "renormalization", "validation"]

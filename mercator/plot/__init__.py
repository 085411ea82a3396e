"""Figures. They need matplotlib, which comes with the `plot` extra."""

from mercator.plot._checks import angles, renormalization, validation
from mercator.plot._disk import disk
from mercator.plot._side_by_side import layers

__all__ = ["angles", "disk", "layers", "renormalization", "validation"]

"""Distances in hyperbolic space, from two radii and the angle between them."""

import numpy as np
from numpy.typing import ArrayLike

from mercator.common.types import Floats


def distance(r: ArrayLike, other_r: ArrayLike, angle: ArrayLike) -> Floats:
    """The exact distance, in a form that does not cancel for close points."""
    return 2 * np.arcsinh(np.sqrt(squared_half_sinh(np.subtract(r, other_r), np.sinh(r) * np.sinh(other_r), angle)))


def squared_half_sinh(delta_r: ArrayLike, sinh_product: ArrayLike, angle: ArrayLike) -> Floats:
    """``sinh(distance / 2) ** 2``, which ranks pairs as their distance does."""
    return np.sinh(np.divide(delta_r, 2)) ** 2 + np.sin(np.divide(angle, 2)) ** 2 * np.asarray(sinh_product)

"""Distances in hyperbolic space, from two radii and the angle between them."""

import numpy as np
from numpy.typing import ArrayLike

from mercator.common.types import Floats


def distance(r: ArrayLike, other_r: ArrayLike, angle: ArrayLike) -> Floats:
    """The distance d of the hyperbolic law of cosines, in a form that does not cancel for close points.

    The law is ``cosh(d) = cosh(r) cosh(r') - sinh(r) sinh(r') cos(angle)``.
    """
    return 2 * np.arcsinh(np.sqrt(squared_half_sinh(np.subtract(r, other_r), np.sinh(r) * np.sinh(other_r), angle)))


def squared_half_sinh(delta_r: ArrayLike, sinh_product: ArrayLike, angle: ArrayLike, unit: float = 1.0) -> Floats:
    """``sinh(distance / 2) ** 2``, which ranks pairs as their distance does.

    `delta_r` is the difference of the two radii, and `sinh_product` is ``sinh(r) sinh(r')``. That product and the
    result are multiples of `unit`, by which huge radii can be kept from overflowing.
    """
    return np.sinh(np.divide(delta_r, 2)) ** 2 / unit + np.sin(np.divide(angle, 2)) ** 2 * np.asarray(sinh_product)

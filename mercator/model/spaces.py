"""Which space a dimension, or an array of points, stands for."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mercator.common.options import whole
from mercator.common.types import Floats
from mercator.errors import InputError
from mercator.model.circle import CIRCLE
from mercator.model.space import Space
from mercator.model.sphere import Sphere

MAX_DIMENSION = 10


def space_for(dimension: Any) -> Space:
    """The circle, or a sphere."""
    if whole("dimension", dimension, 1, MAX_DIMENSION) == 1:
        return CIRCLE
    return Sphere(int(dimension))


def located(given: ArrayLike, n: int) -> tuple[Space, Floats]:
    """The space and the points of `n` nodes, from their angles or from vectors of any length."""
    values = np.array(given, np.float64)
    if values.shape[:1] != (n,) or values.ndim > 2 or not np.isfinite(values).all():
        raise InputError(f"theta must hold one finite angle, or one vector, for each of the {n} nodes")
    if values.ndim == 1:
        return CIRCLE, values
    if not 2 <= values.shape[1] <= MAX_DIMENSION + 1 or not values.any(axis=1).all():
        raise InputError(f"a position has from 2 to {MAX_DIMENSION + 1} coordinates, which are not all zero")
    space = space_for(values.shape[1] - 1)
    return space, space.from_vectors(values)

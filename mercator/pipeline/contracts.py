"""Checks on what each stage returns. Each gives the result in its standard form, or raises ValueError."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.common.options import positive, valid_beta
from mercator.common.types import Floats, Ints
from mercator.model.space import Space
from mercator.model.spaces import located

MOST_TURNS = 8
NOT_RADIANS = "a plugin's angles span many turns of the circle: they are taken as radians, and may be degrees"


def _column(name: str, result: Any, n: int, kinds: str) -> np.ndarray:
    values = np.asarray(result)
    if values.shape != (n,):
        raise ValueError(f"{name} must have shape ({n},), one value for each node, not {values.shape}")
    if values.dtype.kind not in kinds:
        raise ValueError(f"{name} must hold {'real numbers' if 'f' in kinds else 'integers'}, not {values.dtype}")
    if not np.isfinite(values).all():
        raise ValueError(f"{name} must be finite, and is not for node {int(np.argmin(np.isfinite(values)))}")
    return values


def frozen(values: np.ndarray) -> np.ndarray:
    """The array, made read-only so that no stage can change what another is given."""
    values.flags.writeable = False
    return values


def _kappa(result: Any, n: int, space: Space) -> Floats:
    kappa = _column("kappa", result, n, "iuf").astype(np.float64)
    if kappa.min() <= 0:
        raise ValueError(f"kappa must be positive, and is {kappa.min():g} for node {int(kappa.argmin())}")
    return frozen(kappa)


def _hidden_degrees(result: Any, n: int, space: Space) -> tuple[Floats, float]:
    if not isinstance(result, tuple | list) or len(result) != 2:
        raise ValueError(f"it must be a pair (kappa, mu), not {type(result).__name__}")
    return _kappa(result[0], n, space), positive("mu", result[1])


def _order(result: Any, n: int, space: Space) -> Ints:
    order = _column("the order", result, n, "iu").astype(np.intp)
    if order.min() < 0 or order.max() >= n or np.bincount(order).max() > 1:
        raise ValueError(f"the order must hold each node index from 0 to {n - 1} once")
    return frozen(order)


def _points(result: Any, n: int, space: Space) -> Floats:
    values, shape = np.asarray(result), (n, space.dimension + 1)
    if space.dimension == 1 and values.shape != shape:
        if np.ptp(_column("theta", values, n, "iuf")) > MOST_TURNS * 2 * math.pi:
            warn(NOT_RADIANS)
        return frozen(space.normalised(values))
    if values.shape != shape or values.dtype.kind not in "iuf":
        raise ValueError(f"positions must be real numbers of shape {shape}, not {values.dtype} of shape {values.shape}")
    if not np.isfinite(values).all():
        raise ValueError(f"positions must be finite, and are not for node {np.isfinite(values).all(axis=1).argmin()}")
    return frozen(located(values, n)[1])


CHECKS: dict[str, Callable[[Any, int, Space], Any]] = {
    "hidden_degrees": _hidden_degrees,
    "beta": lambda result, n, space: valid_beta(result),
    "ordering": _order,
    "gaps": _points,
    "placement": _points,
    "likelihood": _points,
    "kappa": _kappa,
}

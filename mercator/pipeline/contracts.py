"""Checks on what each stage returns. Each gives the result in its standard form, or raises ValueError."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.common.options import positive, valid_beta
from mercator.common.types import Floats, Ints
from mercator.model.space import Space
from mercator.model.spaces import located
from mercator.network import Network, role_degrees

MOST_TURNS = 8  # angles that span more turns of the circle than this are probably degrees
INTEGERS = "iu"  # as NumPy names its kinds of array
REALS = "iuf"
NOT_RADIANS = "a plugin's angles span many turns of the circle: they are taken as radians, and may be degrees"


def _column(name: str, result: Any, shape: tuple[int, ...], kinds: str) -> np.ndarray:
    """The result as an array, if it has this shape and holds finite numbers of one of these `kinds`."""
    values = np.asarray(result)
    if values.shape != shape:
        each = "value" if len(shape) == 1 else "row"
        raise ValueError(f"{name} must have shape {shape}, one {each} for each node, not {values.shape}")
    if values.dtype.kind not in kinds:
        wanted = "integers" if kinds == INTEGERS else "real numbers"
        raise ValueError(f"{name} must hold {wanted}, not {values.dtype}")
    if not np.isfinite(values).all():
        raise ValueError(f"{name} must be finite, and is not for node {np.argwhere(~np.isfinite(values))[0, 0]}")
    return values


def frozen(values: np.ndarray) -> np.ndarray:
    """The array, made read-only so that no stage can change what another is given."""
    values.flags.writeable = False
    return values


def _kappa(result: Any, network: Network, space: Space) -> Floats:
    linked = role_degrees(network) > 0
    kappa = np.where(linked, _column("kappa", result, linked.shape, REALS), 0.0)
    faulty = linked & (kappa <= 0)
    if faulty.any():
        node = np.argwhere(faulty)[0, 0]
        raise ValueError(f"kappa must be positive, and is {kappa[faulty][0]:g} for node {node}")
    return frozen(kappa)


def _hidden_degrees(result: Any, network: Network, space: Space) -> tuple[Floats, float]:
    if not isinstance(result, tuple | list) or len(result) != 2:
        raise ValueError(f"it must be a pair (kappa, mu), not {type(result).__name__}")
    return _kappa(result[0], network, space), positive("mu", result[1])


def _order(result: Any, network: Network, space: Space) -> Ints:
    n = network.n_nodes
    order = _column("the order", result, (n,), INTEGERS).astype(np.intp)
    if order.min() < 0 or order.max() >= n or np.bincount(order).max() > 1:
        raise ValueError(f"the order must hold each node index from 0 to {n - 1} once")
    return frozen(order)


def _points(result: Any, network: Network, space: Space) -> Floats:
    """A stage gives a vector for each node. On the circle it may give an angle instead."""
    n = network.n_nodes
    values = np.asarray(result)
    shape = (n, space.dimension + 1)
    if space.dimension == 1 and values.shape != shape:
        theta = _column("theta", values, (n,), REALS)
        if np.ptp(theta) > MOST_TURNS * 2 * math.pi:
            warn(NOT_RADIANS)
        return frozen(space.normalised(theta))
    if values.shape != shape or values.dtype.kind not in REALS:
        raise ValueError(f"positions must be real numbers of shape {shape}, not {values.dtype} of shape {values.shape}")
    if not np.isfinite(values).all():
        raise ValueError(f"positions must be finite, and are not for node {np.isfinite(values).all(axis=1).argmin()}")
    _, points = located(values, n)
    return frozen(points)


def _nu(result: Any, network: Network, space: Space) -> float:
    if not isinstance(result, numbers.Real) or not -1 <= float(result) <= 1:
        raise ValueError(f"nu must be a number from -1 to 1, not {result!r:.40}")
    return float(result)


CHECKS: dict[str, Callable[[Any, Network, Space], Any]] = {
    "hidden_degrees": _hidden_degrees,
    "beta": lambda result, network, space: valid_beta(result),
    "ordering": _order,
    "gaps": _points,
    "placement": _points,
    "likelihood": _points,
    "kappa": _kappa,
    "reciprocity": _nu,
}

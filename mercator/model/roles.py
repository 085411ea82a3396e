"""The kinds of network, as one model in which a node has one role or two.

In a directed network a node sends links in role 0 and receives them in role 1. In a bipartite one it has only the role
of its side. Hidden degrees, strengths and degrees then have a column for each role, and a kappa of zero marks a role
that a node lacks. Allard, Serrano and Boguñá, Nat. Phys. 20, 150 (2024).
"""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Floats, Ints

Array = TypeVar("Array", bound=NDArray[Any])


def columns(values: Array) -> Array:
    """The values with a column for each role, even if there is only one."""
    return values.reshape(len(values), -1)  # type: ignore[return-value]


def pooled(values: Array) -> Array:
    """Each node's sum over its roles."""
    return values if values.ndim == 1 else values[:, 0] + values[:, 1]


def pooled_starts(indptr: Ints, n: int) -> Ints:
    """The `indptr` of a graph with a row for each of `n` nodes, from that with a row for each of their roles."""
    n_roles = (len(indptr) - 1) // n
    return np.ascontiguousarray(indptr[::n_roles])


def by_side(values: Floats, side: Ints) -> Floats:
    """Each node's value in the column of its side, and zero in the other."""
    return values[:, None] * np.eye(2)[side]


def balanced(kappa: Floats) -> Floats:
    """The kappas, scaled so that the two roles have one sum. A link depends only on a product, which stays the same."""
    if kappa.ndim == 1:
        return kappa
    totals = kappa.sum(axis=0)
    return kappa * np.sqrt(totals[::-1] / totals)

"""What a far-field sum offers, in any space.

The likelihood and the expected degrees are sums over all pairs of nodes. A far-field sum takes a node's near partners
one by one and its distant ones in groups, so that its cost grows about as N, and not as N squared.
"""

from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Floats, Ints

Accuracy = Literal["coarse", "fine", "exact"]

EXACT_UP_TO = 30_000  # nodes: a sum over all pairs then takes about a second


class Graph(Protocol):
    """Links in CSR form, with a row for each role of each node."""

    @property
    def indptr(self) -> Ints: ...
    @property
    def indices(self) -> Ints: ...


class Field(Protocol):
    """A graph's nodes in a tree that sums over all of them in near-linear time."""

    @property
    def positions(self) -> Floats:
        """Where the nodes are, in the form that `Space.for_field` gives."""

    def place(self, positions: Floats, strengths: Floats, /) -> None:
        """Give every node a new position and strength."""

    def sums(self, wanted: NDArray[np.bool_] | None = None) -> Floats:
        """The rows of `Sums`: for all nodes, or at least for the `wanted` ones."""

    def probe(self, positions: Floats, strengths: Floats, /) -> Floats:
        """The cost, degree and curvature of further nodes, which have no link."""


class Sums(NamedTuple):
    """The rows of `Field.sums`, each in the shape of the strengths. Only the circle has a slope."""

    cost: Floats
    """The node's share of -ln L."""
    degree: Floats
    """Its expected degree."""
    curvature: Floats
    """The derivative of that degree in its strength: the sum of ``p (1 - p)`` over its pairs."""
    terms: Floats
    """How many terms its sums took."""
    slope: Floats = np.empty(0)
    """The derivative of -ln L in its position."""

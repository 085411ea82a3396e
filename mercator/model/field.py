"""What a far-field sum offers, in any space."""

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
    def positions(self) -> Floats: ...
    def place(self, positions: Floats, strengths: Floats, /) -> None: ...
    def sums(self, wanted: NDArray[np.bool_] | None = None) -> Floats: ...
    def probe(self, positions: Floats, strengths: Floats, /) -> Floats: ...


class Sums(NamedTuple):
    """The rows of `Field.sums`, each in the shape of the strengths. Only the circle has a slope."""

    cost: Floats
    degree: Floats
    curvature: Floats
    terms: Floats
    slope: Floats = np.empty(0)

"""The map that the multiscale stage is working on."""

from dataclasses import dataclass

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.kernels.field import Field
from mercator.kernels.graph import renumbered
from mercator.model.circle import arc_field
from mercator.model.field import Sums
from mercator.numerics.graphs import Adjacency, sorting_order


@dataclass
class State:
    """A graph with its nodes' positions and strengths. The moves replace its arrays, and never write to them."""

    indptr: Ints
    indices: Ints
    original: Ints
    """Each node's index in the network."""
    x: Floats
    strengths: Floats
    anchors: Floats
    """The strengths that the stage was given, to which the present ones are held."""
    stiffness: float
    """Of that hold; infinite if the strengths may not change."""
    beta: float
    rng: np.random.Generator
    threads: int
    effort: float = 1.0
    """With more, fewer moves are dropped as hopeless."""
    evenness: float = 1.0
    """The hold on the gaps, relative to the usual one."""

    @property
    def n(self) -> int:
        return len(self.x)

    @property
    def degrees(self) -> Ints:
        """In the shape of the strengths."""
        return np.diff(self.indptr).reshape(self.strengths.shape)

    @property
    def links(self) -> Adjacency:
        """A row for each node, with its links in all roles."""
        return Adjacency(np.ascontiguousarray(self.indptr[:: self.strengths.size // self.n]), self.indices)

    def key(self) -> int:
        """A fresh key for a kernel's random draws."""
        return int(self.rng.integers(2**63))

    def field(self) -> Field:
        return arc_field(self, self.x, self.strengths, self.beta, "coarse", self.threads)

    def cost(self) -> float:
        """``-ln L``."""
        return float(Sums(*self.field().sums()).cost.sum())

    def renumber(self, first: int = 0) -> None:
        """Number the nodes round the circle, so that neighbours are close in memory, with `first` at zero."""
        x = self.x - self.x[first]
        x[x < 0] += self.n
        order = sorting_order(x).astype(np.int32)
        self._permute(order, x[order])

    def space_evenly(self, order: Ints) -> None:
        """Put the nodes at equal gaps in this order, and number them so."""
        self._permute(order, np.arange(self.n, dtype=np.float64))

    def _permute(self, order: Ints, x: Floats) -> None:
        self.indptr, self.indices = renumbered(self.indptr, self.indices, order, self.threads)
        self.original, self.strengths, self.anchors = self.original[order], self.strengths[order], self.anchors[order]
        self.x = x

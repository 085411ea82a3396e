"""The map that the multiscale stage is working on."""

from dataclasses import dataclass, replace

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.kernels.field import Field
from mercator.kernels.graph import renumbered
from mercator.kernels.simd import SEPARATION_FLOOR
from mercator.model.circle import CIRCLE, angles, arc_field
from mercator.model.field import Sums
from mercator.model.hold import Hold
from mercator.model.roles import pooled_starts
from mercator.numerics.chance import random_key
from mercator.numerics.graphs import Adjacency, sorting_order
from mercator.weighting.grades import Graded


@dataclass
class State:
    """A graph with its nodes' positions and strengths. The moves replace its arrays, and never write to them."""

    indptr: Ints
    indices: Ints
    original: Ints
    """Each node's index in the network."""
    x: Floats
    """Each node's position, as an arc length on the circle of length N."""
    strengths: Floats
    anchors: Floats
    """The strengths that the stage was given, to which the present ones are held."""
    stiffness: float
    """Of that hold; infinite if the strengths may not change."""
    beta: float
    rng: np.random.Generator
    threads: int
    effort: float = 1.0
    """How much work the stage may do, relative to the usual amount."""
    evenness: float = 1.0
    """The hold on the gaps, relative to the usual one."""
    graded: Graded | None = None
    """The weights of the links, if the map is to use them."""
    hold: Hold | None = None
    """What ties the nodes to their places in another map. Its homes turn with `x`."""
    turned: float = 0.0
    """The arc by which `renumber` has turned all nodes back, in all."""

    @property
    def n(self) -> int:
        return len(self.x)

    @property
    def n_links(self) -> int:
        return len(self.indices) // 2

    @property
    def leniency(self) -> float:
        """A factor on the margins by which moves are dropped as hopeless. More effort drops fewer."""
        return max(self.effort, 1) ** 0.5

    @property
    def degrees(self) -> Ints:
        """The degrees, in the shape of the strengths."""
        return np.diff(self.indptr).reshape(self.strengths.shape)

    @property
    def links(self) -> Adjacency:
        """A row for each node, with its links in all roles."""
        return Adjacency(pooled_starts(self.indptr, self.n), self.indices)

    def key(self) -> int:
        """A fresh key for a kernel's random draws."""
        return random_key(self.rng)

    def field(self, looseness: float = 1.0) -> Field:
        """A new far-field sum for the present positions and strengths."""
        return arc_field(self, self.x, self.strengths, self.beta, "coarse", self.threads, looseness)

    def remoteness(self, i: Ints, j: Ints) -> Floats:
        """``beta ln d`` for these pairs."""
        apart = np.abs(self.x[i] - self.x[j])
        return self.beta * np.log(np.maximum(np.minimum(apart, self.n - apart), SEPARATION_FLOOR))

    def hold_at(self, x: Floats) -> tuple[float, Floats]:
        """The cost of the hold at these positions, and its slope in each."""
        assert self.hold is not None
        vectors = CIRCLE.vectors(angles(x))
        cost, gradient, _ = self.hold.pull(vectors, self.beta)
        anticlockwise = vectors[:, 0] * gradient[:, 1] - vectors[:, 1] * gradient[:, 0]
        return float(cost.sum()), anticlockwise / CIRCLE.radius(self.n)

    def cost(self) -> float:
        """``-ln L``."""
        return float(Sums(*self.field().sums()).cost.sum())

    def renumber(self, first: int = 0) -> None:
        """Number the nodes round the circle, so that neighbours are close in memory, with `first` at zero."""
        x = self.x - self.x[first]
        x[x < 0] += self.n
        self.turned += self.x[first]
        if self.hold:
            homes = CIRCLE.from_vectors(self.hold.homes) - self.x[first] / CIRCLE.radius(self.n)
            self.hold = replace(self.hold, homes=CIRCLE.vectors(homes))
        order = sorting_order(x).astype(np.int32)
        self._permute(order, x[order])

    def space_evenly(self, order: Ints) -> None:
        """Put the nodes at equal gaps in this order, and number them so."""
        self._permute(order, np.arange(self.n, dtype=np.float64))

    def _permute(self, order: Ints, x: Floats) -> None:
        self.graded = self.graded and self.graded.renumbered(self.indptr, order)
        self.hold = self.hold and self.hold.of_nodes(order)
        self.indptr, self.indices = renumbered(self.indptr, self.indices, order, self.threads)
        self.original = self.original[order]
        self.strengths = self.strengths[order]
        self.anchors = self.anchors[order]
        self.x = x

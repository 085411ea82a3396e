"""The one record in which parameters and coordinates travel."""

import math
from dataclasses import dataclass

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.field import Accuracy, Field, Graph, Sums
from mercator.model.law import Law
from mercator.model.space import Sampler, Space


@dataclass(frozen=True, eq=False)
class Coordinates:
    """A law, and each node's hidden degree and point in its space."""

    law: Law
    kappa: Floats
    points: Floats

    @property
    def space(self) -> Space:
        return self.law.space

    @property
    def strengths(self) -> Floats:
        return self.law.strength(self.kappa)

    @property
    def bands(self) -> Floats:
        """A number for each factor of two in kappa. A band's strongest node bounds the odds of all its nodes."""
        return np.log(self.kappa) // math.log(2)

    def log_odds(self, i: Ints, j: Ints) -> Floats:
        """The log-odds of a link between the nodes with these indices."""
        pair_strength = self.law.strength(self.kappa[i]) + self.law.strength(self.kappa[j])
        return self.law.log_odds(self.space.angle(self.points[i], self.points[j]), pair_strength)

    def of_nodes(self, nodes: Ints) -> "Coordinates":
        """Some of the nodes, in this order, with the same link probabilities among them."""
        return Coordinates(self.law.resized(len(nodes)), self.kappa[nodes], self.points[nodes])

    def field(self, graph: Graph, accuracy: Accuracy, threads: int) -> Field:
        return self.space.field(graph, self.points, self.strengths, self.law.beta, accuracy, threads)

    def sums(self, graph: Graph, exact: bool, threads: int) -> Sums:
        """Each node's share of -ln L, and its expected degree: over all pairs, or by the fine far-field sum."""
        return Sums(*self.field(graph, "exact" if exact else "fine", threads).sums())

    def sampler(self, threads: int) -> Sampler:
        return self.space.sampler(self.points, self.strengths, self.bands, self.law.beta, threads)

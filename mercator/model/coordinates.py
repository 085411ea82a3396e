"""The one record in which parameters and coordinates travel."""

import dataclasses
import math
from functools import cached_property

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model import roles
from mercator.model.field import Accuracy, Field, Graph, Sums
from mercator.model.kinds import BIPARTITE, DIRECTED, UNDIRECTED, Kind
from mercator.model.law import Law
from mercator.model.space import Space


@dataclasses.dataclass(frozen=True, eq=False)
class Coordinates:
    """A law, and each node's hidden degree in each of its roles, and its point in the law's space."""

    law: Law
    kappa: Floats
    points: Floats
    nu: float = 0.0

    @cached_property
    def kind(self) -> Kind:
        """The kind of network, as a finished map shows it: there, only a bipartite network's nodes lack a role."""
        if self.kappa.ndim == 1:
            return UNDIRECTED
        return DIRECTED if self.kappa.all() else BIPARTITE

    @cached_property
    def envelope(self) -> "Coordinates":
        """A map with one role, in which a pair's odds are at least the sum of those of its two directions here."""
        if not self.kind.two_roles:
            return self
        both_roles = np.logaddexp(*self.strengths.T)
        return Coordinates(self.law, self.law.kappa_of(both_roles), self.points)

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
        """The log-odds of a link from the nodes with the indices `i` to those with `j`."""
        return self.law.log_odds(self.space.angle(self.points[i], self.points[j]), self.pair_strength(i, j))

    def pair_strength(self, i: Ints, j: Ints) -> Floats:
        """The sum of the two strengths that bear on each such link."""
        kappa = roles.columns(self.kappa)
        pair_strength = self.law.strength(kappa[i, 0]) + self.law.strength(kappa[j, -1])
        if self.kind.sided:  # its links have no direction
            pair_strength = np.maximum(pair_strength, self.law.strength(kappa[i, 1]) + self.law.strength(kappa[j, 0]))
        return pair_strength

    def of_nodes(self, nodes: Ints) -> "Coordinates":
        """Some of the nodes, in this order, with the same link probabilities among them."""
        return Coordinates(self.law.resized(len(nodes)), self.kappa[nodes], self.points[nodes], self.nu)

    def field(self, graph: Graph, accuracy: Accuracy, threads: int) -> Field:
        """The far-field sum for a graph with these coordinates."""
        return self.space.field(graph, self.points, self.strengths, self.law.beta, accuracy, threads)

    def sums(self, graph: Graph, exact: bool, threads: int) -> Sums:
        """Each node's share of -ln L, and its expected degree: over all pairs, or by the fine far-field sum."""
        return Sums(*self.field(graph, "exact" if exact else "fine", threads).sums())

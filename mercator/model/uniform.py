"""Classes of nodes at uniform places: their expected degrees, and mu."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.law import Law, analytic_law
from mercator.model.roles import columns
from mercator.model.space import Space

MAX_CLASSES = 2000  # more distinct values than this are merged with their near equals
MAX_PASSES = 100
FEW_CLASSES, BIN_WIDTH = 100, 0.06  # of ln kappa: merging errs by less than 0.01% of a degree


class Classes(NamedTuple):
    """Nodes with one role and one hidden degree."""

    kappa: Floats
    sizes: Floats | Ints
    role: Ints

    @property
    def partners(self) -> Floats:
        """How many nodes of each class (columns) one node of each class (rows) may link to."""
        if self.role.any():
            return self.sizes * (self.role[:, None] != self.role).astype(np.float64)
        return self.sizes - np.diag(np.minimum(self.sizes, 1.0))


def classes(kappa: Floats | Ints, most: int = MAX_CLASSES) -> tuple[Classes, Ints]:
    """Group equal hidden degrees. Also gives the class of each, which is -1 for a role that a node lacks."""
    member, parts, first = np.full(columns(kappa).shape, -1), [], 0
    for role, column in enumerate(columns(kappa).T):
        present = column[column > 0]
        values, sizes, own = _distinct(present)
        if len(values) > most:
            steps = np.log(present / values[0]) * ((most - 1) / math.log(values[-1] / values[0]))
            _, sizes, own = _distinct(steps.round().astype(np.intp))
            values = np.bincount(own, present) / sizes
        member[column > 0, role], first = own + first, first + len(values)
        parts.append((values, sizes, np.full(len(values), role)))
    return Classes(*map(np.concatenate, zip(*parts, strict=True))), member.reshape(kappa.shape)


def _distinct(items: np.ndarray) -> tuple[Floats, Ints, Ints]:
    """The values in order, how many items have each, and each item's place among them."""
    if items.dtype.kind == "f":
        values, sizes = np.unique(items, return_counts=True)
        return values.astype(np.float64), sizes, np.searchsorted(values, items)
    counts = np.bincount(items)
    return np.flatnonzero(counts).astype(np.float64), counts[counts > 0], (np.cumsum(counts > 0) - 1)[items]


def class_links(law: Law, group: Classes) -> Floats:
    """Expected links from one node of each class (rows) to the whole of each class (columns)."""
    strengths = law.strength(group.kappa)
    return (
        law.space.averages(law.beta).probability(law.against_antipode(strengths[:, None] + strengths)) * group.partners
    )


class Degrees:
    """Each class's expected degree. Partners of nearly one kappa are merged, so that many classes cost little more."""

    def __init__(self, group: Classes) -> None:
        steps = np.log(group.kappa) / (BIN_WIDTH if len(group.kappa) > FEW_CLASSES else 1e-9) // 1
        self.starts = np.flatnonzero(np.r_[True, (np.diff(steps) != 0) | (np.diff(group.role) != 0)])
        self.sizes, self.partners = group.sizes, np.add.reduceat(group.partners, self.starts, axis=1)

    def __call__(self, law: Law, strengths: Floats) -> tuple[Floats, Floats]:
        """The degrees, and their derivatives in one node's own strength."""
        kappa, sizes = (np.add.reduceat(self.sizes * one, self.starts) for one in (law.kappa_of(strengths), 1))
        z = law.against_antipode(strengths[:, None] + law.strength(kappa / sizes))
        averages = law.space.averages(law.beta)
        chances = averages.probability(z)
        slopes = averages.slope(z, chances)
        return (chances * self.partners).sum(axis=1), np.maximum((slopes * self.partners).sum(axis=1), 1e-9)


def numeric_law(space: Space, n: int, beta: float, group: Classes) -> Law:
    """The law with the mu at which the expected degrees of these `n` nodes have the sum of their kappas."""
    expected, sizes = Degrees(group), group.sizes
    most = 0.9999 * np.sum(expected.partners.sum(axis=1) * sizes)  # no finite mu links every pair for certain
    ends = float(min(np.sum(group.kappa * sizes), most))
    wanted = ends / n / (1 + group.role.max())
    critical = abs(beta / space.dimension - 1) <= 0.05  # where the formulas fail
    law = dataclasses.replace(analytic_law(space, n, space.dimension if critical else beta, wanted), beta=beta)
    for _ in range(MAX_PASSES):
        degrees, slopes = expected(law, law.strength(group.kappa))
        total = float(np.sum(degrees * sizes))
        shortfall = math.log(ends / total)
        if abs(shortfall) < 1e-6:
            break
        step = np.clip(shortfall * total / np.sum(slopes * sizes) / law.power, -2, 2)
        law = dataclasses.replace(law, mu=law.mu * math.exp(step))
    return law

"""Classes of nodes at uniform places: their expected degrees, and mu."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.law import Law, analytic_law
from mercator.model.roles import columns
from mercator.model.space import Space
from mercator.numerics.indexing import differs_from_previous, places_among

MAX_CLASSES = 2000  # more distinct values than this are merged with their near equals
MAX_PASSES = 100  # of Newton's method
FEW_CLASSES = 100  # so few partners are not worth merging
BIN_WIDTH = 0.06  # of ln kappa, within which partners are merged; the tests hold the error of a degree to 0.01%
TOLERANCE = 1e-6  # of mu's fit, in the logarithm of the mean degree
LONGEST_STEP = 2  # of ln mu
FULLEST = 0.9999  # the share of all pairs that may be asked for: no finite mu links every pair for certain
NEAR_CRITICAL = 0.05  # within this of beta / D = 1, the formulas for mu on either side of 1 fail


class Classes(NamedTuple):
    """Nodes with one role and one hidden degree."""

    kappa: Floats
    sizes: Floats | Ints
    role: Ints

    @property
    def partners(self) -> Floats:
        """How many nodes of each class (columns) one node of each class (rows) may link to."""
        if self.role.any():  # a link joins different roles
            return np.where(self.role[:, None] != self.role, self.sizes, 0.0)
        itself = np.diag(np.minimum(self.sizes, 1.0))
        return self.sizes - itself


def classes(kappa: Floats | Ints, most: int = MAX_CLASSES) -> tuple[Classes, Ints]:
    """Group equal hidden degrees, into at most `most` classes for each role.

    Also gives the class of each hidden degree, which is -1 for a role that a node lacks.
    """
    member = np.full(columns(kappa).shape, -1)
    values, sizes, roles = [], [], []
    first_class = 0
    for role, column in enumerate(columns(kappa).T):
        present = column > 0
        role_values, role_sizes, role_member = _grouped(column[present], most)
        member[present, role] = first_class + role_member
        first_class += len(role_values)
        values.append(role_values)
        sizes.append(role_sizes)
        roles.append(np.full(len(role_values), role))
    return Classes(np.concatenate(values), np.concatenate(sizes), np.concatenate(roles)), member.reshape(kappa.shape)


def _grouped(kappa: np.ndarray, most: int) -> tuple[Floats, Ints, Ints]:
    """As `_distinct`; but more than `most` values are replaced by their means in equal bins of ln kappa."""
    values, sizes, member = _distinct(kappa)
    if len(values) > most:
        bins_per_log = (most - 1) / math.log(values[-1] / values[0])
        bins = (np.log(kappa / values[0]) * bins_per_log).round().astype(np.intp)
        _, sizes, member = _distinct(bins)
        values = np.bincount(member, kappa) / sizes
    return values, sizes, member


def _distinct(items: np.ndarray) -> tuple[Floats, Ints, Ints]:
    """The values in order, how many items have each, and each item's place among them."""
    if items.dtype.kind == "f":
        values, sizes = np.unique(items, return_counts=True)
        return values.astype(np.float64), sizes, np.searchsorted(values, items)
    counts = np.bincount(items)  # whole numbers need no sorting
    occurs = counts > 0
    return np.flatnonzero(occurs).astype(np.float64), counts[occurs], places_among(occurs)[items]


def class_links(law: Law, group: Classes) -> Floats:
    """Expected links from one node of each class (rows) to the whole of each class (columns)."""
    strengths = law.strength(group.kappa)
    averages = law.space.averages(law.beta)
    return averages.probability(law.against_antipode(strengths[:, None] + strengths)) * group.partners


class Degrees:
    """Each class's expected degree. Partners of nearly one kappa are merged, so that many classes cost little more."""

    def __init__(self, group: Classes) -> None:
        width = BIN_WIDTH if len(group.kappa) > FEW_CLASSES else 1e-9
        bins = np.floor(np.log(group.kappa) / width)
        self.starts = np.flatnonzero(differs_from_previous(bins) | differs_from_previous(group.role))
        """The first class of each run of merged ones."""
        self.sizes = group.sizes
        self.partners = np.add.reduceat(group.partners, self.starts, axis=1)

    def __call__(self, law: Law, strengths: Floats) -> tuple[Floats, Floats]:
        """The degrees, and their derivatives in one node's own strength."""
        total_kappa = np.add.reduceat(self.sizes * law.kappa_of(strengths), self.starts)
        partner_kappa = total_kappa / np.add.reduceat(self.sizes, self.starts)
        z = law.against_antipode(strengths[:, None] + law.strength(partner_kappa))
        averages = law.space.averages(law.beta)
        chances = averages.probability(z)
        degrees = (chances * self.partners).sum(axis=1)
        slopes = (averages.slope(z, chances) * self.partners).sum(axis=1)
        return degrees, np.maximum(slopes, 1e-9)


def numeric_law(space: Space, n: int, beta: float, group: Classes) -> Law:
    """The law with the mu at which the expected degrees of these `n` nodes have the sum of their kappas.

    Newton's method finds ln mu, starting from the formula for large `n`.
    """
    expected_degrees = Degrees(group)
    sizes = group.sizes
    complete_total = np.sum(expected_degrees.partners.sum(axis=1) * sizes)
    wanted_total = float(min(np.sum(group.kappa * sizes), FULLEST * complete_total))
    n_roles = group.role.max() + 1
    mean_degree = wanted_total / n / n_roles

    near_critical = abs(beta / space.dimension - 1) <= NEAR_CRITICAL
    formula_beta = space.dimension if near_critical else beta
    law = Law(space, n, beta, analytic_law(space, n, formula_beta, mean_degree).mu)
    for _ in range(MAX_PASSES):
        degrees, slopes = expected_degrees(law, law.strength(group.kappa))
        total = float(np.sum(degrees * sizes))
        shortfall = math.log(wanted_total / total)
        if abs(shortfall) < TOLERANCE:
            break
        step = np.clip(shortfall * total / np.sum(slopes * sizes) / law.power, -LONGEST_STEP, LONGEST_STEP)
        law = dataclasses.replace(law, mu=law.mu * math.exp(step))
    return law

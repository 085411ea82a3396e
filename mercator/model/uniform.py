"""Classes of nodes at uniform places: their expected degrees, and mu."""

import dataclasses
import math

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.law import Law, analytic_law
from mercator.model.space import Space

MAX_CLASSES = 2000  # more distinct values than this are merged with their near equals
MAX_PASSES = 100


def classes(kappa: Floats) -> tuple[Floats, Ints, Ints]:
    """Group equal hidden degrees: each class's value, each node's class, and each class's size."""
    values, member, sizes = np.unique(kappa, return_inverse=True, return_counts=True)
    if len(values) > MAX_CLASSES:
        steps = np.log(kappa / values[0]) * ((MAX_CLASSES - 1) / math.log(values[-1] / values[0]))
        _, member, sizes = np.unique(steps.round(), return_inverse=True, return_counts=True)
        values = np.bincount(member, kappa) / sizes
    return values, member, sizes


def class_links(law: Law, strengths: Floats, sizes: Floats | Ints) -> Floats:
    """Expected links from one node of each class (rows) to the whole of each class (columns)."""
    others = sizes - np.diag(np.minimum(sizes, 1))
    return law.space.averages(law.beta).probability(law.against_antipode(strengths[:, None] + strengths)) * others


def class_degrees(law: Law, strengths: Floats, sizes: Ints) -> tuple[Floats, Floats]:
    """The expected degree in each class, and its derivative in one node's own strength."""
    averages, z = law.space.averages(law.beta), law.against_antipode(strengths[:, None] + strengths)
    chances, others = averages.probability(z), sizes - np.eye(len(sizes))
    return (chances * others).sum(axis=1), np.maximum((averages.slope(z, chances) * others).sum(axis=1), 1e-9)


def numeric_law(space: Space, beta: float, kappa: Floats) -> Law:
    """The law with the mu at which the expected mean degree is the mean of `kappa`, at this finite N."""
    values, _, sizes = classes(kappa)
    n = len(kappa)
    wanted = min(float(kappa.mean()), n - 1.01)  # no finite mu links every pair for certain
    critical = abs(beta / space.dimension - 1) <= 0.05  # where the formulas fail
    law = dataclasses.replace(analytic_law(space, n, space.dimension if critical else beta, wanted), beta=beta)
    for _ in range(MAX_PASSES):
        degrees, slopes = class_degrees(law, law.strength(values), sizes)
        total = float(np.sum(degrees * sizes))
        shortfall = math.log(wanted * n / total)
        if abs(shortfall) < 1e-6:
            break
        step = np.clip(shortfall * total / np.sum(slopes * sizes) / law.power, -2, 2)
        law = dataclasses.replace(law, mu=law.mu * math.exp(step))
    return law

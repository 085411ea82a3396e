"""The spread of expected degrees behind the observed ones.

A degree is a Poisson draw around a node's expected degree, so degrees are spread more widely than their expected
values. Taking one for the other predicts too much clustering, and so gives too low a beta.
"""

import math

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.clustering import DRAWS, Population
from mercator.model.law import Law
from mercator.model.uniform import Classes, classes

LEAST_MEAN, MEAN_RATIO = 1.0, 1.06  # the grid of expected degrees
NOISY_BELOW = 100  # a larger degree is close enough to its expected value
PASSES = 500
DRAWS_PER_NODE, MOST_DRAWS = 4, 50_000  # keep the error of the average below the noise of the network


class Denoised:
    """Classes of nodes with the likeliest expected degrees, `means`, in each role."""

    def __init__(self, degrees: Ints) -> None:
        self.seen, member = classes(degrees)
        self.member, self.draws = member.ravel() + 1, min(max(DRAWS_PER_NODE * len(degrees), DRAWS), MOST_DRAWS)
        self.roles = [self.seen.role == role for role in range(degrees.ndim)]
        self.parts = [expected_degree_classes(self.seen.kappa[own], self.seen.sizes[own]) for own in self.roles]
        self.means, self.sizes = map(np.concatenate, zip(*self.parts, strict=True))

    def population(self, law: Law, kappa: Floats) -> Population:
        """The classes, with as much kappa for each link as the observed nodes of their degree have."""
        per_link = np.bincount(self.member, kappa.ravel())[1:] / self.seen.sizes / self.seen.kappa
        hidden = [
            means * np.interp(means, self.seen.kappa[own], per_link[own])
            for own, (means, _) in zip(self.roles, self.parts, strict=True)
        ]
        role = np.repeat(np.arange(len(hidden)), list(map(len, hidden)))
        counted = self.sizes * (1 - np.exp(-self.means) * (1 + self.means))
        return Population(law, Classes(np.concatenate(hidden), self.sizes, role), counted)


def expected_degree_classes(degrees: Floats, counts: Floats | Ints) -> tuple[Floats, Floats]:
    """Expected degrees, and how many nodes have each, those that drew no link included.

    This fits a mixture of Poisson laws without their zeros, by expectation and maximisation.
    """
    top = min(int(degrees.max()), NOISY_BELOW)
    means = np.geomspace(LEAST_MEAN, top, math.ceil(math.log(top / LEAST_MEAN, MEAN_RATIO)) + 1)
    noisy, seen = degrees <= top, -np.expm1(-means)
    logs = degrees[noisy, None] * np.log(means) - means - np.log(seen)
    chances, shares = np.exp(logs - logs.max(axis=1, keepdims=True)), np.ones(len(means)) * noisy.any()
    for _ in range(PASSES):
        shares *= np.einsum("k,km->m", counts[noisy] / np.einsum("km,m->k", chances, shares), chances)
    return np.r_[means, degrees[~noisy]], np.r_[shares / seen, counts[~noisy]]

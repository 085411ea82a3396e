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

LEAST_MEAN = 1.0  # the grid of expected degrees starts here
MEAN_RATIO = 1.06  # between neighbours on that grid
NOISY_BELOW = 100  # a larger degree is close enough to its expected value
PASSES = 500  # of expectation and maximisation
DRAWS_PER_NODE = 4  # keeps the error of an average below the noise of the network
MOST_DRAWS = 50_000


class Denoised:
    """Classes of nodes with the likeliest expected degrees in each role.

    Each class has its expected degree in `means`, its number of nodes in `sizes` and its `role`. `draws` is how many
    walks an average over them deserves.
    """

    def __init__(self, degrees: Ints) -> None:
        self.draws = min(max(DRAWS_PER_NODE * len(degrees), DRAWS), MOST_DRAWS)
        self.observed, member = classes(degrees)  # the "kappa" of these classes is their degree
        self.bins = member.ravel() + 1  # bin 0 takes the roles without a link
        means, sizes, roles = [], [], []
        for role in range(degrees.ndim):
            in_role = self.observed.role == role
            role_means, role_sizes = expected_degree_classes(self.observed.kappa[in_role], self.observed.sizes[in_role])
            means.append(role_means)
            sizes.append(role_sizes)
            roles.append(np.full(len(role_means), role))
        self.means = np.concatenate(means)
        self.sizes = np.concatenate(sizes)
        self.role = np.concatenate(roles)

    def population(self, law: Law, kappa: Floats) -> Population:
        """The classes, with as much kappa for each link as the observed nodes of their degree have."""
        degrees = self.observed.kappa
        mean_kappa = np.bincount(self.bins, kappa.ravel())[1:] / self.observed.sizes
        kappa_per_link = mean_kappa / degrees
        hidden = self.means.copy()
        for role in range(kappa.ndim):
            observed = self.observed.role == role
            fitted = self.role == role
            hidden[fitted] *= np.interp(self.means[fitted], degrees[observed], kappa_per_link[observed])
        above_one_link = 1 - np.exp(-self.means) * (1 + self.means)  # under a Poisson law
        return Population(law, Classes(hidden, self.sizes, self.role), self.sizes * above_one_link)


def expected_degree_classes(degrees: Floats, counts: Floats | Ints) -> tuple[Floats, Floats]:
    """Expected degrees, and how many nodes have each, those that drew no link included.

    This fits a mixture of Poisson laws without their zeros, by expectation and maximisation. `counts` is the number
    of nodes with each of the `degrees`.
    """
    top = min(int(degrees.max()), NOISY_BELOW)
    grid_size = math.ceil(math.log(top / LEAST_MEAN, MEAN_RATIO)) + 1
    means = np.geomspace(LEAST_MEAN, top, grid_size)
    visible = -np.expm1(-means)  # the chance of at least one link
    noisy = degrees <= top

    # The chance of each degree k (rows) for each mean m (columns), up to a factor for each row.
    log_chances = degrees[noisy, None] * np.log(means) - means - np.log(visible)
    chances = np.exp(log_chances - log_chances.max(axis=1, keepdims=True))
    visible_sizes = np.ones(grid_size) if noisy.any() else np.zeros(grid_size)
    for _ in range(PASSES):
        predicted = np.einsum("km,m->k", chances, visible_sizes)
        visible_sizes *= np.einsum("k,km->m", counts[noisy] / predicted, chances)
    return np.r_[means, degrees[~noisy]], np.r_[visible_sizes / visible, counts[~noisy]]

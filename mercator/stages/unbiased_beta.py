"""Beta from the mean local clustering, allowing for the noise in the degrees.

A degree is a Poisson draw around a node's expected degree, so degrees are spread more widely than their expected
values. Taking one for the other predicts too much clustering, and so gives too low a beta.
"""

import math

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.hookspecs import Context, HiddenDegrees, hookimpl
from mercator.model.clustering import DRAWS, Population, matching_beta
from mercator.model.law import Law
from mercator.model.spaces import space_for
from mercator.network import Network

LEAST_MEAN, MEAN_RATIO = 1.0, 1.06  # the grid of expected degrees
NOISY_BELOW = 100  # a larger degree is close enough to its expected value
PASSES = 500
DRAWS_PER_NODE, MOST_DRAWS = 4, 100_000  # keep the error of the average below the noise of the network


@hookimpl
def mercator_beta(network: Network, hidden_degrees: HiddenDegrees, context: Context, dimension: int = 1) -> float:
    """The beta at which nodes with the likeliest spread of expected degrees have the network's clustering."""
    degrees, member, counts = np.unique(network.degrees, return_inverse=True, return_counts=True)
    means, sizes = expected_degree_classes(degrees, counts)
    counted = sizes * (1 - np.exp(-means) * (1 + means))

    def population(beta: float) -> Population:
        kappa, mu = hidden_degrees(beta)
        per_link = np.interp(means, degrees, np.bincount(member, kappa) / counts / degrees)
        return Population(Law(space_for(dimension), network.n_nodes, beta, mu), means * per_link, sizes, counted)

    draws = min(max(DRAWS_PER_NODE * network.n_nodes, DRAWS), MOST_DRAWS)
    return matching_beta(network.clustering, population, dimension, context.beta_range, draws)


def expected_degree_classes(degrees: Ints, counts: Ints) -> tuple[Floats, Floats]:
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

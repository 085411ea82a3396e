"""Beta from the cycles of four links, for directed and bipartite networks."""

import numpy as np

from mercator.common.types import Ints
from mercator.hookspecs import Context, HiddenDegrees, hookimpl
from mercator.model.clustering import expected_four_cycles, matching_beta
from mercator.model.denoising import Denoised
from mercator.model.law import Law
from mercator.model.spaces import space_for
from mercator.network import Network, role_degrees, role_graph

PATHS_PER_LINK = 20  # that are drawn to estimate the network's share of closed ones
MOST_PATHS = 300_000
REDRAWS = 6  # of a directed path that ends where it began


@hookimpl
def mercator_beta(
    network: Network,
    hidden_degrees: HiddenDegrees,
    rng: np.random.Generator,
    context: Context,
    dimension: int,
    kind: str,
) -> float:
    """The beta at which two nodes with one common target share a second as often as they do in the network."""
    nodes = Denoised(role_degrees(network))

    def expected(beta: float) -> float:
        kappa, mu = hidden_degrees(beta)
        population = nodes.population(Law(space_for(dimension), network.n_nodes, beta, mu), kappa)
        onward = -np.expm1(-nodes.means)  # a Poisson degree's chance of a further link
        return expected_four_cycles(population, onward, nodes.draws)

    return matching_beta(closed_share(network, rng), expected, dimension, context.beta_range)


def closed_share(network: Network, rng: np.random.Generator) -> float:
    """The share of random paths ``left - start - middle - right`` that a link between their two ends closes.

    `start` and `middle` are rows of the role graph, which has the row ``2 * node + role`` for each role of each node.
    """
    indptr, indices = role_graph(network)
    degrees = role_degrees(network).ravel()
    counted = np.flatnonzero(degrees > 1)
    if not len(counted):
        return 0.0

    def random_neighbour(rows: Ints, avoided: Ints) -> Ints:
        """Draw among all of a row's neighbours but the last, which stands in for the avoided one."""
        picked = indices[indptr[rows] + rng.integers(degrees[rows] - 1)]
        return np.where(picked == avoided, indices[indptr[rows + 1] - 1], picked)

    start = np.sort(rng.choice(counted, min(PATHS_PER_LINK * network.n_links, MOST_PATHS)))
    left = indices[indptr[start] + rng.integers(degrees[start])]
    middle = 2 * random_neighbour(start, avoided=left) + (1 - start % 2)  # in the role that the start does not have
    goes_on = degrees[middle] > 1
    start, left, middle = start[goes_on], left[goes_on], middle[goes_on]

    right = random_neighbour(middle, avoided=start // 2)
    for _ in range(REDRAWS):  # leaving these paths out would favour the long ones
        looped = np.flatnonzero(left == right)
        right[looped] = random_neighbour(middle[looped], avoided=start[looped] // 2)

    right_sends = start % 2 == 0  # the right end has the role of the start
    closed = network.has_links(np.where(right_sends, right, left), np.where(right_sends, left, right))
    return float(closed.sum() / max(np.count_nonzero(left != right), 1))

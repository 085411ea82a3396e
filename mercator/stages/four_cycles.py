"""Beta from the cycles of four links, for directed and bipartite networks."""

import numpy as np

from mercator.common.types import Ints
from mercator.hookspecs import Context, HiddenDegrees, hookimpl
from mercator.model.clustering import expected_four_cycles, matching_beta
from mercator.model.denoising import Denoised
from mercator.model.law import Law
from mercator.model.spaces import space_for
from mercator.network import Network, role_degrees, role_graph

PATHS_PER_LINK, MOST_PATHS = 20, 300_000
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
        return expected_four_cycles(population, -np.expm1(-nodes.means), nodes.draws)

    return matching_beta(closed_share(network, rng), expected, dimension, context.beta_range)


def closed_share(network: Network, rng: np.random.Generator) -> float:
    """The share of paths that a link closes, of those to one neighbour of a node, and on through another."""
    (indptr, indices), degrees = role_graph(network), role_degrees(network).ravel()
    if not len(counted := np.flatnonzero(degrees > 1)):
        return 0.0

    def other_than(avoided: Ints, rows: Ints) -> Ints:
        picked = indices[indptr[rows] + rng.integers(degrees[rows] - 1)]
        return np.where(picked == avoided, indices[indptr[rows + 1] - 1], picked)

    start = np.sort(rng.choice(counted, min(PATHS_PER_LINK * network.n_links, MOST_PATHS)))
    one = indices[indptr[start] + rng.integers(degrees[start])]
    middle = 2 * other_than(one, start) + 1 - start % 2
    start, one, middle = (column[degrees[middle] > 1] for column in (start, one, middle))
    other = other_than(start // 2, middle)
    for _ in range(REDRAWS):  # leaving these paths out would favour the long ones
        same = np.flatnonzero(one == other)
        other[same] = other_than(start[same] // 2, middle[same])
    closed = network.has_links(*np.where(start % 2, (one, other), (other, one)))
    return float(closed.sum() / max(np.sum(one != other), 1))

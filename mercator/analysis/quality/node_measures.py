"""What a validation measures at each node of a network."""

from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.kernels import graph
from mercator.model.kinds import Kind
from mercator.network import Network, inner_mean

OF_DIRECTION = ("out_degree", "in_degree")  # the other measures ignore direction


class Measures(NamedTuple):
    """The measures of one network."""

    by_node: dict[str, Floats]
    """For the name of each measure, its value at each node."""
    clustering: float
    """The mean over the nodes of degree above 1."""
    reciprocity: float
    """As in `Network.reciprocity`."""


def measured(links: Ints, n: int, kind: Kind, threads: int) -> Measures:
    """Measure the network of `n` nodes with these links, which must be distinct.

    A validation measures a hundred networks, so a `Network` is built only where directions must be merged.
    """
    if not kind.directed:
        by_node = _without_direction(*graph.adjacency(links, n), kind, threads)
        reciprocity = 1.0
    else:
        network = Network(range(n), links, kind=kind.name)
        by_node = _without_direction(network.indptr, network.indices, kind, threads)
        by_node["out_degree"] = network.out_degrees.astype(np.float64)
        by_node["in_degree"] = network.in_degrees.astype(np.float64)
        reciprocity = network.reciprocity
    return Measures(by_node, inner_mean(by_node["clustering"], by_node["degree"]), reciprocity)


def _without_direction(indptr: Ints, indices: Ints, kind: Kind, threads: int) -> dict[str, Floats]:
    """The measures of degree and of short cycles.

    A node's clustering is its number of triangles over the number that it could have. A bipartite network has no
    triangles, so there it is the share of the node's paths of three links that end beside it, and close a four-cycle.
    """

    def sum_over_links(values: Ints | Floats) -> Floats:
        return graph.row_sums(indptr, values.astype(np.int32, copy=False), threads)

    degree = np.diff(indptr)
    neighbour_degree_sum = sum_over_links(degree[indices])
    if kind.sided:
        cycle_name = "four_cycles"
        cycles = graph.four_cycles(indptr, indices, threads).astype(np.float64)
        walks_of_three = sum_over_links(neighbour_degree_sum[indices])
        paths_of_three = walks_of_three - neighbour_degree_sum - degree * (degree - 1)  # less those that step back
        possible_cycles = paths_of_three / 2
    else:
        cycle_name = "triangles"
        cycles = sum_over_links(graph.shared_neighbours(indptr, indices, threads)) / 2
        possible_cycles = degree * (degree - 1) / 2
    return {
        "degree": degree.astype(np.float64),
        "neighbour_degree_sum": neighbour_degree_sum,
        "neighbour_degree": neighbour_degree_sum / np.maximum(degree, 1),
        cycle_name: cycles,
        "clustering": cycles / np.maximum(possible_cycles, 1),
    }

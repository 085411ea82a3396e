"""What a validation measures at each node of a network."""

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.kernels import graph
from mercator.model.kinds import BIPARTITE, DIRECTED, UNDIRECTED, Kind
from mercator.model.reciprocity import returned_share
from mercator.network import Network, inner_mean

_AROUND = "degree", "neighbour_degree_sum", "neighbour_degree"
MEASURES = {
    UNDIRECTED: (*_AROUND, "triangles", "clustering"),
    DIRECTED: (*_AROUND, "triangles", "clustering", "out_degree", "in_degree"),
    BIPARTITE: (*_AROUND, "four_cycles", "clustering"),
}
COMMON = 5  # every kind has this many, which ignore direction


def measured(links: Ints, n: int, kind: Kind, threads: int) -> Floats:
    """One row for each of the kind's measures.

    A bipartite network's clustering is the share of a node's paths of three links that end beside it.
    """
    directed = Network(range(n), links, kind=kind.name) if kind.directed else None
    indptr, indices = (directed.indptr, directed.indices) if directed else graph.adjacency(links, n)

    def per_node(values: Ints | Floats) -> Floats:
        return graph.row_sums(indptr, values.astype(np.int32, copy=False), threads)

    degree = np.diff(indptr)
    around = per_node(degree[indices])
    if kind.sided:
        cycles = graph.four_cycles(indptr, indices, threads).astype(np.float64)
        possible = (per_node(around[indices]) - around - degree * (degree - 1)) / 2
    else:
        cycles, possible = per_node(graph.shared_neighbours(indptr, indices, threads)) / 2, degree * (degree - 1) / 2
    rows = [degree, around, around / np.maximum(degree, 1), cycles, cycles / np.maximum(possible, 1)]
    return np.array(rows + ([directed.out_degrees, directed.in_degrees] if directed else []))


def mean_clustering(measures: Floats) -> float:
    """Over the nodes of degree above 1."""
    return inner_mean(measures[COMMON - 1], measures[0])


def reciprocity(measures: Floats) -> float:
    """The share of links whose reverse is a link too."""
    return returned_share(measures[0].sum(), measures[COMMON].sum()) if len(measures) > COMMON else 1.0

"""What a network's links show: groups, a lattice or a hierarchy. Where they show no groups, a map must not draw any."""

import numpy as np

from mercator.common.types import Floats
from mercator.kernels.graph import shared_neighbours
from mercator.model.field import Graph
from mercator.model.law import Law
from mercator.numerics.lanczos import second_eigenvalue

CLEAR_SHARPNESS = 1.3  # chance never gives this much clustering
REGULAR = 0.2  # a lattice's variance of the degrees, over their mean, is at most this
WEAKEST_LINK = 0.2  # and each of its links has at least this share of the triangles of the strongest
MARGIN = 2.0  # over the edge of a random graph's spectrum, in units of its fluctuation
NESTED_LINKS = 0.7  # a closed hierarchy has at least this share of nested links; a second parent spoils some
FEWEST_NODES = 20  # a smaller network is not tested


def shows_groups(graph: Graph, law: Law) -> bool:
    """Whether the graph has clear clustering, or an eigenvalue that no random graph has.

    A lattice has both, and yet no groups.
    """
    if law.n < FEWEST_NODES:
        return True
    if is_lattice(graph):
        return False
    return law.sharpness > CLEAR_SHARPNESS or _has_outlier(graph)


def is_lattice(graph: Graph) -> bool:
    """Whether all nodes have nearly one degree and no link stands out, as one between two cliques would."""
    degrees = np.diff(graph.indptr)
    if degrees.var() > REGULAR * degrees.mean():
        return False
    triangles = shared_neighbours(graph.indptr, graph.indices, 1)
    return bool(triangles.min() >= WEAKEST_LINK * triangles.max())


def is_closed_hierarchy(graph: Graph) -> bool:
    """Whether the graph is like a hierarchy in which each node is linked to all of its ancestors.

    There a link is *nested*: the node's other neighbours are all neighbours of its ancestor too.
    """
    degrees = np.diff(graph.indptr)
    near_degrees, far_degrees = np.repeat(degrees, degrees), degrees[graph.indices]
    nested = shared_neighbours(graph.indptr, graph.indices, 1) == np.minimum(near_degrees, far_degrees) - 1
    unequal = near_degrees != far_degrees  # the links of a clique are nested too
    return bool(np.mean(nested & unequal) > NESTED_LINKS)


def _has_outlier(graph: Graph) -> bool:
    """Whether the Bethe Hessian has a second negative eigenvalue (Saade, Krzakala and Zdeborová, NIPS 2014).

    The Hessian is ``(b - 1 + D) - sqrt(b) A``, for the adjacency matrix A, the degrees D and the branching ratio b. It
    has a negative eigenvalue for each eigenvalue above 1 of ``S A S``, where ``S**2 = sqrt(b) / (b - 1 + D)``.
    """
    degrees = np.diff(graph.indptr).astype(np.float64)
    n = len(degrees)
    branching = max(np.sum(degrees**2) / degrees.sum() - 1, 1)
    scale = np.sqrt(np.sqrt(branching) / (branching - 1 + degrees))
    indices = graph.indices.astype(np.intp)

    def scaled_adjacency_times(vector: Floats) -> Floats:
        return scale * np.add.reduceat((scale * vector)[indices], graph.indptr[:-1])

    fluctuation = n ** (-2 / 3)
    return second_eigenvalue(scaled_adjacency_times, n) > 1 + MARGIN * fluctuation

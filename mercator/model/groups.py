"""Whether a network's links give any evidence of groups. Where they do not, a map must not draw any."""

import numpy as np

from mercator.kernels.graph import shared_neighbours
from mercator.model.field import Graph
from mercator.model.law import Law
from mercator.numerics.lanczos import second_eigenvalue

CLEAR_SHARPNESS = 1.3  # chance never gives this much clustering
REGULAR = 0.2  # the variance of the degrees over their mean
WEAKEST_LINK = 0.2  # its triangles, relative to those of the strongest
MARGIN = 2.0  # over the edge of a random graph's spectrum, in units of its fluctuation
FEWEST_NODES = 20


def shows_groups(graph: Graph, law: Law) -> bool:
    """Clustering shows them, and so does an eigenvalue that no random graph has. A lattice has both, and no groups."""
    if law.n < FEWEST_NODES:
        return True
    return not is_lattice(graph) and (law.sharpness > CLEAR_SHARPNESS or _has_outlier(graph))


def is_lattice(graph: Graph) -> bool:
    """Whether all nodes have nearly one degree and no link stands out, as one between two cliques would."""
    degrees = np.diff(graph.indptr)
    if degrees.var() > REGULAR * degrees.mean():
        return False
    triangles = shared_neighbours(graph.indptr, graph.indices, 1)
    return bool(triangles.min() >= WEAKEST_LINK * triangles.max())


def _has_outlier(graph: Graph) -> bool:
    """Whether the Bethe Hessian has a second negative eigenvalue (Saade, Krzakala and Zdeborová, NIPS 2014)."""
    degrees = np.diff(graph.indptr).astype(np.float64)
    n, branching = len(degrees), max(np.sum(degrees**2) / degrees.sum() - 1, 1)
    scale = np.sqrt(np.sqrt(branching) / (branching - 1 + degrees))
    indices = graph.indices.astype(np.intp)
    second = second_eigenvalue(lambda vector: scale * np.add.reduceat((scale * vector)[indices], graph.indptr[:-1]), n)
    return second > 1 + MARGIN * n ** (-2 / 3)

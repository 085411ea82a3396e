"""The paths between pairs of nodes: which pairs they bring near, and how near."""

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Floats, Ints
from mercator.kernels import walks
from mercator.network import Network

Columns = dict[str, NDArray[np.float32]]

# Each is added to its column before the logarithm is taken, and is about the least value that says anything.
FLOORS = {
    "CN": 0.5,
    "RA": 0.005,
    "L3": 0.01,
    "PPR": 2e-5,
    "cohesion": 0.02,
    "walk3": 1e-3,
    "alike": 1e-3,
    "very_alike": 1e-7,
    "most_alike": 1e-3,
    "RA_share": 0.01,
    "PPR_share": 0.001,
    "nearness": 0.05,
    "returns": 0.01,
}
USUAL_PRECISION, USUAL_DEGREE = 1e-4, 8  # of a walk, from this mean degree on
FINEST, COARSEST = 1e-5, 4e-4
ROUGHNESS = 2e-4  # is added to the precision of the walks that only choose candidates
LARGE = 100_000  # nodes, from which only the coarsest is affordable: a walk's time is about one over its precision


def precision_for(network: Network) -> float:
    """In a sparse network, a missing link closes a longer cycle, so walks must be followed farther."""
    wanted = USUAL_PRECISION * min(network.degrees.mean() / USUAL_DEGREE, 1) ** 2
    affordable = COARSEST * min(network.n_nodes / LARGE, 1) ** 2
    return max(wanted, affordable, FINEST)


class Paths:
    """Walks on an undirected graph, which is given as each of its links once."""

    def __init__(
        self, links: Ints, weights: Floats | None, n: int, side: Ints | None, precision: float, threads: int
    ) -> None:
        from scipy.sparse import csr_array

        weights = np.ones(len(links)) if weights is None else weights
        one_way = csr_array((weights.astype(np.float32), links.T), shape=(n, n))
        matrix = (one_way + one_way.T).tocsr()
        graph = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data
        self.walks = walks.Walks(*graph, side, precision, threads)
        self.rough_walks = walks.Walks(*graph, side, precision + ROUGHNESS, threads)

    def candidates(self, nodes: Ints, counts: Ints) -> tuple[Ints, Ints]:
        """Pairs of each of these nodes with those that its walk visits most, up to its count."""
        partners = self.rough_walks.candidates(nodes.astype(np.int32), np.r_[0, np.cumsum(counts)])
        return np.repeat(nodes, counts)[partners >= 0], partners[partners >= 0]

    def columns(self, i: Ints, j: Ints) -> Columns:
        """The logarithms of what the walks from `i` and from `j` find. The titles of the latter end in "back"."""
        sources, targets = np.r_[i, j], np.r_[j, i].astype(np.int32)
        order, counts = np.argsort(sources, kind="stable"), np.bincount(sources)
        nodes = np.flatnonzero(counts).astype(np.int32)
        titles = (*walks.SYMMETRIC, *walks.ONE_SIDED)
        found = np.empty((len(order), len(titles)), np.float32)
        found[order] = self.walks.evidence(nodes, np.r_[0, np.cumsum(counts[nodes])], targets[order])
        found += np.array([FLOORS[title] for title in titles], np.float32)
        there, back = (dict(zip(titles, half.T, strict=True)) for half in np.split(np.log(found, out=found), 2))
        return there | {f"{title} back": back[title] for title in walks.ONE_SIDED}

"""Graphs in CSR form, as the multilevel algorithms pass them from level to level."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Floats, Ints
from mercator.kernels import coarsen


class Adjacency(NamedTuple):
    """The neighbours of node i are ``indices[indptr[i]:indptr[i + 1]]``."""

    indptr: Ints
    indices: Ints


class WeightedGraph(NamedTuple):
    """Each link appears in both directions. `volume` includes the links contracted inside a node."""

    indptr: Ints
    indices: Ints
    weights: NDArray[np.float32]
    volume: Floats

    @classmethod
    def of(cls, indptr: Ints, indices: Ints, weights: NDArray[np.floating]) -> "WeightedGraph":
        """A graph in which every node has a link."""
        single = weights.astype(np.float32, copy=False)
        return cls(indptr, indices, single, np.add.reduceat(single, indptr[:-1], dtype=np.float64))

    def contracted(self, label: Ints, threads: int) -> "WeightedGraph":
        """The graph whose nodes are the groups in `label`, which are numbered from 0 without holes."""
        links = coarsen.contract(self.indptr, self.indices, self.weights, label, threads)
        return WeightedGraph(*links, np.bincount(label, self.volume).astype(np.float64))


def ranks(order: Ints) -> NDArray[np.int32]:
    """The inverse of a permutation."""
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order), dtype=np.int32)
    return rank

"""Graphs in CSR form, as the multilevel algorithms pass them from level to level."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Floats, Ints
from mercator.kernels import coarsen
from mercator.kernels.graph import row_sums


class Adjacency(NamedTuple):
    """The neighbours of node i are ``indices[indptr[i]:indptr[i + 1]]``."""

    indptr: Ints
    indices: Ints

    def row(self, node: int) -> Ints:
        return self.indices[self.indptr[node] : self.indptr[node + 1]]


class WeightedGraph(NamedTuple):
    """Each link appears in both directions. `volume` includes the links contracted inside a node."""

    indptr: Ints
    indices: Ints
    weights: NDArray[np.float32]
    volume: Floats

    @classmethod
    def of(cls, indptr: Ints, indices: Ints, weights: NDArray[np.floating], threads: int) -> "WeightedGraph":
        """A graph in which every node has a link."""
        single = weights.astype(np.float32, copy=False)
        return cls(indptr, indices, single, row_sums(indptr, single, threads))

    def contracted(self, label: Ints, threads: int) -> "WeightedGraph":
        """The graph whose nodes are the groups in `label`, which are numbered from 0 without holes."""
        links = coarsen.contract(self.indptr, self.indices, self.weights, label, threads)
        return WeightedGraph(*links, np.bincount(label, self.volume).astype(np.float64))


def ranks(order: Ints) -> NDArray[np.int32]:
    """The inverse of a permutation."""
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order), dtype=np.int32)
    return rank


def sorting_order(values: Floats | Ints) -> Ints:
    """A stable argsort. Many values are first rounded and sorted with their indices attached, which is far quicker."""
    if len(values) < 1 << 12:
        return np.argsort(values, kind="stable")
    low, bits = values.min(), len(values).bit_length()
    rough = ((values - low) * (2.0 ** (62 - bits) / (values.max() - low or 1))).astype(np.int64) << bits
    rough |= np.arange(len(values))
    rough.sort()
    rough &= (1 << bits) - 1
    ordered = values[rough]
    return rough[np.argsort(ordered, kind="stable")] if np.any(ordered[1:] < ordered[:-1]) else rough


def coarsened(graph: WeightedGraph, size: int, threads: int) -> tuple[list[WeightedGraph], list[Ints]]:
    """Ever coarser graphs, down to `size` nodes or to no link, and each node's group in the next."""
    graphs, labels = [graph], []
    while len(graphs[-1].volume) > size and len(graphs[-1].indices):
        labels.append(coarsen.pair_up(*graphs[-1]))
        graphs.append(graphs[-1].contracted(labels[-1], threads))
    return graphs, labels


def nested_ranks(labels: list[Ints], groups: int) -> list[Ints]:
    """For each of those graphs, a numbering in which the nodes of a group are adjacent."""
    numbers: list[Ints] = [np.arange(groups, dtype=np.int32)]
    for label in reversed(labels):
        numbers.append(ranks(sorting_order(numbers[-1][label])))
    return numbers[::-1]


def local_order(indptr: Ints, indices: Ints, threads: int) -> Ints:
    """An order of the nodes in which linked ones are mostly near, so that walks stay in the processor's cache."""
    graph = WeightedGraph(indptr, indices, np.ones(len(indices), np.float32), np.diff(indptr).astype(np.float64))
    graphs, labels = coarsened(graph, 1, threads)
    return ranks(nested_ranks(labels, len(graphs[-1].volume))[0])


def among(keys: Ints, ordered: Ints) -> NDArray[np.bool_]:
    """`numpy.isin`, for keys that are sorted already."""
    return np.r_[ordered, -1][np.searchsorted(ordered, keys)] == keys

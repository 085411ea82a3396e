"""Graphs in CSR form, as the multilevel algorithms pass them from level to level."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Floats, Ints
from mercator.kernels import coarsen
from mercator.kernels.graph import row_sums

FEW_TO_SORT = 4096  # values: NumPy's own stable sort is quick enough for fewer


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
    """The result of ``np.argsort(values, kind="stable")``, found far more quickly for many values."""
    if len(values) < FEW_TO_SORT:
        return np.argsort(values, kind="stable")
    order = _rough_order(values)
    ordered = values[order]
    if np.any(ordered[1:] < ordered[:-1]):
        return order[np.argsort(ordered, kind="stable")]  # quick, since nearly all are in place
    return order


def _rough_order(values: Floats | Ints) -> Ints:
    """The stable order of the values after rounding.

    Each value is rounded into the high bits of an integer, whose low bits hold its index. NumPy sorts plain integers
    much faster than it finds an order.
    """
    index_bits = len(values).bit_length()
    value_bits = 62 - index_bits
    lowest = values.min()
    spread = values.max() - lowest
    if spread == 0:
        return np.arange(len(values))
    packed = ((values - lowest) * (2.0**value_bits / spread)).astype(np.int64) << index_bits
    packed |= np.arange(len(values))
    packed.sort()
    packed &= (1 << index_bits) - 1
    return packed


class Hierarchy:
    """Ever coarser versions of a graph, down to `size` nodes or to no link.

    ``graphs[0]`` is the graph itself, and ``labels[level]`` gives each node's group, which is a node of the next level.
    """

    def __init__(self, graph: WeightedGraph, size: int, threads: int) -> None:
        self.threads = threads
        self.graphs = [graph]
        self.labels: list[Ints] = []
        while len(graph.volume) > size and len(graph.indices):
            label = coarsen.pair_up(*graph)
            graph = graph.contracted(label, threads)
            self.labels.append(label)
            self.graphs.append(graph)

    def nested_numbers(self) -> list[Ints]:
        """For each level, a new number for each node, such that the nodes of any group have consecutive numbers."""
        numbers: list[Ints] = [np.arange(len(self.graphs[-1].volume), dtype=np.int32)]
        for label in reversed(self.labels):
            group_numbers = numbers[-1]
            numbers.append(ranks(sorting_order(group_numbers[label])))
        return numbers[::-1]

    def renumber(self) -> Ints:
        """Give all nodes their `nested_numbers`, so that a group is adjacent in memory. Returns those of level 0."""
        numbers = self.nested_numbers()
        for level, label in enumerate(self.labels):
            self.labels[level] = numbers[level + 1][label][ranks(numbers[level])]
            self.graphs[level] = self.graphs[level].contracted(numbers[level], self.threads)
        return numbers[0]


def local_order(indptr: Ints, indices: Ints, threads: int) -> Ints:
    """An order of the nodes in which linked ones are mostly near, so that walks stay in the processor's cache."""
    graph = WeightedGraph(indptr, indices, np.ones(len(indices), np.float32), np.diff(indptr).astype(np.float64))
    return ranks(Hierarchy(graph, 1, threads).nested_numbers()[0])


def spanning_forest(links: Ints, n: int, order: Ints) -> NDArray[np.bool_]:
    """Which links Kruskal's method takes, if it tries them in this order. No two have the same ends in one order."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    tickets = ranks(order) + 1
    forest = minimum_spanning_tree(csr_array((tickets, links.T), shape=(n, n)))
    return np.isin(tickets, forest.data.astype(tickets.dtype))


def among(keys: Ints, ordered: Ints) -> NDArray[np.bool_]:
    """``np.isin(keys, ordered)``, where `ordered` is sorted already and no key is negative."""
    padded = np.r_[ordered, -1]  # a key above all the others is compared with this last entry
    return padded[np.searchsorted(ordered, keys)] == keys

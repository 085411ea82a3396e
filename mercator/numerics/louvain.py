"""Groups of high modularity, by Louvain moves."""

import numpy as np

from mercator.common.types import Ints
from mercator.kernels.coarsen import improve_groups
from mercator.numerics.graphs import WeightedGraph

RUN = 32  # nodes are visited in shuffled runs, which keeps memory access local
ROUNDS = 8
NODES_AT_ONCE = 2_000_000  # keeps Ctrl-C prompt


def moved_groups(
    graph: WeightedGraph, resolution: float, rounds: int, rng: np.random.Generator, start: Ints | None = None
) -> Ints:
    """Each node's group, numbered from 0 without holes, after moves from `start` or from every node alone."""
    count = len(graph.volume)
    label = np.arange(count, dtype=np.int32) if start is None else start.astype(np.int32)
    for _ in range(rounds):
        for visits in np.array_split(_visits(count, rng), count // NODES_AT_ONCE + 1):
            improve_groups(*graph, label, visits, resolution / graph.volume.sum())
    return (np.cumsum(np.bincount(label) > 0, dtype=np.int32) - 1)[label]


def louvain(graph: WeightedGraph, resolution: float, rng: np.random.Generator, threads: int) -> Ints:
    """Move nodes, then groups of them, and so on; and at each level the nodes once more."""
    label = moved_groups(graph, resolution, ROUNDS, rng)
    if label.max() + 1 == len(label):
        return label
    coarse = louvain(graph.contracted(label, threads), resolution, rng, threads)
    return moved_groups(graph, resolution, ROUNDS, rng, coarse[label])


def _visits(count: int, rng: np.random.Generator) -> Ints:
    visits = (rng.permutation(-(-count // RUN))[:, None] * RUN + rng.permutation(RUN)).ravel()
    return visits[visits < count].astype(np.int32)

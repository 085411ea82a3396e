"""Groups of high modularity, by Louvain moves."""

import numpy as np

from mercator.common.types import Ints
from mercator.kernels.coarsen import improve_groups
from mercator.numerics.graphs import WeightedGraph

RUN = 32  # nodes are visited in shuffled runs, which keeps memory access local
ROUNDS = 8
RUNS_AT_ONCE = 1024  # a batch has one node of each


def moved_groups(
    graph: WeightedGraph,
    resolution: float,
    rounds: int,
    rng: np.random.Generator,
    threads: int,
    start: Ints | None = None,
) -> Ints:
    """Each node's group, numbered from 0 without holes, after moves from `start` or from every node alone."""
    count = len(graph.volume)
    label = np.arange(count, dtype=np.int32) if start is None else start.astype(np.int32)
    for _ in range(rounds):
        improve_groups(*graph, label, _batches(count, rng), resolution / graph.volume.sum(), threads)
    return (np.cumsum(np.bincount(label) > 0, dtype=np.int32) - 1)[label]


def louvain(graph: WeightedGraph, resolution: float, rng: np.random.Generator, threads: int) -> Ints:
    """Move nodes, then groups of them, and so on; and at each level the nodes once more."""
    label = moved_groups(graph, resolution, ROUNDS, rng, threads)
    if label.max() + 1 == len(label):
        return label
    coarse = louvain(graph.contracted(label, threads), resolution, rng, threads)
    return moved_groups(graph, resolution, ROUNDS, rng, threads, coarse[label])


def _batches(count: int, rng: np.random.Generator) -> Ints:
    """Every node once, in rows of one length, which numbers past the last node fill up."""
    parts = -(-count // (RUN * RUNS_AT_ONCE))
    width = -(-count // (RUN * parts))
    runs = rng.permutation(parts * width).astype(np.int32).reshape(parts, 1, width)
    return (runs * RUN + rng.permutation(RUN).astype(np.int32)[:, None]).reshape(-1, width)

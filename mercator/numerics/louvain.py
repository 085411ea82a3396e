"""Groups of high modularity, by Louvain moves."""

import math

import numpy as np

from mercator.common.types import Ints
from mercator.kernels.coarsen import improve_groups
from mercator.numerics.graphs import WeightedGraph
from mercator.numerics.indexing import places_among

RUN = 32  # nodes are visited in shuffled runs, which keeps memory access local
ROUNDS = 8  # of moves over all nodes, at each level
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
    in_use = np.bincount(label) > 0
    return places_among(in_use).astype(np.int32)[label]


def louvain(graph: WeightedGraph, resolution: float, rng: np.random.Generator, threads: int) -> Ints:
    """Move nodes, then groups of them, and so on; and at each level the nodes once more."""
    label = moved_groups(graph, resolution, ROUNDS, rng, threads)
    if label.max() + 1 == len(label):  # no node has joined another
        return label
    coarse = louvain(graph.contracted(label, threads), resolution, rng, threads)
    return moved_groups(graph, resolution, ROUNDS, rng, threads, coarse[label])


def _batches(count: int, rng: np.random.Generator) -> Ints:
    """Every node once, with a row for each batch. Numbers past the last node fill the rows to one length.

    The runs of RUN consecutive nodes are dealt at random into parts. A batch takes one node from each run of a part.
    """
    parts = math.ceil(count / (RUN * RUNS_AT_ONCE))
    runs_per_part = math.ceil(count / (RUN * parts))
    runs = rng.permutation(parts * runs_per_part).astype(np.int32).reshape(parts, 1, runs_per_part)
    places_in_run = rng.permutation(RUN).astype(np.int32)[:, None]
    return (runs * RUN + places_in_run).reshape(-1, runs_per_part)

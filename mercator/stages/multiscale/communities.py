"""Nested communities, from Louvain moves at a resolution that falls from level to level."""

import numpy as np

from mercator.common.types import Ints
from mercator.kernels.coarsen import improve_groups
from mercator.kernels.graph import shared_neighbours
from mercator.numerics.graphs import WeightedGraph
from mercator.stages.multiscale.state import State

FIRST_SIZE = 30.0  # in nodes of mean volume: the finest communities are well below it
GROWTH = 4.0
LAST_RESOLUTION = 0.5  # 1 is that of plain modularity
ROUNDS = 3
RUN = 32  # nodes are visited in shuffled runs, which keeps memory access local


def nested_communities(state: State) -> list[Ints]:
    """Partitions of the nodes, coarse to fine, each within the one before."""
    graph = _weighted(state)
    total = graph.volume.sum()
    partitions: list[Ints] = []
    member = np.arange(state.n, dtype=np.int32)
    resolution = max(state.n / FIRST_SIZE, 2.0)
    while resolution >= LAST_RESOLUTION:
        count = len(graph.volume)
        label = np.arange(count, dtype=np.int32)
        for _ in range(ROUNDS):
            improve_groups(*graph, label, _visits(count, state.rng), resolution / total)
        label = (np.cumsum(np.bincount(label) > 0, dtype=np.int32) - 1)[label]
        if 3 <= label.max() + 1 < count:
            graph, member = graph.contracted(label, state.threads), label[member]
            partitions.append(member)
        resolution /= GROWTH
    return partitions[::-1]


def _weighted(state: State) -> WeightedGraph:
    """A link counts more for each triangle on it, and less between hubs."""
    scale = (1 / np.sqrt(state.degrees)).astype(np.float32)
    weights = (1 + shared_neighbours(state.indptr, state.indices, state.threads)).astype(np.float32)
    weights *= np.repeat(scale, state.degrees)
    weights *= scale[state.indices]
    return WeightedGraph.of(state.indptr, state.indices, weights)


def _visits(count: int, rng: np.random.Generator) -> Ints:
    visits = (rng.permutation(-(-count // RUN))[:, None] * RUN + rng.permutation(RUN)).ravel()
    return visits[visits < count].astype(np.int32)

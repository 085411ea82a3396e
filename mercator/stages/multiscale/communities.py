"""Nested communities, from Louvain moves at a resolution that falls from level to level."""

import numpy as np

from mercator.common.types import Ints
from mercator.kernels.graph import shared_neighbours
from mercator.numerics.graphs import WeightedGraph
from mercator.numerics.louvain import moved_groups
from mercator.stages.multiscale.state import State

FIRST_SIZE = 30.0  # in nodes of mean volume: the finest communities are well below it
GROWTH = 4.0
LAST_RESOLUTION = 0.5  # 1 is that of plain modularity
ROUNDS = 3


def nested_communities(state: State) -> list[Ints]:
    """Partitions of the nodes, coarse to fine, each within the one before."""
    graph = _weighted(state)
    partitions: list[Ints] = []
    member: Ints = np.arange(state.n, dtype=np.int32)
    resolution = max(state.n / FIRST_SIZE, 2.0)
    while resolution >= LAST_RESOLUTION:
        label = moved_groups(graph, resolution, ROUNDS, state.rng, state.threads)
        if 3 <= label.max() + 1 < len(label):
            graph, member = graph.contracted(label, state.threads), label[member]
            partitions.append(member)
        resolution /= GROWTH
    return partitions[::-1]


def _weighted(state: State) -> WeightedGraph:
    """A link counts more for each triangle on it, and less between hubs."""
    indptr, indices = state.links
    scale = (1 / np.sqrt(np.diff(indptr))).astype(np.float32)
    weights = (1 + shared_neighbours(indptr, indices, state.threads)).astype(np.float32)
    weights *= np.repeat(scale, np.diff(indptr))
    weights *= scale[indices]
    return WeightedGraph.of(indptr, indices, weights, state.threads)

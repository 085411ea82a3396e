"""Nested communities, from Louvain moves at a resolution that falls from level to level."""

import numpy as np

from mercator.common.types import Ints
from mercator.kernels.graph import shared_neighbours
from mercator.numerics.graphs import WeightedGraph
from mercator.numerics.louvain import moved_groups
from mercator.stages.multiscale.state import State
from mercator.weighting.grades import GRADES

FIRST_SIZE = 30.0  # in nodes of mean volume: the finest communities are well below it
LEAST_FIRST_RESOLUTION = 2.0  # gives even a tiny network two levels
GROWTH = 4.0  # the factor by which the resolution falls from level to level
LAST_RESOLUTION = 0.5  # 1 is that of plain modularity
ROUNDS = 3  # of moves over all nodes, at each level
HEAVY_LINK = 2.0  # in a weighted map, the logarithm of how much more the heaviest link counts than the lightest
FEWEST_GROUPS = 3  # two have only one circular order


def nested_communities(state: State) -> list[Ints]:
    """Partitions of the nodes, coarse to fine, each within the one before."""
    graph = _weighted(state)
    partitions: list[Ints] = []
    member: Ints = np.arange(state.n, dtype=np.int32)
    resolution = max(state.n / FIRST_SIZE, LEAST_FIRST_RESOLUTION)
    while resolution >= LAST_RESOLUTION:
        label = moved_groups(graph, resolution, ROUNDS, state.rng, state.threads)
        n_groups = label.max() + 1
        if FEWEST_GROUPS <= n_groups < len(label):
            graph = graph.contracted(label, state.threads)
            member = label[member]
            partitions.append(member)
        resolution /= GROWTH
    return partitions[::-1]


def _weighted(state: State) -> WeightedGraph:
    """The links with the weights ``(1 + triangles) / sqrt(k k')``: more inside a community, and less between hubs."""
    indptr, indices = state.links
    scale = (1 / np.sqrt(np.diff(indptr))).astype(np.float32)
    weights = (1 + shared_neighbours(indptr, indices, state.threads)).astype(np.float32)
    weights *= np.repeat(scale, np.diff(indptr))
    weights *= scale[indices]
    if state.graded:
        ranks = np.where(state.graded.grades < GRADES, state.graded.grades / GRADES, 0.5)
        weights *= np.exp(HEAVY_LINK * state.graded.trust * (ranks - 0.5))
    return WeightedGraph.of(indptr, indices, weights, state.threads)

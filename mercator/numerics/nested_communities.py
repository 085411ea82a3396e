"""Nested communities, from Louvain moves at a resolution that falls from level to level."""

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.kernels.graph import shared_neighbours
from mercator.numerics.graphs import Adjacency, WeightedGraph
from mercator.numerics.louvain import moved_groups

FIRST_SIZE = 30.0  # in nodes of mean volume: the finest communities are well below it
LEAST_FIRST_RESOLUTION = 2.0  # gives even a tiny network two levels
GROWTH = 4.0  # the factor by which the resolution falls from level to level
LAST_RESOLUTION = 0.5  # 1 is that of plain modularity
ROUNDS = 3  # of moves over all nodes, at each level
FEWEST_GROUPS = 3  # two have only one circular order


def nested_communities(
    links: Adjacency, rng: np.random.Generator, threads: int, emphasis: Floats | None = None
) -> list[Ints]:
    """Partitions of the nodes, coarse to fine, each within the one before. `emphasis` is a factor for each link."""
    n = len(links.indptr) - 1
    graph = _weighted(links, emphasis, threads)
    partitions: list[Ints] = []
    member: Ints = np.arange(n, dtype=np.int32)
    resolution = max(n / FIRST_SIZE, LEAST_FIRST_RESOLUTION)
    while resolution >= LAST_RESOLUTION:
        label = moved_groups(graph, resolution, ROUNDS, rng, threads)
        n_groups = label.max() + 1
        if FEWEST_GROUPS <= n_groups < len(label):
            graph = graph.contracted(label, threads)
            member = label[member]
            partitions.append(member)
        resolution /= GROWTH
    return partitions[::-1]


def _weighted(links: Adjacency, emphasis: Floats | None, threads: int) -> WeightedGraph:
    """The links with the weights ``(1 + triangles) / sqrt(k k')``: more inside a community, and less between hubs."""
    indptr, indices = links
    scale = (1 / np.sqrt(np.diff(indptr))).astype(np.float32)
    weights = (1 + shared_neighbours(indptr, indices, threads)).astype(np.float32)
    weights *= np.repeat(scale, np.diff(indptr))
    weights *= scale[indices]
    if emphasis is not None:
        weights *= emphasis
    return WeightedGraph.of(indptr, indices, weights, threads)

"""The first positions on a sphere: a Laplacian eigenmap, made round; or where that fails, nested communities."""

import math

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.hookspecs import Context, hookimpl
from mercator.model.sphere import Sphere
from mercator.network import Network, is_tree_like
from mercator.numerics.eigenvectors import lowest_eigenvectors
from mercator.numerics.graphs import Adjacency, WeightedGraph, ranks
from mercator.numerics.nested_communities import nested_communities

JITTER = 1e-6  # relative to the largest coordinate: it parts nodes that the eigenvectors put at one point
SAMPLE = 20_000  # nodes, at most, on which the rounding is fitted
ROUNDING_PASSES = 20
CENTRING = 0.9  # the share of its step towards the geometric median that the centre takes in a pass
LEAST_VARIANCE = 1e-6  # limits the stretch of an axis along which the directions hardly vary

# A link's *span* is how far apart its ends are in an order of the nodes. These are means of its logarithm.
LONG_SPAN = 6.0  # the descent mends an eigenmap whose links are shorter
CLEARLY_SHORTER = 2.0  # communities must gain this much, since they lose the eigenmap's picture of the whole


@hookimpl
def mercator_placement(
    network: Network, rng: np.random.Generator, context: Context, dimension: int, kind: str = "undirected"
) -> Floats:
    """The eigenmap, unless the network is a tree or its communities give far shorter links."""
    space = Sphere(dimension)
    if network.n_nodes <= dimension + 2:
        return space.uniform(network.n_nodes, rng)
    points = _eigenmap(space, network, rng, context)
    eigenmap_order = space.order(points)
    # The eigenvectors may describe only a few long branches, and leave the rest of the network in one heap.
    eigenmap_span = math.inf if is_tree_like(network) else _mean_log_span(network, eigenmap_order)
    if eigenmap_span < LONG_SPAN:
        return points

    partitions = nested_communities(Adjacency(network.indptr, network.indices), rng, context.threads)
    community_order = _gathered(space, points, eigenmap_order, partitions)
    if _mean_log_span(network, community_order) > eigenmap_span - CLEARLY_SHORTER:
        return points
    places = space.uniform(network.n_nodes, rng)
    return places[space.order(places)][ranks(community_order)]


def _eigenmap(space: Sphere, network: Network, rng: np.random.Generator, context: Context) -> Floats:
    """The lowest eigenvectors, with less weight on the links of hubs, which are long."""
    scale = network.degrees**-0.5
    weights = np.repeat(scale, network.degrees) * scale[network.indices]
    graph = WeightedGraph.of(network.indptr, network.indices, weights, context.threads)
    vectors = lowest_eigenvectors(graph, rng, context.threads, space.dimension + 1, context.progress)
    vectors += rng.normal(size=vectors.shape) * (JITTER * np.abs(vectors).max())
    sample = vectors if len(vectors) <= SAMPLE else rng.choice(vectors, SAMPLE, replace=False)
    return _rounded(space, vectors, sample)


def _mean_log_span(network: Network, order: Ints) -> float:
    """The mean logarithm of the links' spans in this order."""
    rank = ranks(order)
    return float(np.log(np.abs(np.repeat(rank, network.degrees) - rank[network.indices])).mean())


def _gathered(space: Sphere, points: Floats, order: Ints, partitions: list[Ints]) -> Ints:
    """The order with each community in one run. Communities, coarse to fine, follow the order of their centres."""
    keys = [ranks(order)]
    for member in reversed(partitions):
        centres = np.column_stack([np.bincount(member, column) for column in points.T])
        keys.append(ranks(space.order(space.normalised(centres)))[member])
    return np.lexsort(keys)


def _rounded(space: Sphere, vectors: Floats, sample: Floats) -> Floats:
    """Shift and stretch the vectors until a sample's directions have the mean and covariance of uniform ones."""
    n_axes = vectors.shape[1]
    mix = np.eye(n_axes)
    offset = np.zeros(n_axes)
    for _ in range(ROUNDING_PASSES):
        moved = np.einsum("ni,ij->nj", sample, mix) - offset
        inverse_lengths = np.einsum("ni,ni->n", moved, moved) ** -0.5
        directions = moved * inverse_lengths[:, None]
        covariance = np.einsum("ni,nj->ij", directions, directions) * (n_axes / len(sample))  # 1 if they are uniform
        variances, axes = np.linalg.eigh(covariance)
        stretch = axes / np.sqrt(np.maximum(variances, LEAST_VARIANCE))
        centring = CENTRING * directions.sum(axis=0) / inverse_lengths.sum()
        mix = mix @ stretch
        offset = (offset + centring) @ stretch
    return space.normalised(np.einsum("ni,ij->nj", vectors, mix) - offset)

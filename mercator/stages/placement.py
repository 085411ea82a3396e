"""The first positions on a sphere: a Laplacian eigenmap, made round."""

import numpy as np

from mercator.common.types import Floats
from mercator.hookspecs import Context, hookimpl
from mercator.model.sphere import Sphere
from mercator.network import Network
from mercator.numerics.eigenvectors import lowest_eigenvectors
from mercator.numerics.graphs import WeightedGraph

ROUNDING_PASSES, SAMPLE = 20, 20_000


@hookimpl
def mercator_placement(
    network: Network, rng: np.random.Generator, context: Context, dimension: int, kind: str = "undirected"
) -> Floats:
    """The lowest eigenvectors, with less weight on the links of hubs, which are long."""
    space = Sphere(dimension)
    if network.n_nodes <= dimension + 2:
        return space.uniform(network.n_nodes, rng)
    scale = network.degrees**-0.5
    weights = np.repeat(scale, network.degrees) * scale[network.indices]
    graph = WeightedGraph.of(network.indptr, network.indices, weights, context.threads)
    vectors = lowest_eigenvectors(graph, rng, context.threads, dimension + 1, context.progress)
    vectors += rng.normal(size=vectors.shape) * (1e-6 * np.abs(vectors).max())
    return _rounded(space, vectors, vectors if len(vectors) <= SAMPLE else rng.choice(vectors, SAMPLE, replace=False))


def _rounded(space: Sphere, vectors: Floats, sample: Floats) -> Floats:
    """Shift and stretch the vectors until a sample's directions have the mean and covariance of uniform ones."""
    mix, offset = np.eye(vectors.shape[1]), np.zeros(vectors.shape[1])
    for _ in range(ROUNDING_PASSES):
        moved = np.einsum("ni,ij->nj", sample, mix) - offset
        inverse = np.einsum("ni,ni->n", moved, moved) ** -0.5
        directions = moved * inverse[:, None]
        spans, axes = np.linalg.eigh(np.einsum("ni,nj->ij", directions, directions) * (len(mix) / len(sample)))
        stretch = axes / np.sqrt(np.maximum(spans, 1e-6))
        mix, offset = mix @ stretch, (offset + 0.9 * directions.sum(axis=0) / inverse.sum()) @ stretch
    return space.normalised(np.einsum("ni,ij->nj", vectors, mix) - offset)

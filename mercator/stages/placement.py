"""The first positions on a sphere: a Laplacian eigenmap, made round."""

import numpy as np

from mercator.common.types import Floats
from mercator.hookspecs import Context, hookimpl
from mercator.model.sphere import Sphere
from mercator.network import Network
from mercator.numerics.eigenvectors import lowest_eigenvectors
from mercator.numerics.graphs import WeightedGraph

JITTER = 1e-6  # relative to the largest coordinate: it parts nodes that the eigenvectors put at one point
SAMPLE = 20_000  # nodes, at most, on which the rounding is fitted
ROUNDING_PASSES = 20
CENTRING = 0.9  # the share of its step towards the geometric median that the centre takes in a pass
LEAST_VARIANCE = 1e-6  # limits the stretch of an axis along which the directions hardly vary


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
    vectors += rng.normal(size=vectors.shape) * (JITTER * np.abs(vectors).max())
    sample = vectors if len(vectors) <= SAMPLE else rng.choice(vectors, SAMPLE, replace=False)
    return _rounded(space, vectors, sample)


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

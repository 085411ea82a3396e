"""The first circular order: a Laplacian eigenmap with weights from the model (the paper's steps 4 to 7)."""

import numpy as np

from mercator import model, uniform
from mercator._types import Floats, Ints
from mercator.hookspecs import Context, hookimpl
from mercator.network import Network
from mercator.stages._eigenvectors import lowest_eigenvectors
from mercator.stages._graphs import WeightedGraph, ranks

WEIGHT_FLOOR = 1e-6  # a weight that underflowed would cut the graph


@hookimpl
def mercator_ordering(
    network: Network, beta: float, mu: float, kappa: Floats, rng: np.random.Generator, context: Context
) -> Ints:
    """Order the nodes of degree above 1 by the eigenmap, and put each leaf beside its neighbour."""
    inner = network.degrees > 1
    core = np.flatnonzero(inner)
    if len(core) == 0:
        return np.arange(network.n_nodes)
    if len(core) > 3:  # three nodes have only one circular order
        vectors = lowest_eigenvectors(_weighted_core(network, inner, beta, mu, kappa), rng, context.threads)
        core = core[np.argsort(np.arctan2(vectors[:, 1], vectors[:, 0]), kind="stable")]
    return _with_leaves(network, core, rng)


def _weighted_core(network: Network, inner: np.ndarray, beta: float, mu: float, kappa: Floats) -> WeightedGraph:
    values, member, _ = uniform.classes(kappa)
    strengths = model.strength(values, beta, mu)
    chords = 2 * np.sin(uniform.mean_link_angle(strengths[:, None] + strengths, beta, network.n_nodes) / 2)
    kept = inner[network.indices] & np.repeat(inner, network.degrees)
    degrees = np.add.reduceat(kept, network.indptr[:-1], dtype=np.int64)[inner]
    others, member = (np.cumsum(inner, dtype=np.int32) - 1)[network.indices[kept]], member[inner].astype(np.int32)
    squares = (chords**2).astype(np.float32).ravel()[np.repeat(member * len(values), degrees) + member[others]]
    weights = np.exp(squares / -np.float32(max(squares.mean(dtype=np.float64), 1e-30))) + np.float32(WEIGHT_FLOOR)
    return WeightedGraph.of(np.r_[0, np.cumsum(degrees)], others, weights)


def _with_leaves(network: Network, core: Ints, rng: np.random.Generator) -> Ints:
    """Put half of each node's leaves before it, and the rest after."""
    leaves = rng.permutation(np.flatnonzero(network.degrees == 1))
    place = ranks(np.r_[core, leaves])[network.indices[network.indptr[leaves]]]
    by_place = np.argsort(place, kind="stable")
    leaves, place = leaves[by_place], place[by_place]
    counts = np.bincount(place, minlength=len(core))
    after = np.arange(len(leaves)) - (np.cumsum(counts) - counts)[place] >= counts[place] // 2
    return np.insert(core, place + after, leaves)

"""The first circular order: a Laplacian eigenmap with weights from the model (the paper's steps 4 to 7)."""

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.hookspecs import Context, hookimpl
from mercator.kernels.graph import induced
from mercator.model import uniform
from mercator.model.circle import CIRCLE
from mercator.model.law import Law
from mercator.model.roles import pooled
from mercator.network import Network
from mercator.numerics.eigenvectors import lowest_eigenvectors
from mercator.numerics.graphs import WeightedGraph, ranks, sorting_order
from mercator.numerics.indexing import places_among, run_starts

CLASSES = 300  # of hidden degrees, at most; a weight needs no finer ones
WEIGHT_FLOOR = 1e-6  # a weight that underflowed would cut the graph


@hookimpl
def mercator_ordering(
    network: Network,
    beta: float,
    mu: float,
    kappa: Floats,
    rng: np.random.Generator,
    context: Context,
    kind: str = "undirected",
) -> Ints:
    """Order the nodes of degree above 1 by the eigenmap, and put each leaf beside its neighbour."""
    inner = network.degrees > 1
    core = np.flatnonzero(inner)
    if len(core) == 0:
        return np.arange(network.n_nodes)
    if len(core) > 3:  # three nodes have only one circular order
        graph = _weighted_core(network, inner, Law(CIRCLE, network.n_nodes, beta, mu), pooled(kappa), context.threads)
        vectors = lowest_eigenvectors(graph, rng, context.threads, 2, context.progress)
        core = core[sorting_order(np.arctan2(vectors[:, 1], vectors[:, 0]))]
    return _with_leaves(network, core, rng)


def _weighted_core(network: Network, inner: np.ndarray, law: Law, kappa: Floats, threads: int) -> WeightedGraph:
    """The graph of the `inner` nodes, in which a link that the model expects to be short weighs more.

    The weight is ``exp(-chord**2 / mean(chord**2))``, for the chord of the expected angle between the link's ends.
    """
    group, member = uniform.classes(kappa, CLASSES)
    strengths = law.strength(group.kappa)
    z = law.against_antipode(strengths[:, None] + strengths)
    chords = 2 * np.sin(CIRCLE.averages(law.beta).mean_angle(z) / 2)
    number = np.where(inner, places_among(inner), -1).astype(np.int32)
    indptr, indices, weights = induced(
        network.indptr, network.indices, number, member.astype(np.int32), (chords**2).astype(np.float32)
    )
    weights /= -max(weights.mean(dtype=np.float64), 1e-30)
    np.exp(weights, out=weights)
    weights += WEIGHT_FLOOR
    return WeightedGraph.of(indptr, indices, weights, threads)


def _with_leaves(network: Network, core: Ints, rng: np.random.Generator) -> Ints:
    """Put half of each node's leaves before it, and the rest after."""
    leaves = rng.permutation(np.flatnonzero(network.degrees == 1))
    hosts = ranks(np.r_[core, leaves])[network.indices[network.indptr[leaves]]]  # their neighbours' places in `core`
    by_host = np.argsort(hosts, kind="stable")
    leaves, hosts = leaves[by_host], hosts[by_host]
    counts = np.bincount(hosts, minlength=len(core))
    rank_at_host = np.arange(len(leaves)) - run_starts(counts)[hosts]
    goes_after = rank_at_host >= counts[hosts] // 2
    return np.insert(core, np.where(goes_after, hosts + 1, hosts), leaves)

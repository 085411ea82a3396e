"""`renormalize`: the same network at a coarser scale."""

import dataclasses
import itertools

import numpy as np

from mercator._version import VERSION
from mercator.analysis.replay import map_and_network
from mercator.analysis.routing_maps import with_matched_degrees
from mercator.analysis.structure.pruning import pruned
from mercator.common import journal
from mercator.common.options import chosen_seed, whole
from mercator.common.types import Floats, Ints
from mercator.derived import embedding_at
from mercator.embedding import Embedding, coordinates_of, weighting_of
from mercator.errors import InputError
from mercator.hookspecs import Context
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import kind_of
from mercator.model.roles import columns
from mercator.network import Network
from mercator.pipeline.registry import DEFAULT_METHOD
from mercator.provenance import Provenance, SavedRecipe
from mercator.stages.reciprocity import mercator_reciprocity
from mercator.weighting.weight_law import fitted_weight_law

CLOSE_DEGREE = 0.1  # a replica's mean degree should be within this share of the original's


def renormalize(
    embedding: EmbeddingLike,
    network: NetworkLike | None = None,
    *,
    block: int = 2,
    prune: bool = False,
    seed: int | None = 0,
) -> Embedding:
    """Merge near nodes in blocks of this size, and link two blocks if any of their members are linked.

    The result is the coarser network's map, with no new fit. Its nodes are numbered from 0, its `members` name the
    nodes in each, and its `network` holds the links. It can be renormalised in turn.

    Links keep their directions, and a block of a bipartite map lies within one side. In a weighted map, a link
    between blocks has the weight of the strongest link between their members.

    Parameters
    ----------
    embedding : an Embedding, or its file. It must have beta and mu.
    network : its network. By default it is the one that the map holds or names.
    block : how many nodes to merge into one. The last block may have fewer.
    prune : also lower mu, and drop links as the model then prescribes, until the mean degree is that of `network`.
        The result is a smaller replica of the network. No component is split.
    seed : for the choice of the links to drop. None draws a new one.

    References
    ----------
    García-Pérez, Boguñá and Serrano, Nat. Phys. 14, 583 (2018).

    Examples
    --------
    >>> import mercator
    >>> coarse = renormalize(mercator.generate(100, seed=1)[1], block=4)
    >>> len(coarse), len(coarse.members[0])
    (25, 4)
    """
    embedding, network = map_and_network(embedding, network)
    rng = np.random.default_rng(chosen_seed(seed))
    block = whole("block", block, 2)
    embedding = with_matched_degrees(embedding, network, "the blocks are made")
    fine = coordinates_of(embedding)
    order, starts = _blocks(fine, embedding.side, block)
    coordinates = _merged(fine, order, starts)
    coarse_network = _contracted(network, order, starts, weighting_of(embedding))
    if prune:
        coordinates = _with_fitted_nu(coordinates, coarse_network, rng)
        coordinates, coarse_network = _replica(coordinates, coarse_network, network, rng)
    coordinates = _with_fitted_nu(coordinates, coarse_network, rng)

    names = [embedding.names[i] for i in order.tolist()]
    coarse = embedding_at(
        coarse_network.names,
        coordinates,
        network=coarse_network,
        members=[names[start:end] for start, end in itertools.pairwise([*starts.tolist(), len(names)])],
        method="renormalized",
        version=VERSION,
    )
    _carry_weight_law(coarse, coarse_network, embedding)
    return coarse


def _blocks(coordinates: Coordinates, side: Ints | None, block: int) -> tuple[Ints, Ints]:
    """An order of the nodes in which each block is a run, and the place at which each run starts."""
    n = coordinates.law.n
    groups = [np.arange(n)] if side is None else [np.flatnonzero(side == 0), np.flatnonzero(side == 1)]
    orders, starts = [], []
    n_placed = 0
    for nodes in groups:
        if block >= len(nodes):
            where = "" if side is None else " of one side"
            raise InputError(f"a block of {block} would hold all {len(nodes)} nodes{where}")
        orders.append(nodes[coordinates.space.blocks(coordinates.points[nodes], block)])
        starts.append(n_placed + np.arange(0, len(nodes), block))
        n_placed += len(nodes)
    return np.concatenate(orders), np.concatenate(starts)


def _merged(coordinates: Coordinates, order: Ints, starts: Ints) -> Coordinates:
    """The coordinates of the blocks.

    With p the law's `power`, a block's kappa^p in each role is the sum of its members' kappa^p. Its place is the mean
    of theirs, weighted by the same terms. The sums are over logarithms, so that a high power cannot overflow.
    """
    law = coordinates.law
    strengths = coordinates.strengths[order]
    merged_kappa = law.kappa_of(np.logaddexp.reduceat(strengths, starts))

    in_all_roles = np.logaddexp.reduce(columns(strengths), axis=1)
    of_block = np.logaddexp.reduceat(in_all_roles, starts)
    shares = np.exp(in_all_roles - np.repeat(of_block, np.diff(starts, append=len(order))))
    vectors = coordinates.space.vectors(coordinates.points)[order]
    merged_points = coordinates.space.from_vectors(np.add.reduceat(vectors * shares[:, None], starts))
    return Coordinates(law.resized(len(starts)), merged_kappa, merged_points)


def _contracted(network: Network, order: Ints, starts: Ints, weighting: bool | str) -> Network:
    """The network of the blocks."""
    blocks = range(len(starts))
    block_of_node = np.empty(len(order), np.intp)
    block_of_node[order] = np.repeat(blocks, np.diff(starts, append=len(order)))
    side = None if network.side is None else network.side[order[starts]]
    links = block_of_node[network.links]
    if not weighting or network.weights is None:
        return Network(blocks, links, kind=network.kind, side=side)
    is_unordered = not kind_of(network).two_roles
    distinct, weights = _strongest(np.sort(links, axis=1) if is_unordered else links, network.weights, weighting)
    return Network(blocks, distinct, weights, kind=network.kind, side=side)


def _strongest(links: Ints, weights: Floats, weighting: bool | str) -> tuple[Ints, Floats]:
    """Each distinct link, with the weight of its copy that says most strongly that its ends are near.

    In the model, the links that are at least so strong form a network of their own, which merges by the same rule.
    """
    strongest_first = np.argsort(weights if weighting == "distance" else -weights, kind="stable")
    distinct, first = np.unique(links[strongest_first], axis=0, return_index=True)
    return distinct, weights[strongest_first[first]]


def _replica(
    coordinates: Coordinates, coarse: Network, original: Network, rng: np.random.Generator
) -> tuple[Coordinates, Network]:
    """The coarse map and network, pruned to the original's mean degree if they are above it."""
    wanted = original.n_links * coarse.n_nodes / original.n_nodes
    if coarse.n_links > round(wanted):
        return pruned(coordinates, coarse, round(wanted), rng)
    if coarse.n_links < (1 - CLOSE_DEGREE) * wanted:
        journal.warn(
            f"there is nothing to prune: merging has already lowered the mean degree by "
            f"{1 - coarse.n_links / wanted:.0%}, so the result is sparser than the original"
        )
    return coordinates, coarse


def _with_fitted_nu(coordinates: Coordinates, network: Network, rng: np.random.Generator) -> Coordinates:
    """A directed map with the nu that gives its network's reciprocity, which merging and pruning change."""
    if not coordinates.kind.directed or network.n_links == 0:
        return coordinates
    law = coordinates.law
    positions = law.space.vectors(coordinates.points)
    nu = mercator_reciprocity(
        network, law.beta, law.mu, coordinates.kappa, positions, rng, Context(), law.space.dimension, network.kind
    )
    return dataclasses.replace(coordinates, nu=nu)


def _carry_weight_law(coarse: Embedding, coarse_network: Network, original: Embedding) -> None:
    """Make the coarse map a weighted one if the original is, or else say that its weights are lost."""
    if original.weight_law is None:
        return
    if coarse_network.weights is None or np.isnan(coarse_network.weights).all():
        journal.warn("the coarser map is not weighted, since no link between two blocks has a weight")
        return
    coarse.weight_law = fitted_weight_law(coordinates_of(coarse), coarse_network, original.weight_law.curve.trust)
    coarse.provenance = Provenance(recipe=SavedRecipe(method=DEFAULT_METHOD, weighted=weighting_of(original)))

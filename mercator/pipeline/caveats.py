"""Warnings about what a map leaves out, and about maps that mean little."""

import numpy as np

from mercator.common.journal import warn
from mercator.embedding import Embedding, coordinates_of
from mercator.io.networks.weights import is_dense
from mercator.model.draws import Draws
from mercator.model.groups import is_closed_hierarchy, is_lattice
from mercator.model.kinds import kind_of
from mercator.model.reciprocity import CLOSE_RECIPROCITY
from mercator.network import Network, is_tree_like, possible_links

FEW_NODES = 10  # a smaller network fits many maps equally well


def warn_about_components(network: Network, components: str) -> None:
    """Say what becomes of a network that is not connected."""
    sizes = np.bincount(network.components)
    if len(sizes) == 1:
        return
    if components == "all":
        warn(f"the network has {len(sizes):,} components; the distances between them say nothing about it")
    else:
        warn(
            f"the network has {len(sizes):,} components; the largest is embedded ({sizes[0]:,} of "
            f"{network.n_nodes:,} nodes) and the other {network.n_nodes - sizes[0]:,} nodes are listed as omitted. "
            'To embed them too, use `components="all"`'
        )


def warn_about_map(embedding: Embedding, network: Network) -> None:
    """Say so where the network holds too little geometry for the angles to be trusted."""
    _warn_about_reciprocity(embedding, network)
    law = embedding.weight_law
    if law and law.curve.trust > 0 and embedding.beta_bound == "lower":
        return  # the weights show a geometry that the clustering does not
    if not law and network.weights is not None and not network.thinning and is_dense(network):
        return  # the warning about its weights names the cause
    if _is_bipartite_unawares(network):
        warn(
            "the network is bipartite, so it has no triangles to give beta, whatever its geometry, "
            'and the angles mean little; use `kind="bipartite"`'
        )
    elif hierarchy := _about_hierarchy(embedding, network):
        warn(hierarchy)
    elif embedding.beta_bound == "lower":
        warn(
            f"{_beta_stopped(embedding, network)} is no higher than its degrees alone give at that beta. "
            "It shows little or no geometry, so the angles mean little"
        )
    elif embedding.beta_bound == "upper":
        warn(
            f"{_beta_stopped(embedding, network)} is higher than any beta gives. "
            "Networks drawn from the map will be less clustered, and its link probabilities are too sharp"
        )
    elif network.n_nodes < FEW_NODES or network.n_links == possible_links(network):
        warn("the network is so small or so dense that many maps fit it equally well, so the geometry means little")
    elif is_lattice(network):
        warn(
            "the network is like a ring or a lattice, which the model does not describe, "
            "so beta and the radii mean little"
        )


def _about_hierarchy(embedding: Embedding, network: Network) -> str | None:
    """What does and does not hold for the map, if the network is a hierarchy."""
    if network.n_nodes < FEW_NODES:
        return None
    if is_tree_like(network) and not is_lattice(network):
        shape = "the network is a tree, or nearly one, as a very sparse random network is too"
        radii = "A radius shows a node's degree, not its depth"
    elif embedding.beta_bound == "upper" and is_closed_hierarchy(network):
        shape = "the network is like a hierarchy with links to all ancestors"
        radii = "An ancestor nearly always has the smaller radius"
    else:
        return None
    if kind_of(network).directed:
        radii = 'In a directed map a radius does not show depth, and `kind="undirected"` fits a hierarchy better'
    stopped = f" Beta is at its {embedding.beta_bound} bound, {embedding.beta:g}." if embedding.beta_bound else ""
    return (
        f"{shape}. Short distances hold: a node's nearest nodes are mostly its neighbours. Long distances, the order "
        f"of sister branches and the link probabilities mean little, and so does beta.{stopped} {radii}"
    )


def _is_bipartite_unawares(network: Network) -> bool:
    """Whether a network that is taken as undirected has two sides. Every tree has, and so trees do not count."""
    if kind_of(network).two_roles or network.clustering > 0:
        return False
    return network.n_links >= network.n_nodes and network.is_bipartite


def _beta_stopped(embedding: Embedding, network: Network) -> str:
    """The start of a warning about beta, up to the name of the measure that beta was fitted to."""
    measure = "share of closed four-cycles" if kind_of(network).two_roles else f"clustering ({network.clustering:.3g})"
    return f"beta stopped at its {embedding.beta_bound} bound, {embedding.beta:g}: the network's {measure}"


def _warn_about_reciprocity(embedding: Embedding, network: Network) -> None:
    """Say so where nu is at a bound, and the map's networks still miss the real reciprocity."""
    if abs(embedding.nu) != 1:
        return
    links = Draws(coordinates_of(embedding), threads=1).links(key=0)
    drawn = Network(range(len(embedding)), links, kind=embedding.kind).reciprocity
    if abs(drawn - network.reciprocity) > CLOSE_RECIPROCITY:
        warn(
            f"nu stopped at {embedding.nu:g}: the network's reciprocity is {network.reciprocity:.3f}, "
            f"and networks drawn from the map come no nearer than {drawn:.3f}"
        )

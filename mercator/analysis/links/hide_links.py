"""Keeping links back, so that a method can be judged on what it has not seen."""

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Ints
from mercator.network import Network, with_links
from mercator.numerics.graphs import sorting_order, spanning_forest


def hide_links(network: Network, share: float, rng: np.random.Generator) -> tuple[Network, Ints]:
    """The network without this share of its links, and those links. No component is cut, so a tree loses none.

    That suits the test of one map, in which the distance between two components means nothing.
    """
    hidden = rng.permutation(np.flatnonzero(spare_links(network, rng)))
    return without_links(network, hidden[: round(share * network.n_links)])


def spare_links(network: Network, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Which links lie outside a random spanning forest. Without them all, no component falls apart."""
    return ~spanning_forest(network.links, network.n_nodes, sorting_order(rng.random(network.n_links)))


def without_links(network: Network, hidden: Ints) -> tuple[Network, Ints]:
    """The network without the links that have these indices, and those links."""
    weights = None if network.weights is None else np.delete(network.weights, hidden)
    return with_links(network, np.delete(network.links, hidden, axis=0), weights), network.links[hidden]

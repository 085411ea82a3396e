"""Keeping links back, so that a map can be judged on what it has not seen."""

import numpy as np

from mercator.common.types import Ints
from mercator.network import Network, with_links


def hide_links(network: Network, share: float, rng: np.random.Generator) -> tuple[Network, Ints]:
    """The network without this share of its links, and those links. No component is cut, so a tree loses none."""
    spare = np.ones(network.n_links, bool)
    spare[network.to_igraph().spanning_tree(rng.random(network.n_links).tolist(), return_tree=False)] = False
    hidden = rng.permutation(np.flatnonzero(spare))[: round(share * network.n_links)]
    return with_links(network, np.delete(network.links, hidden, axis=0)), network.links[hidden]

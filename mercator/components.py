"""Networks that are not connected: splitting them, and finding room in a map for nodes without links."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from mercator import model
from mercator._types import Ints
from mercator.embedding import Embedding, parameters
from mercator.errors import InputError
from mercator.names import NameIndex
from mercator.network import Network

LONE_KAPPA = 0.01  # relative to the least kappa of a linked node; the likeliest value, zero, has no radius


def split_components(network: Network) -> Iterator[tuple[Ints, Network]]:
    """Each component's node indices and network, largest first."""
    label = network.components
    if not label.any():
        yield np.arange(network.n_nodes), network
        return
    by_part, new_index = np.argsort(label, kind="stable"), np.empty(network.n_nodes, np.intp)
    owner = label[network.links[:, 0]]
    link_groups = np.split(np.argsort(owner, kind="stable"), np.cumsum(np.bincount(owner, minlength=label.max() + 1)))
    for nodes, links in zip(np.split(by_part, np.cumsum(np.bincount(label))[:-1]), link_groups, strict=False):
        new_index[nodes] = np.arange(len(nodes))
        yield nodes, Network([network.names[i] for i in nodes], new_index[network.links[links]])


def restricted(embedding: Embedding, nodes: Ints) -> Embedding:
    """The map of some of the nodes, with the same link probabilities among them."""
    beta, mu = embedding.beta, embedding.mu
    if beta is not None and mu is not None:
        mu = model.rescaled_mu(mu, beta, len(embedding), len(nodes))
    names, kappa, theta = [embedding.names[i] for i in nodes.tolist()], embedding.kappa[nodes], embedding.theta[nodes]
    return dataclasses.replace(
        embedding, names=names, kappa=kappa, theta=theta, mu=mu, r=embedding.r[nodes], network=None
    )


def matched(embedding: Embedding, network: Network) -> Embedding:
    """The map of exactly the network's nodes, in the network's order."""
    found = NameIndex(embedding.names).find(network.names)
    if (found < 0).any():
        example = network.names[int(np.argmin(found))]
        raise InputError(f"the embedding lacks {np.sum(found < 0):,} of the network's nodes, such as {example!r}")
    return restricted(embedding, found)


def with_lone_nodes(embedding: Embedding, network: Network) -> Embedding:
    """Extend a map of the linked nodes of `network` to all of them. The others fill the widest gaps."""
    linked = network.degrees > 0
    if linked.all():
        return embedding
    beta, mu = parameters(embedding)
    starts, lone = np.sort(embedding.theta), int(np.sum(~linked))
    gaps = np.diff(starts, append=starts[0] + model.TWO_PI)
    turn, which = np.divmod(np.arange(lone), len(gaps))
    gap = np.argsort(-gaps, kind="stable")[which]
    kappa, theta = np.full(network.n_nodes, LONE_KAPPA * embedding.kappa.min()), np.empty(network.n_nodes)
    kappa[linked], theta[linked] = embedding.kappa, embedding.theta
    theta[~linked] = model.normalised(starts[gap] + gaps[gap] * (turn + 1) / (np.bincount(which)[which] + 1))
    mu = model.rescaled_mu(mu, beta, len(embedding), network.n_nodes)
    return Embedding(network.names, kappa, theta, beta, mu, beta_bound=embedding.beta_bound, stages=embedding.stages)

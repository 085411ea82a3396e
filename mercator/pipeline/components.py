"""Networks that are not connected: splitting them, and finding room in a map for nodes without links."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.derived import changed, embedding_at, kappa_fields, restricted
from mercator.embedding import Embedding, coordinates_of, has_law
from mercator.errors import InputError
from mercator.model.coordinates import Coordinates
from mercator.model.roles import pooled
from mercator.model.space import Space
from mercator.names import NameIndex
from mercator.network import Network, possible_roles
from mercator.pipeline.newcomers import with_newcomers

LONE_KAPPA = 0.01  # relative to the least kappa of a linked node; the likeliest value, zero, has no radius
IDLE_KAPPA = 1e-9  # the same for one role, in which a node may lie on top of another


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
        yield (
            nodes,
            Network(
                [network.names[i] for i in nodes],
                new_index[network.links[links]],
                kind=network.kind,
                side=None if network.side is None else network.side[nodes],
            ),
        )


def in_caps(space: Space, parts: list[tuple[Ints, Floats]], rng: np.random.Generator) -> Floats:
    """One map from those of the components. All but the first shrink to their share of the sphere, somewhere on it."""
    n = sum(len(nodes) for nodes, _ in parts)
    points, centres = np.empty((n, space.dimension + 1)), space.uniform(len(parts), rng)
    for number, (nodes, own) in enumerate(parts):
        points[nodes] = centres[number] + own * (len(nodes) / n) ** (1 / space.dimension) if number else own
    return space.normalised(points)


def matched(embedding: Embedding, network: Network) -> Embedding:
    """The map of exactly the network's nodes, in the network's order."""
    found = NameIndex(embedding.names).find(network.names)
    if (found < 0).any():
        example = network.names[int(np.argmin(found))]
        raise InputError(f"the embedding lacks {np.sum(found < 0):,} of the network's nodes, such as {example!r}")
    return changed(restricted(embedding, found), side=network.side)


def grown(embedding: Embedding, network: Network, rng: np.random.Generator, threads: int) -> Embedding:
    """The map with its nodes in place, and after them those of the network's other nodes that have a path to them."""
    old, place = coordinates_of(embedding), NameIndex(embedding.names).find(network.names)
    if (place < 0).all():
        raise InputError(f"the network has none of the embedding's nodes, whose names are like {embedding.names[0]!r}")
    new = place < 0
    joins = new & _reached(network, ~new)
    place[joins] = len(embedding) + np.arange(joins.sum())
    names = [*embedding.names, *(network.names[i] for i in np.flatnonzero(joins).tolist())]
    larger = network._renamed(names, place, embedding.side)
    at = with_newcomers(old, larger, rng, threads)
    at = dataclasses.replace(at, kappa=with_every_role(at.kappa, larger))
    outermost = int(embedding.r.argmax())  # the old radii stay, even if a new node has a lower kappa than any
    r = embedding.r[outermost] - 2 / embedding.dimension * np.log(
        pooled(at.kappa)[len(embedding) :] / embedding.kappa[outermost]
    )
    omitted = [network.names[i] for i in np.flatnonzero(new & ~joins).tolist()]
    model = {
        **kappa_fields(at.kappa),
        "mu": at.law.mu,
        "r": np.r_[embedding.r, np.maximum(r, 0)],
        "members": [],
        "moved": np.empty(0),
    }
    return changed(embedding, at.points, names=larger.names, network=larger, omitted=omitted, **model)


def _reached(network: Network, known: np.ndarray) -> np.ndarray:
    """Whether each node has a path to a known one. Only the links of the others are followed."""
    links = network.links[~known[network.links[:, 0]] | ~known[network.links[:, 1]]]
    number = np.where(known, 0, np.cumsum(~known))
    label = Network(range(int(number.max()) + 1), number[links]).components
    return np.asarray(label[number] == label[0])


def continued(start: Embedding, network: Network, rng: np.random.Generator, threads: int) -> Embedding:
    """The map of exactly the network's nodes, in which those that `start` lacks have a first place."""
    shared = np.flatnonzero(NameIndex(network.names).find(start.names) >= 0)
    if not has_law(start) or len(shared) in (0, network.n_nodes):
        return matched(start, network)
    larger = grown(restricted(start, shared), network, rng, threads)
    if larger.omitted:  # whole new components
        at = coordinates_of(larger)
        usual = np.median(larger.kappa) * possible_roles(network)[NameIndex(network.names).find(larger.omitted)]
        larger = embedding_at([*larger.names, *larger.omitted], _with_more(at, usual))
    return matched(larger, network)


def with_lone_nodes(embedding: Embedding, network: Network) -> Embedding:
    """Extend a map of the linked nodes of `network` to all of them. The others fill the widest gaps."""
    linked = network.degrees > 0
    if linked.all():
        return embedding
    at = _with_more(coordinates_of(embedding), LONE_KAPPA * embedding.kappa.min() * possible_roles(network)[~linked])
    whole = at.of_nodes(np.argsort(np.argsort(~linked, kind="stable")))
    return embedding_at(network.names, whole, beta_bound=embedding.beta_bound, stages=embedding.stages)


def _with_more(at: Coordinates, kappa: Floats) -> Coordinates:
    points = np.concatenate([at.points, at.space.vacancies(at.points, len(kappa))])
    return Coordinates(at.law.resized(len(points)), np.concatenate([at.kappa, kappa]), points, at.nu)


def with_every_role(kappa: Floats, network: Network) -> Floats:
    """A role that is possible and has no link gets a kappa that is positive, but too small ever to give one."""
    return np.where(kappa > 0, kappa, IDLE_KAPPA * kappa[kappa > 0].min() * possible_roles(network))

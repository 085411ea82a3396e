"""Networks that are not connected: splitting them, and finding room in a map for nodes without links."""

import dataclasses
from collections.abc import Hashable, Iterator

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.derived import changed, embedding_at, kappa_fields, restricted
from mercator.embedding import Embedding, coordinates_of, has_law, weighting_of
from mercator.errors import InputError
from mercator.kernels.simd import SEPARATION_FLOOR
from mercator.model.coordinates import Coordinates
from mercator.model.roles import pooled
from mercator.model.space import Space
from mercator.names import NameIndex
from mercator.network import Network, possible_roles
from mercator.numerics.graphs import ranks
from mercator.numerics.indexing import split_by_label
from mercator.pipeline.newcomers import with_newcomers
from mercator.weighting.grades import Graded, nearness_ranks

LONE_KAPPA = 0.01  # relative to the least kappa of a linked node; the likeliest value, zero, has no radius
IDLE_KAPPA = 1e-9  # the same for one role, on the circle


def split_components(network: Network) -> Iterator[tuple[Ints, Network]]:
    """Each component's node indices and network, largest first."""
    label = network.components
    if not label.any():
        yield np.arange(network.n_nodes), network
        return
    count = label.max() + 1
    nodes_of_each = split_by_label(np.arange(network.n_nodes), label, count)
    links_of_each = split_by_label(np.arange(network.n_links), label[network.links[:, 0]], count)
    new_index = np.empty(network.n_nodes, np.intp)
    for nodes, links in zip(nodes_of_each, links_of_each, strict=True):
        new_index[nodes] = np.arange(len(nodes))
        side = None if network.side is None else network.side[nodes]
        weights = None if network.weights is None else network.weights[links]
        names = [network.names[i] for i in nodes]
        yield nodes, Network(names, new_index[network.links[links]], weights, kind=network.kind, side=side)


def in_caps(space: Space, parts: list[tuple[Ints, Floats]], rng: np.random.Generator) -> Floats:
    """One map from those of the components. All but the first shrink to their share of the sphere, somewhere on it."""
    n = sum(len(nodes) for nodes, _ in parts)
    centres = space.uniform(len(parts), rng)
    points = np.empty((n, space.dimension + 1))
    for number, (nodes, part_points) in enumerate(parts):
        if number == 0:
            points[nodes] = part_points
        else:
            cap_radius = (len(nodes) / n) ** (1 / space.dimension)
            points[nodes] = centres[number] + part_points * cap_radius
    return space.normalised(points)


def matched(embedding: Embedding, network: Network) -> Embedding:
    """The map of exactly the network's nodes, in the network's order."""
    places = NameIndex(embedding.names).find(network.names)
    lacking = np.flatnonzero(places < 0)
    if len(lacking):
        example = network.names[lacking[0]]
        raise InputError(f"the embedding lacks {len(lacking):,} of the network's nodes, such as {example!r}")
    return changed(restricted(embedding, places), side=network.side)


def grown(embedding: Embedding, network: Network, rng: np.random.Generator, threads: int) -> Embedding:
    """The map with its nodes in place, and after them those of the network's other nodes that have a path to them."""
    old = coordinates_of(embedding)
    place = NameIndex(embedding.names).find(network.names)
    new = place < 0
    if new.all():
        raise InputError(f"the network has none of the embedding's nodes, whose names are like {embedding.names[0]!r}")
    joins = new & _reached(network, ~new)
    place[joins] = len(embedding) + np.arange(joins.sum())
    names = [*embedding.names, *_names_where(network, joins)]
    larger = network._renamed(names, place, embedding.side)

    law = embedding.weight_law
    graded = Graded.of(larger, nearness_ranks(larger, weighting_of(embedding)), law.curve.trust if law else 0)
    coordinates = with_newcomers(old, larger, rng, threads, graded)
    kappa = with_every_role(coordinates.kappa, larger, embedding.dimension)
    new_radii = _radii_in(embedding, pooled(kappa)[len(embedding) :])
    omitted = _names_where(network, new & ~joins)
    model = {
        **kappa_fields(kappa),
        "mu": coordinates.law.mu,
        "r": np.r_[embedding.r, new_radii],
        "weight_law": law and law.extended(dataclasses.replace(coordinates, kappa=kappa), larger),
        "members": [],
        "moved": np.empty(0),
    }
    return changed(embedding, coordinates.points, names=larger.names, network=larger, omitted=omitted, **model)


def _names_where(network: Network, chosen: np.ndarray) -> list[Hashable]:
    return [network.names[i] for i in np.flatnonzero(chosen).tolist()]


def _radii_in(embedding: Embedding, kappa: Floats) -> Floats:
    """The radii of new nodes, measured from the map's present rim. The old radii stay, even if one lies beyond it."""
    outermost = int(embedding.r.argmax())
    depth = 2 / embedding.dimension * np.log(kappa / embedding.kappa[outermost])
    return np.maximum(embedding.r[outermost] - depth, 0)


def _reached(network: Network, known: np.ndarray) -> np.ndarray:
    """Whether each node has a path to a known one. Only the links of the others are followed."""
    links = network.links[~known[network.links[:, 0]] | ~known[network.links[:, 1]]]
    number = np.where(known, 0, np.cumsum(~known))  # all known nodes merge into node 0
    label = Network(range(int(number.max()) + 1), number[links]).components
    return np.asarray(label[number] == label[0])


def continued(start: Embedding, network: Network, rng: np.random.Generator, threads: int) -> Embedding:
    """The map of exactly the network's nodes, in which those that `start` lacks have a first place."""
    shared = np.flatnonzero(NameIndex(network.names).find(start.names) >= 0)
    if not has_law(start) or len(shared) in (0, network.n_nodes):
        return matched(start, network)
    known = changed(restricted(start, shared), provenance=start.provenance)  # which says how to read the weights
    larger = grown(known, network, rng, threads)
    if larger.omitted:  # whole new components
        omitted = NameIndex(network.names).find(larger.omitted)
        usual_kappa = np.median(larger.kappa) * possible_roles(network)[omitted]
        larger = embedding_at([*larger.names, *larger.omitted], _with_more(coordinates_of(larger), usual_kappa))
    return matched(larger, network)


def with_lone_nodes(embedding: Embedding, network: Network) -> Embedding:
    """Extend a map of the linked nodes of `network` to all of them. The others fill the widest gaps."""
    linked = network.degrees > 0
    if linked.all():
        return embedding
    lone_kappa = LONE_KAPPA * embedding.kappa.min() * possible_roles(network)[~linked]
    linked_first = np.r_[np.flatnonzero(linked), np.flatnonzero(~linked)]
    whole = _with_more(coordinates_of(embedding), lone_kappa).of_nodes(ranks(linked_first))
    return embedding_at(network.names, whole, beta_bound=embedding.beta_bound, stages=embedding.stages)


def _with_more(old: Coordinates, kappa: Floats) -> Coordinates:
    """The map followed by further nodes with these kappas, which fill its widest gaps."""
    points = np.concatenate([old.points, old.space.vacancies(old.points, len(kappa))])
    return Coordinates(old.law.resized(len(points)), np.concatenate([old.kappa, kappa]), points, old.nu)


def with_every_role(kappa: Floats, network: Network, dimension: int) -> Floats:
    """A role that is possible and has no link gets a kappa that is positive, but too small ever to give one.

    A node may lie on top of another, and the kappa that reaches a distance goes as its power `dimension`.
    """
    totals = pooled(kappa)
    idle = IDLE_KAPPA * SEPARATION_FLOOR ** (dimension - 1) * totals[totals > 0].min()
    return np.where(kappa > 0, kappa, idle * possible_roles(network))

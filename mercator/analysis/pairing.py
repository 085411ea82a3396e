"""Bringing a map and a network together, node by node."""

import functools
import inspect
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from mercator.common.journal import warn
from mercator.common.types import Ints
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.io.networks.links import prefixed
from mercator.io.networks.reading import NetworkLike, read
from mercator.io.networks.weights import thinned
from mercator.names import NameIndex
from mercator.network import Network

Function = TypeVar("Function", bound=Callable[..., Any])


def paired(embedding: EmbeddingLike, network: NetworkLike | None) -> tuple[Embedding, Network]:
    """The map, and the network on exactly its nodes, in its order. Either may be given as a file."""
    embedding = as_embedding(embedding)
    if network is None:
        if embedding.network is None:
            raise InputError("a saved embedding holds no links: pass its network too")
        return embedding, embedding.network
    given = read_like(embedding, network)
    matched = on_nodes_of(embedding, given)
    warn_about_absent_nodes(embedding, given)
    return embedding, matched


def read_like(embedding: Embedding, network: NetworkLike, grown: bool = False, **options: Any) -> Network:
    """The network, of the map's kind, and thinned as the map's was if it is that one, or has `grown` from it."""
    if (asked := options.pop("kind", None)) not in (None, embedding.kind):
        raise InputError(f"the embedding is {embedding.kind}, so its network cannot be {asked}")
    with warnings.catch_warnings():
        if embedding.thinning:
            warnings.filterwarnings("ignore", ".*`threshold=")  # the advice to thin it
        given = read(network, kind=embedding.kind, **options)
    if given.side is not None and has_prefixes(embedding) and set(embedding.names).isdisjoint(given.names):
        # In a small part of the network, no name need be on both sides.
        given = given._renamed(prefixed(given.names, given.side), np.arange(given.n_nodes))
    if not embedding.thinning:
        return given
    if given.weights is None or given.thinning or not (grown or given.n_links == embedding.thinning.get("of_links")):
        return given
    return thinned(given, {key: value for key, value in embedding.thinning.items() if key != "of_links"})


def has_prefixes(nodes: Embedding | Network) -> bool:
    """Whether the names are those that `read` gives to two sides which share some."""
    return nodes.side is not None and nodes.names == prefixed((str(name)[1:] for name in nodes.names), nodes.side)


def network_second(fits: Callable[..., bool]) -> Callable[[Function], Function]:
    """Let a function whose `network` comes last take it second too, as the others do, where `fits` the arguments."""

    def decorate(function: Any) -> Any:
        names = [
            one.name for one in inspect.signature(function).parameters.values() if one.kind is one.POSITIONAL_OR_KEYWORD
        ]

        @functools.wraps(function)
        def either(*arguments: Any, **options: Any) -> Any:
            spare = len(arguments) + len(options.keys() & names) == len(names) and "network" not in options
            if spare and len(arguments) > 1 and (len(arguments) < len(names) or fits(*arguments)):
                return function(arguments[0], *arguments[2:], network=arguments[1], **options)
            return function(*arguments, **options)

        return either

    return decorate


def warn_about_absent_nodes(embedding: Embedding, network: Network) -> None:
    """Say so if the map has nodes that the network lacks, as it would if the two did not belong together."""
    if network.names != embedding.names and len(
        absent := np.flatnonzero(NameIndex(network.names).find(embedding.names) < 0)
    ):
        warn(
            f"the network lacks {len(absent):,} of the embedding's {len(embedding):,} nodes, "
            f"such as {embedding.names[absent[0]]!r}"
        )


def on_nodes_of(embedding: Embedding, network: Network) -> Network:
    """The links of `network` among the map's nodes, which are matched by name."""
    if network.names == embedding.names and np.array_equal(network.side, embedding.side):  # type: ignore[arg-type]
        return network
    place = NameIndex(embedding.names).find(network.names)
    result = network._renamed(embedding.names, place, embedding.side)
    if not result.n_links:
        raise InputError(
            f"no link of the network joins two nodes of the embedding, whose names are like {embedding.names[0]!r}"
        )
    absent = [network.names[i] for i in np.flatnonzero(place < 0).tolist()]
    if unexpected := int(np.sum(NameIndex(embedding.omitted).find(absent) < 0)):
        warn(f"{unexpected:,} nodes of the network are not in the embedding, and are left out with their links")
    return result


def shared_nodes(embedding: Embedding, other: Embedding) -> tuple[Ints, Ints]:
    """The indices, in each map, of the nodes that both have."""
    if embedding.dimension != other.dimension:
        raise InputError(
            f"maps of different dimensions, {embedding.dimension} and {other.dimension}, cannot be compared"
        )
    place = NameIndex(other.names).find(embedding.names)
    mine = np.flatnonzero(place >= 0)
    if len(mine) < 2:
        raise InputError(f"the two embeddings need two node names in common, and have {len(mine)}")
    return mine, place[mine]

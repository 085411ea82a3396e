"""Bringing a map and a network together, node by node."""

import numpy as np

from mercator.common.journal import warn
from mercator.common.types import Ints
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.io.networks.reading import NetworkLike, read
from mercator.io.networks.weights import thinned
from mercator.names import NameIndex
from mercator.network import Network


def paired(embedding: EmbeddingLike, network: NetworkLike | None) -> tuple[Embedding, Network]:
    """The map, and the network on exactly its nodes, in its order. Either may be given as a file."""
    embedding = as_embedding(embedding)
    if network is None:
        if embedding.network is None:
            raise InputError("a saved embedding holds no links: pass its network too")
        return embedding, embedding.network
    given = read(network)
    if given.weights is not None and not given.thinning:  # the links that the map was made from
        given = thinned(given, embedding.thinning)
    matched = on_nodes_of(embedding, given)
    warn_about_absent_nodes(embedding, given)
    return embedding, matched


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
    if network.names == embedding.names:
        return network
    place = NameIndex(embedding.names).find(network.names)
    links = place[network.links]
    links = links[(links >= 0).all(axis=1)]
    if not len(links):
        raise InputError(
            f"no link of the network joins two nodes of the embedding, whose names are like {embedding.names[0]!r}"
        )
    absent = [network.names[i] for i in np.flatnonzero(place < 0).tolist()]
    if unexpected := int(np.sum(NameIndex(embedding.omitted).find(absent) < 0)):
        warn(f"{unexpected:,} nodes of the network are not in the embedding, and are left out with their links")
    result = Network(embedding.names, links)
    result.path, rows = (
        network.path,
        NameIndex(network.names).find(embedding.names).tolist() if network.attributes else [],
    )
    result.attributes = {
        title: [column[i] if i >= 0 else None for i in rows] for title, column in network.attributes.items()
    }
    result.thinning = network.thinning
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

"""`renormalize`: the same network at a coarser scale."""

import numpy as np

from mercator._version import VERSION
from mercator.analysis.replay import map_and_network
from mercator.common.options import whole
from mercator.common.types import Ints
from mercator.derived import embedding_at
from mercator.embedding import Embedding, coordinates_of
from mercator.errors import InputError
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import kind_of
from mercator.network import Network
from mercator.numerics.graphs import ranks


def renormalize(embedding: EmbeddingLike, network: NetworkLike | None = None, *, block: int = 2) -> Embedding:
    """Merge near nodes in blocks of this size, and link two blocks if any of their members are linked.

    The result is the coarser network's map, with no new fit. Its nodes are numbered from 0, its `members` name the
    nodes in each, and its `network` holds the links. It can be renormalised in turn.

    Parameters
    ----------
    embedding : the map of an undirected network, or its file.
    network : its network. By default it is the one that the map holds or names.
    block : how many nodes to merge into one. The last block may have fewer.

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
    if kind_of(embedding).two_roles:
        raise InputError(f"renormalisation is defined only for an undirected map, and this one is {embedding.kind}")
    coordinates = coordinates_of(embedding)
    n = len(embedding)
    block = whole("block", block, 2)
    if block >= n:
        raise InputError(f"a block of {block} would hold all {n} nodes")

    order = coordinates.space.blocks(coordinates.points, block)
    block_of_node = ranks(order) // block
    names = [embedding.names[i] for i in order.tolist()]
    members = [names[start : start + block] for start in range(0, n, block)]
    return embedding_at(
        range(len(members)),
        _merged(coordinates, order, block),
        network=Network(range(len(members)), block_of_node[network.links]),
        members=members,
        method="renormalized",
        version=VERSION,
    )


def _merged(coordinates: Coordinates, order: Ints, block: int) -> Coordinates:
    """The coordinates of the blocks, each of which is a run of nodes in `order`.

    With p the law's `power`, a block's kappa^p is the sum of its members' kappa^p. Its place is the mean of theirs,
    weighted by the same terms.
    """
    law = coordinates.law
    kappa = coordinates.kappa[order]
    vectors = coordinates.space.vectors(coordinates.points)[order]
    starts = np.arange(0, len(order), block)

    largest = np.maximum.reduceat(kappa, starts)  # divided out, so that a high power cannot overflow
    weights = (kappa / np.repeat(largest, block)[: len(order)]) ** law.power
    merged_kappa = largest * np.add.reduceat(weights, starts) ** (1 / law.power)
    merged_points = coordinates.space.from_vectors(np.add.reduceat(vectors * weights[:, None], starts))
    return Coordinates(law.resized(len(starts)), merged_kappa, merged_points)

"""`renormalize`: the same network at a coarser scale."""

import numpy as np

from mercator._version import VERSION
from mercator.analysis.pairing import paired
from mercator.common.options import whole
from mercator.derived import embedding_at
from mercator.embedding import Embedding, coordinates_of
from mercator.errors import InputError
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import kind_of
from mercator.network import Network


def renormalize(embedding: EmbeddingLike, network: NetworkLike | None = None, *, block: int = 2) -> Embedding:
    """Merge near nodes in blocks of this size, and link two blocks if any of their members are linked.

    The result is the coarser network's map, with no new fit. Its nodes are numbered from 0, its `members` name the
    nodes in each, and its `network` holds the links. It can be renormalised in turn.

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
    embedding, network = paired(embedding, network)
    if kind_of(embedding).two_roles:
        raise InputError(f"renormalisation is defined only for an undirected map, and this one is {embedding.kind}")
    at, n = coordinates_of(embedding), len(embedding)
    if whole("block", block, 2) >= n:
        raise InputError(f"a block of {block} would hold all {n} nodes")
    order, starts = at.space.blocks(at.points, block), np.arange(0, n, block)
    label = np.argsort(order) // block
    peak = np.maximum.reduceat(at.kappa[order], starts)
    weights = (at.kappa / peak[label])[order] ** at.law.power
    kappa = peak * np.add.reduceat(weights, starts) ** (1 / at.law.power)
    points = at.space.from_vectors(np.add.reduceat(embedding.positions[order] * weights[:, None], starts))
    names = [embedding.names[i] for i in order.tolist()]
    return embedding_at(
        range(len(starts)),
        Coordinates(at.law.resized(len(starts)), kappa, points),
        network=Network(range(len(starts)), label[network.links]),
        members=[names[start : start + block] for start in starts.tolist()],
        method="renormalized",
        version=VERSION,
    )

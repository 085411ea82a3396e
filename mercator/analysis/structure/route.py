"""Greedy routing: always step to the neighbour nearest the target."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from mercator.analysis.pairing import network_second, paired
from mercator.common.types import Floats
from mercator.embedding import Embedding, points_of, space_of
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.io.networks.reading import NetworkLike
from mercator.model import hyperbolic
from mercator.model.kinds import kind_of
from mercator.network import one_way


class Route(NamedTuple):
    """The names of the nodes visited, from the source on, and whether the last is the target."""

    path: list[Any]
    arrived: bool


def _has_network_second(embedding: EmbeddingLike, second: Any, third: Any, last: Any) -> bool:
    known = as_embedding(embedding)
    return isinstance(last, Hashable) and last in known and not (isinstance(second, Hashable) and second in known)


@network_second(_has_network_second)
def route(embedding: EmbeddingLike, source: Hashable, target: Hashable, network: NetworkLike | None = None) -> Route:
    """The greedy route between two nodes, which follows the directions of the links if they have any.

    It gives up when its next step would revisit a node.

    `network` is needed if the embedding was loaded from a file. It may also come second.
    """
    embedding, network = paired(embedding, network)
    here, goal, r, points = (
        embedding.index(source),
        embedding.index(target),
        routing_radii(embedding),
        points_of(embedding),
    )
    visited, onward = {here: None}, one_way(network)
    while here != goal and len(options := onward.row(here)):
        distances = hyperbolic.distance(r[options], r[goal], space_of(embedding).angle(points[options], points[goal]))
        here = goal if goal in options else int(options[np.argmin(distances)])
        if here in visited:
            break
        visited[here] = None
    return Route([embedding.names[i] for i in visited], here == goal)


def routing_radii(embedding: Embedding) -> Floats:
    """The radii by which a greedy route chooses. Where links have a direction, they follow kappa_out."""
    if not kind_of(embedding).directed:
        return embedding.r
    return embedding.r + 2 / embedding.dimension * np.log(embedding.kappa / embedding.kappa_out)

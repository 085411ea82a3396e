"""Greedy routing: always step to the neighbour nearest the target."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from mercator.analysis.replay import is_swapped, map_and_network
from mercator.analysis.tables import Columns, dataframe
from mercator.common.arguments import network_second
from mercator.common.types import Floats, Ints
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

    def _table(self) -> Columns:
        return {"step": range(len(self.path)), "name": self.path}

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with the columns step, which is 0 at the source, and name."""
        return dataframe(self._table())


def _has_network_second(embedding: EmbeddingLike, second: Any, third: Any, last: Any) -> bool:
    """Whether four positional arguments are the map, the network, the source and the target, in that order."""
    if is_swapped(embedding, second):
        return True
    mapped = as_embedding(embedding)

    def is_node(argument: Any) -> bool:
        return isinstance(argument, Hashable) and argument in mapped

    return is_node(last) and not is_node(second)


@network_second(_has_network_second)
def route(embedding: EmbeddingLike, source: Hashable, target: Hashable, network: NetworkLike | None = None) -> Route:
    """The greedy route between two nodes: each step goes to the neighbour that is nearest the target in the map.

    The route follows the directions of the links, if they have any. It gives up when it would revisit a node.

    Parameters
    ----------
    embedding : an Embedding, or its file.
    source, target : the names of the two nodes.
    network : its network. By default it is the one that the map holds or names. It may also be the second argument.
    """
    embedding, network = map_and_network(embedding, network)
    here = embedding.index(source)
    goal = embedding.index(target)
    r = routing_radii(embedding)
    points = points_of(embedding)
    onward = one_way(network)

    def next_step(neighbours: Ints) -> int:
        if goal in neighbours:
            return goal
        angles = space_of(embedding).angle(points[neighbours], points[goal])
        distances = hyperbolic.distance(r[neighbours], r[goal], angles)
        return int(neighbours[np.argmin(distances)])

    path = [here]
    visited = {here}
    while here != goal and len(onward.row(here)) > 0:
        here = next_step(onward.row(here))
        if here in visited:
            break
        path.append(here)
        visited.add(here)
    return Route([embedding.names[i] for i in path], arrived=here == goal)


def routing_radii(embedding: Embedding) -> Floats:
    """The radii by which a greedy route chooses. Where links have a direction, they follow kappa_out."""
    if not kind_of(embedding).directed:
        return embedding.r
    return embedding.r + 2 / embedding.dimension * np.log(embedding.kappa / embedding.kappa_out)

"""Greedy routing: always step to the neighbour nearest the target."""

from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from mercator.analysis.replay import is_swapped, map_and_network
from mercator.analysis.tables import Columns, dataframe
from mercator.common.arguments import network_second
from mercator.common.types import Floats
from mercator.embedding import Embedding, points_of, space_of
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.io.networks.reading import NetworkLike
from mercator.model.distances import Metric
from mercator.model.kinds import kind_of
from mercator.network import one_way

Choices = Callable[[int], Iterator[int]]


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
def route(
    embedding: EmbeddingLike,
    source: Hashable,
    target: Hashable,
    network: NetworkLike | None = None,
    *,
    backtrack: bool = False,
) -> Route:
    """The greedy route between two nodes: each step goes to the neighbour that is nearest the target in the map.

    The route follows the directions of the links, if they have any. It gives up when it would revisit a node.

    Parameters
    ----------
    embedding : an Embedding, or its file.
    source, target : the names of the two nodes.
    network : its network. By default it is the one that the map holds or names. It may also be the second argument.
    backtrack : step to the nearest neighbour that the route has not visited, and if there is none, step back. The
        route then arrives whenever a path exists. Its `path` lists the steps back too, which in a directed network
        go against the links. If no path exists, the route ends back at the source.

    Examples
    --------
    >>> trap = Embedding("sabt", kappa=[1] * 4, theta=[1, 0.5, 2, 0], r=[9] * 4)
    >>> links = [("s", "a"), ("s", "b"), ("b", "t")]
    >>> route(trap, "s", "t", links)
    Route(path=['s', 'a'], arrived=False)
    >>> route(trap, "s", "t", links, backtrack=True)
    Route(path=['s', 'a', 's', 'b', 't'], arrived=True)
    """
    embedding, network = map_and_network(embedding, network)
    start = embedding.index(source)
    goal = embedding.index(target)
    metric = Metric(space_of(embedding), points_of(embedding), routing_radii(embedding))
    onward = one_way(network)

    def choices(node: int) -> Iterator[int]:
        """The node's neighbours, nearest the target first. Another node may lie on top of the target."""
        neighbours = onward.row(node)
        if goal in neighbours:
            return iter([goal])
        distances = metric.between(neighbours, np.array(goal))
        return iter(neighbours[np.argsort(distances, kind="stable")].tolist())

    walk = _depth_first if backtrack else _greedy
    path = walk(start, goal, choices)
    return Route([embedding.names[i] for i in path], arrived=path[-1] == goal)


def _greedy(start: int, goal: int, choices: Choices) -> list[int]:
    """Take each node's first choice, until that is a node of the path."""
    path = [start]
    visited = {start}
    while path[-1] != goal:
        step = next(choices(path[-1]), None)
        if step is None or step in visited:
            break
        path.append(step)
        visited.add(step)
    return path


def _depth_first(start: int, goal: int, choices: Choices) -> list[int]:
    """Take each node's first choice that is not yet visited, and step back from a node that has none."""
    path = [start]
    way_back = []
    untried = {start: choices(start)}  # for each visited node
    while path[-1] != goal:
        here = path[-1]
        step = next((node for node in untried[here] if node not in untried), None)
        if step is not None:
            untried[step] = choices(step)
            way_back.append(here)
            path.append(step)
        elif way_back:
            path.append(way_back.pop())
        else:
            break
    return path


def routing_radii(embedding: Embedding) -> Floats:
    """The radii by which a greedy route chooses. Where links have a direction, they follow kappa_out."""
    if not kind_of(embedding).directed:
        return embedding.r
    return embedding.r + 2 / embedding.dimension * np.log(embedding.kappa / embedding.kappa_out)

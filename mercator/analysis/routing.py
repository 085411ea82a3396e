"""Greedy routing: always step to the neighbour nearest the target."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from mercator import model
from mercator.analysis.pairing import paired


class Route(NamedTuple):
    """The names of the nodes visited, from the source on, and whether the last is the target."""

    path: list[Any]
    arrived: bool


def route(embedding: Any, source: Hashable, target: Hashable, network: Any = None) -> Route:
    """The greedy route between two nodes. It gives up when its next step would revisit a node.

    `network` is needed if the embedding was loaded from a file.
    """
    embedding, network = paired(embedding, network)
    here, goal, r, theta = embedding.index(source), embedding.index(target), embedding.r, embedding.theta
    visited = {here: None}
    while here != goal and len(options := network.neighbours(here)):
        distances = model.hyperbolic_distance(r[options], r[goal], theta[options] - theta[goal])
        here = goal if goal in options else int(options[np.argmin(distances)])
        if here in visited:
            break
        visited[here] = None
    return Route([embedding.names[i] for i in visited], here == goal)

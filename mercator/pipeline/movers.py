"""Finding the nodes whose links in one layer lead far from the places that they have in the joint map."""

import dataclasses
import math

import numpy as np

from mercator.common.types import Floats
from mercator.derived import embedding_at
from mercator.embedding import points_of
from mercator.model.coordinates import Coordinates
from mercator.model.roles import columns
from mercator.network import Network
from mercator.pipeline.components import continued, with_every_role

SUSPECTS = 0.25  # the largest share of the nodes that are tried elsewhere at once
ROUNDS = 2  # a node may show that it has moved only once its neighbours have
ODDS_AGAINST_MOVING = 20  # for any one node, before its links are seen


def with_movers_placed(start: Coordinates, network: Network, rng: np.random.Generator, threads: int) -> Coordinates:
    """The map in which each node has a new place if its links are far likelier there.

    No hold could both steady the other nodes and let these go, so they are placed first, as new nodes are.
    """
    # A node that moves at random lands among its neighbours with a chance of about degree / N.
    needed_gain = math.log(ODDS_AGAINST_MOVING) + np.log(network.n_nodes / network.degrees)
    for _ in range(ROUNDS):
        cost = _link_costs(start, start.points, network)
        worst_first = np.argsort(-(cost - needed_gain) / network.degrees, kind="stable")
        suspects = worst_first[: int(SUSPECTS * network.n_nodes)]
        suspects = suspects[cost[suspects] > needed_gain[suspects]]
        if not len(suspects):
            break
        others = np.setdiff1d(np.arange(network.n_nodes), suspects)
        whole = dataclasses.replace(start, kappa=with_every_role(start.kappa, network, start.space.dimension))
        settled = embedding_at([network.names[i] for i in others.tolist()], whole.of_nodes(others))
        tried = dataclasses.replace(start, points=points_of(continued(settled, network, rng, threads)))
        gain = _link_costs(tried, start.points, network) - _link_costs(tried, tried.points, network)
        has_moved = gain > needed_gain
        if not has_moved.any():
            break
        points = start.points.copy()
        points[has_moved] = tried.points[has_moved]
        start = dataclasses.replace(start, points=points)
    return start


def _link_costs(coordinates: Coordinates, points: Floats, network: Network) -> Floats:
    """For each node, -ln p of its links if it alone were at its entry of `points`."""
    law, strengths = coordinates.law, columns(coordinates.strengths)
    sources, targets = network.links.T
    pair_strength = strengths[sources, 0] + strengths[targets, -1]
    costs = np.zeros(network.n_nodes)
    for nodes, neighbours in (sources, targets), (targets, sources):
        log_odds = law.log_odds(law.space.angle(points[nodes], coordinates.points[neighbours]), pair_strength)
        costs += np.bincount(nodes, np.logaddexp(0, -log_odds), network.n_nodes)
    return costs

"""The coupling nu of a directed map, from the share of links that are returned."""

import numpy as np

from mercator.common.types import Floats
from mercator.hookspecs import Context, hookimpl
from mercator.model.coordinates import Coordinates
from mercator.model.draws import Draws
from mercator.model.law import Law
from mercator.model.reciprocity import both_ways
from mercator.model.spaces import located
from mercator.network import Network

ENOUGH_LINKS, MOST_DRAWS = 50_000, 50  # a small network is drawn several times


@hookimpl
def mercator_reciprocity(
    network: Network,
    beta: float,
    mu: float,
    kappa: Floats,
    positions: Floats,
    rng: np.random.Generator,
    context: Context,
    dimension: int,
    kind: str,
) -> float:
    """The nu at which the map's networks have the reciprocity of the real one, or the nearer of -1 and 1."""
    space, points = located(positions, network.n_nodes)
    at = Coordinates(Law(space, network.n_nodes, beta, mu), kappa, points)
    draws, links, returned = Draws(at, context.threads), 1e-300, np.zeros(3)
    for key in rng.integers(2**63, size=min(ENOUGH_LINKS // network.n_links + 1, MOST_DRAWS)).tolist():
        for _, chance, there, back in draws.candidates(key):
            links += np.sum((there + back) / chance)
            returned += [2 * np.sum(both_ways(there, back, nu) / chance) for nu in (-1, 0, 1)]
    return float(np.interp(network.reciprocity, returned / links, (-1, 0, 1)))

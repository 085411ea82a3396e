"""The coupling nu of a directed map, from the share of links that are returned."""

import numpy as np

from mercator.common.types import Floats
from mercator.hookspecs import Context, hookimpl
from mercator.model.coordinates import Coordinates
from mercator.model.draws import Draws
from mercator.model.law import LEAST_PROBABILITY, Law
from mercator.model.reciprocity import both_ways
from mercator.model.spaces import located
from mercator.network import Network

ENOUGH_LINKS = 50_000  # a smaller network is drawn several times, to reach this many
MOST_DRAWS = 50
COUPLINGS = (-1, 0, 1)  # the reciprocity is linear in nu between these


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
    draws = Draws(Coordinates(Law(space, network.n_nodes, beta, mu), kappa, points), context.threads)
    n_draws = min(ENOUGH_LINKS // network.n_links + 1, MOST_DRAWS)

    # The expected numbers of links, and of returned ones. A candidate stands for 1 / chance pairs.
    links = LEAST_PROBABILITY
    returned = np.zeros(len(COUPLINGS))
    for key in rng.integers(2**63, size=n_draws).tolist():
        for _, chance, there, back in draws.candidates(key):
            links += np.sum((there + back) / chance)
            returned += [2 * np.sum(both_ways(there, back, nu) / chance) for nu in COUPLINGS]
    return float(np.interp(network.reciprocity, returned / links, COUPLINGS))

"""Radii set for greedy routing, at the price of a map that no longer matches the degrees.

A node's radius follows from its kappa, so this stage wraps the kappa stage and changes its result. It moves no angle.
"""

from collections.abc import Generator

import numpy as np

from mercator.common.types import Floats
from mercator.hookspecs import Context, hookimpl
from mercator.model.kinds import kind_named
from mercator.model.roles import columns, pooled
from mercator.model.spaces import located
from mercator.network import Network
from mercator.numerics.graphs import ranks
from mercator.stages.navigation.ascent import best_shifts
from mercator.stages.navigation.goals import Goals


@hookimpl(wrapper=True)
def mercator_kappa(
    network: Network,
    kappa: Floats,
    positions: Floats,
    rng: np.random.Generator,
    context: Context,
    dimension: int,
    kind: str,
) -> Generator[None, Floats | None, Floats]:
    """The kappas, with the same sum, at which more greedy routes arrive. Directed routes heed only kappa_out."""
    adjusted = yield
    result = np.array(kappa if adjusted is None else adjusted)
    is_directed = kind_named(kind).directed
    heeded = result[:, 0] if is_directed else pooled(result)

    space, points = located(positions, network.n_nodes)
    order = space.order(points)  # the search for a node's nearest needs this, and routes then stay in the cache
    goals = Goals(network.subnetwork(order), heeded[order], positions[order], dimension, context.threads)
    factors = np.exp(best_shifts(goals, rng, context))[ranks(order)]

    changing = columns(result)[:, :1] if is_directed else columns(result)
    totals = changing.sum(axis=0)
    changing *= factors[:, None]
    changing *= totals / changing.sum(axis=0)
    return result

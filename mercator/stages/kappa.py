"""Hidden degrees adjusted to the final places (the paper's step 13)."""

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.hookspecs import Context, hookimpl
from mercator.kernels.graph import renumbered
from mercator.model.coordinates import Coordinates
from mercator.model.field import Sums
from mercator.model.law import Law
from mercator.model.spaces import space_for
from mercator.network import Network, role_degrees, role_graph
from mercator.numerics.graphs import Adjacency, ranks
from mercator.numerics.lbfgs import Lbfgs

TOLERANCE = 0.1  # in links
MAX_PASSES = 80
LEAST_CURVATURE = 0.02  # a node whose every pair is decided has almost none
KAPPA_RANGE = 25.0  # in ln kappa; a node linked to all others would otherwise grow without end


@hookimpl
def mercator_kappa(
    network: Network,
    beta: float,
    mu: float,
    kappa: Floats,
    theta: Floats | None,
    context: Context,
    dimension: int = 1,
    positions: Floats | None = None,
    kind: str = "undirected",
) -> Floats:
    """The kappa at which each node's expected degree is its degree. These maximise the likelihood."""
    at = Coordinates(
        Law(space_for(dimension), network.n_nodes, beta, mu), kappa, np.asarray(positions if theta is None else theta)
    )
    order = at.space.order(at.points).astype(np.int32)  # neighbours are then close in memory
    graph = Adjacency(*renumbered(*role_graph(network), order, context.threads))
    at, degrees = at.of_nodes(order), role_degrees(network)[order]
    field, search = at.field(graph, "fine", context.threads), Lbfgs(context.threads)
    start = strengths = best = at.strengths
    places, least_gap, longest_step = field.positions, np.inf, max(at.law.sharpness / 2, 1.5)
    for done in range(MAX_PASSES):
        sums = Sums(*field.sums())
        gap = np.abs(sums.degree - degrees).max()
        if gap < least_gap:
            best, least_gap = strengths, gap
        if gap <= TOLERANCE:
            break
        step = search.step(
            strengths, _attainable(sums.degree - degrees, degrees), 0.7 / (sums.curvature + LEAST_CURVATURE)
        )
        limit = KAPPA_RANGE * at.law.power
        strengths = np.clip(strengths + np.clip(step, -longest_step, longest_step), start - limit, start + limit)
        field.place(places, strengths)
        context.progress(1 - 0.8**done)
    return at.law.kappa_of(best)[ranks(order)]


def _attainable(excess: Floats, degrees: Ints) -> Floats:
    """Two roles have one sum of expected degrees. No step can mend the far-field sum's error in that, so it is left."""
    if excess.ndim == 1:
        return excess
    shares, (sent, received) = (degrees > 0) / np.count_nonzero(degrees, axis=0), excess.sum(axis=0)
    return excess - shares * np.array([sent - received, received - sent]) / 2

"""Hidden degrees adjusted to the final places (the paper's step 13)."""

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Floats, Ints
from mercator.hookspecs import Context, hookimpl
from mercator.kernels.graph import renumbered
from mercator.model.coordinates import Coordinates
from mercator.model.field import Field, Sums
from mercator.model.law import Law
from mercator.model.roles import pooled
from mercator.model.spaces import space_for
from mercator.network import Network, role_degrees, role_graph
from mercator.numerics.graphs import Adjacency, ranks
from mercator.numerics.lbfgs import Lbfgs

TOLERANCE = 0.1  # in links
MAX_PASSES, SETTLING_PASSES = 80, 10
FEW, MARGIN = 0.15, 0.7  # once so few nodes miss this share of the tolerance, they are fitted alone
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
    fit, strengths = _Fit(at.field(graph, "fine", context.threads), at, degrees, context.threads), at.strengths
    search, best, least_gap = Lbfgs(context.threads), strengths, np.inf
    for done in range(MAX_PASSES):
        sums = Sums(*fit.field.sums())
        gaps = np.abs(sums.degree - degrees)
        if gaps.max() < least_gap:
            best, least_gap = strengths, gaps.max()
        if least_gap <= TOLERANCE:
            break
        off = pooled(gaps > MARGIN * TOLERANCE) > 0
        if off.mean() < FEW:
            strengths = fit.settled(strengths, sums, off)
        else:
            excess = _attainable(sums.degree - degrees, degrees)
            strengths = fit.moved(strengths, search.step(strengths, excess, _flexibility(sums.curvature)))
        context.progress(1 - 0.7**done)
    return at.law.kappa_of(best)[ranks(order)]


class _Fit:
    """Changes the strengths in a field, within their limits."""

    def __init__(self, field: Field, at: Coordinates, degrees: Ints, threads: int) -> None:
        self.field, self.places, self.degrees, self.threads = field, field.positions, degrees, threads
        self.longest_step, start, limit = max(at.law.sharpness / 2, 1.5), at.strengths, KAPPA_RANGE * at.law.power
        self.bounds = start - limit, start + limit

    def moved(self, strengths: Floats, step: Floats) -> Floats:
        result = np.clip(strengths + np.clip(step, -self.longest_step, self.longest_step), *self.bounds)
        self.field.place(self.places, result)
        return result

    def settled(self, strengths: Floats, sums: Sums, free: NDArray[np.bool_]) -> Floats:
        """Fit a few nodes while the others hold still, so that only their sums are needed."""
        search, nodes, step = Lbfgs(self.threads), np.flatnonzero(free), np.zeros(strengths.shape)
        for done in range(SETTLING_PASSES):
            sums = Sums(*self.field.sums(free)) if done else sums
            excess = sums.degree[nodes] - self.degrees[nodes]
            if np.abs(excess).max() <= MARGIN * TOLERANCE:
                break
            step[nodes] = search.step(strengths[nodes], excess, _flexibility(sums.curvature[nodes]))
            strengths = self.moved(strengths, step)
        return strengths


def _flexibility(curvature: Floats) -> Floats:
    return 0.7 / (curvature + LEAST_CURVATURE)


def _attainable(excess: Floats, degrees: Ints) -> Floats:
    """Two roles have one sum of expected degrees. No step can mend the far-field sum's error in that, so it is left."""
    if excess.ndim == 1:
        return excess
    shares, (sent, received) = (degrees > 0) / np.count_nonzero(degrees, axis=0), excess.sum(axis=0)
    return excess - shares * np.array([sent - received, received - sent]) / 2

"""Hidden degrees adjusted to the final angles (the paper's step 13)."""

import numpy as np

from mercator import model
from mercator._types import Floats
from mercator.hookspecs import Context, hookimpl
from mercator.kernels.graph import renumbered
from mercator.likelihood import Sums, make_field
from mercator.network import Network
from mercator.stages._graphs import ranks
from mercator.stages._lbfgs import Lbfgs

TOLERANCE = 0.1  # in links
MAX_PASSES = 80
LEAST_CURVATURE = 0.02  # a node whose every pair is decided has almost none
KAPPA_RANGE = 25.0  # in ln kappa; a node linked to all others would otherwise grow without end


@hookimpl
def mercator_kappa(network: Network, beta: float, mu: float, kappa: Floats, theta: Floats, context: Context) -> Floats:
    """The kappa at which each node's expected degree is its degree. These maximise the likelihood."""
    order = np.argsort(theta, kind="stable").astype(np.int32)  # neighbours are then close in memory
    indptr, indices = renumbered(network.indptr, network.indices, order, context.threads)
    x, degrees = model.positions(theta[order], network.n_nodes), network.degrees[order]
    start = strengths = model.strength(kappa[order], beta, mu)
    field, search = make_field(indptr, indices, x, strengths, beta, "fine", context.threads), Lbfgs(context.threads)
    best, least_gap, longest_step = strengths, np.inf, max(beta / 2, 1.5)
    for done in range(MAX_PASSES):
        sums = Sums(*field.sums())
        gap = np.abs(sums.degree - degrees).max()
        if gap < least_gap:
            best, least_gap = strengths, gap
        if gap <= TOLERANCE:
            break
        step = search.step(strengths, sums.degree - degrees, 0.7 / (sums.curvature + LEAST_CURVATURE))
        limit = KAPPA_RANGE * max(beta, 1)
        strengths = np.clip(strengths + np.clip(step, -longest_step, longest_step), start - limit, start + limit)
        field.place(x, strengths)
        context.progress(1 - 0.8**done)
    return model.kappa_of(best, beta, mu)[ranks(order)]

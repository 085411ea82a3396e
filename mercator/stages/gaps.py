"""Angles for a circular order: each gap is its expected value under the model (the paper's step 8)."""

import math

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.hookspecs import Context, hookimpl
from mercator.kernels.gaps import expected_gaps
from mercator.model.circle import CIRCLE, TWO_PI
from mercator.model.law import Law
from mercator.model.roles import pooled
from mercator.network import Network, undirected

GAPS_AT_ONCE = 1_000_000  # keeps Ctrl-C prompt


@hookimpl
def mercator_gaps(
    network: Network, beta: float, mu: float, kappa: Floats, order: Ints, context: Context, kind: str = "undirected"
) -> Floats:
    """Space consecutive nodes by their expected gap, given their hidden degrees and whether they are linked."""
    n = network.n_nodes
    strengths = Law(CIRCLE, n, beta, mu).strength(pooled(kappa))
    following = np.roll(order, -1)
    linked = undirected(network).has_links(order, following).view(np.uint8)
    pair_strengths = strengths[order] + strengths[following]
    gaps = np.empty(n)
    for first in range(0, n, GAPS_AT_ONCE):
        part = slice(first, first + GAPS_AT_ONCE)
        gaps[part] = expected_gaps(pair_strengths[part], linked[part], beta, n / 2, context.threads)
    theta = np.empty(n)
    theta[order] = _normalised(gaps)
    return theta


def _normalised(gaps: Floats) -> Floats:
    """The angle at which each gap starts, once every long run of gaps has its even share of the circle.

    The paper scales all gaps by one factor. Their running sum then drifts, and lowers the C-score.
    """
    n = len(gaps)
    reached = np.r_[0, np.cumsum(gaps)]
    sectors = max(math.isqrt(n) // 2, 1)
    pins = np.linspace(0, n, sectors + 1).astype(np.intp)
    return np.interp(reached[:-1], reached[pins], pins * (TWO_PI / n))

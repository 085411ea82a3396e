"""The paper's likelihood stage: one pass of single-node moves, in onion order (its steps 9 to 12)."""

import math

import numpy as np

from mercator.common.types import Floats
from mercator.hookspecs import Context, hookimpl
from mercator.kernels.moves import paper_moves
from mercator.model.circle import CIRCLE, angles
from mercator.model.law import Law
from mercator.model.roles import pooled
from mercator.network import Network, role_graph
from mercator.numerics.chance import random_key

CANDIDATES_PER_LOG_N = 100  # as in the paper
BATCHES = 512  # up to this many nodes, each sees the moves of all before it, as in the paper
LARGEST_BATCH = 2000  # keeps Ctrl-C prompt


@hookimpl
def mercator_likelihood(
    network: Network,
    beta: float,
    mu: float,
    kappa: Floats,
    theta: Floats,
    rng: np.random.Generator,
    context: Context,
    kind: str = "undirected",
) -> Floats:
    """Move each node, deepest layer first, to the likeliest of 100 ln N angles near its neighbours."""
    n = network.n_nodes
    strengths = Law(CIRCLE, n, beta, mu).strength(kappa)
    field = CIRCLE.field(role_graph(network), theta, strengths, beta, "coarse", context.threads)
    visits = np.lexsort((rng.random(n), -network.onion_layers)).astype(np.int32)
    candidates = math.ceil(context.effort * CANDIDATES_PER_LOG_N * max(math.log(n), 1))
    pull = (pooled(kappa).min() / pooled(kappa)) ** 2  # a neighbour of low degree says more about where a node is
    key = random_key(rng)
    size = min(math.ceil(n / BATCHES), LARGEST_BATCH)
    for first in range(0, n, size):
        paper_moves(field, visits[first : first + size], pull, candidates, key)
        context.progress(first / n)
    return angles(field.positions)

"""The multiscale likelihood stage: the schedule of its moves. docs/method.md explains them."""

import math
from collections.abc import Iterator

import numpy as np

from mercator import model
from mercator._types import Floats
from mercator.hookspecs import Context, hookimpl
from mercator.network import Network
from mercator.stages._graphs import ranks
from mercator.stages.multiscale.blocks import arrange_arcs, arrange_communities
from mercator.stages.multiscale.nodes import move_nodes
from mercator.stages.multiscale.spacing import open_gaps
from mercator.stages.multiscale.state import State

STIFFNESS = 0.3  # of the spring that holds ln a to its degree class
ROUNDS = 2
ROUND_HEATS = (0.7, 0.25)
HEAT = 0.7
SWEEPS = 8
GAP_STEPS = 10
CYCLES = 2
FINAL=()


@hookimpl
def mercator_likelihood(
    network: Network, beta: float, mu: float, kappa: Floats, theta: Floats, rng: np.random.Generator, context: Context
) -> Floats:
    """Move communities, then arcs, then single nodes, and open the gaps between them."""
    n, strengths = network.n_nodes, model.strength(kappa, beta, mu)
    if n <= 3:
        return theta
    stiffness = STIFFNESS if context.adjust_kappa else math.inf
    x = model.positions(theta, n)
    state = State(
        network.indptr, network.indices, np.arange(n), x, strengths, strengths, stiffness, beta, rng, context.threads
    )
    state.renumber()
    for _ in _schedule(state):
        pass
    return model.angles(state.x[ranks(state.original)], n)


def _schedule(state: State) -> Iterator[None]:
    yield from arrange_communities(state)
    for _ in range(ROUNDS):
        yield from arrange_arcs(state)
        yield from move_nodes(state, ROUND_HEATS, adapt=False)
    for heats in np.array_split(np.maximum(np.linspace(HEAT, -0.07, SWEEPS), 0), CYCLES):
        yield from move_nodes(state, heats)
        yield from open_gaps(state, GAP_STEPS)
    yield from move_nodes(state, FINAL)

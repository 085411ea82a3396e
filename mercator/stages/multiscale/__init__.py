"""The multiscale likelihood stage: the schedule of its moves. docs/method.md explains them."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from mercator.common.effort import extra_effort, size_of
from mercator.common.types import Floats
from mercator.hookspecs import Context, hookimpl
from mercator.model.circle import CIRCLE, angles, arcs
from mercator.model.groups import shows_groups
from mercator.model.law import Law
from mercator.network import Network, role_graph
from mercator.numerics.graphs import ranks
from mercator.stages.multiscale.blocks import arrange_arcs, arrange_communities
from mercator.stages.multiscale.nodes import move_nodes, settle_nodes
from mercator.stages.multiscale.spacing import ease_gaps, open_gaps
from mercator.stages.multiscale.state import State

STIFFNESS = 0.1  # of the spring that holds ln a to its degree class
WITHOUT_GROUPS = 8.0  # the hold on the gaps where the links show no groups, relative to the usual one
LOYALTY = 0.95  # a new arrangement must beat the polished old one by this much, so that maps can be followed
TWICE_BELOW = 12_000  # in a network this small the arrangement is partly luck, so the better of two is kept

# At an effort of 1:
ROUNDS, ROUND_HEATS = 2, (0.7, 0.25)  # of arc moves, each followed by these sweeps
HEAT, SWEEPS = 0.7, 7  # of the annealing
CYCLES, GAP_STEPS = 2, 10  # the annealing pauses this often to open the gaps
COLD_SWEEPS, LEAST_GAIN = 0.5, 0.01  # they stop once -ln L falls by less than this for each link


class Move(NamedTuple):
    """One item of the schedule. `run` yields the share of itself that is done."""

    sweeps: float
    """Its rough cost, for the progress bar."""
    run: Callable[[State], Iterator[float]]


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
    """Move communities, then arcs, then single nodes, and open the gaps between them."""
    law = Law(CIRCLE, network.n_nodes, beta, mu)
    n, strengths = law.n, law.strength(kappa)
    if n <= 3:
        return theta
    stiffness, x = STIFFNESS if context.adjust_kappa else math.inf, arcs(theta)
    start = State(*role_graph(network), np.arange(n), x, strengths, strengths, stiffness, beta, rng, context.threads)
    start.evenness = 1 if shows_groups(network, law) else WITHOUT_GROUPS
    start.renumber()
    size = size_of(n, network.n_links)
    start.effort = effort = context.effort * extra_effort(size)
    schedules = [_rearranging(effort) + _annealing(effort, HEAT)] * (2 if size < TWICE_BELOW else 1)
    if context.resumed:  # a good map may gain more from polish than from a new arrangement
        schedules.append(_annealing(effort, heat=0))
    total, done, results = sum(move.sweeps for schedule in schedules for move in schedule), 0.0, []
    for schedule in schedules:
        state = dataclasses.replace(start) if len(schedules) > 1 else start  # a copy would keep the old arrays too
        for move in schedule:
            for share in move.run(state):
                context.progress((done + share * move.sweeps) / total)
            done += move.sweeps
        results.append(state)
    costs = [state.cost() if len(results) > 1 else 0 for state in results]
    costs[-1] *= LOYALTY if context.resumed else 1
    best = results[int(np.argmin(costs))]
    return angles(best.x[ranks(best.original)])


def _rearranging(effort: float) -> list[Move]:
    mend = Move(len(ROUND_HEATS), partial(move_nodes, heats=ROUND_HEATS, adapt=False))
    return [Move(3, arrange_communities), *[Move(4, arrange_arcs), mend] * max(round(ROUNDS * effort**0.5), 1)]


def _annealing(effort: float, heat: float) -> list[Move]:
    heats, moves = np.linspace(heat, 0, math.ceil(SWEEPS * effort) + 1)[:-1], []
    steps = math.ceil(GAP_STEPS * min(max(effort, 0.4), 1))
    for part in np.array_split(heats, min(max(round(CYCLES * effort), CYCLES), len(heats))):
        moves += [Move(len(part), partial(move_nodes, heats=part)), Move(2, partial(open_gaps, steps=steps))]
    cold = math.ceil(COLD_SWEEPS * effort)
    moves.append(Move(cold, partial(settle_nodes, most_sweeps=cold, least_gain=LEAST_GAIN / effort)))
    return [*moves, Move(1, ease_gaps)] if heat else moves

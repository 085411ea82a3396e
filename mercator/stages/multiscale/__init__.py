"""The multiscale likelihood stage: the schedule of its moves. docs/method.md explains them."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from mercator.common.effort import extra_effort, size_of
from mercator.common.types import Floats
from mercator.hookspecs import Context, Hold, hookimpl
from mercator.model.circle import CIRCLE, angles, arcs
from mercator.model.groups import shows_groups
from mercator.model.law import Law
from mercator.network import Network, role_graph
from mercator.numerics.graphs import ranks
from mercator.stages.multiscale.blocks import arrange_arcs, arrange_communities
from mercator.stages.multiscale.nodes import move_nodes, settle_nodes
from mercator.stages.multiscale.spacing import ease_gaps, open_gaps
from mercator.stages.multiscale.state import State
from mercator.weighting.grades import Graded

STIFFNESS = 0.1  # of the spring that holds ln a to its degree class
WITHOUT_GROUPS = 8.0  # the hold on the gaps where the links show no groups, relative to the usual one
LOYALTY = 0.95  # a new arrangement must beat the polished old one by this much, so that maps can be followed
TWICE_BELOW = 12_000  # in a network this small the arrangement is partly luck, so the better of two is kept
LARGE_ABOVE = 750_000  # a network of this size gains little from sweeps before the annealing
HELD_HEAT = 0.5  # at the start of the annealing, where the nodes are held
HELD_EVENNESS = 3.0  # of the last opening of the gaps there, if the links show no groups; relative to the others

# At an effort of 1:
ROUNDS = 2  # of arc moves
ROUND_HEATS = (0.7, 0.25)  # of the sweeps that follow each round
HEAT = 0.7  # at the start of the annealing
SWEEPS = 7  # of the annealing
CYCLES = 2  # the annealing pauses this often to open the gaps
GAP_STEPS = 10  # in each pause
LEAST_GAP_EFFORT = 0.4  # a lower effort keeps this share of those steps
COLD_SWEEPS = 0.5  # rounded up
LEAST_GAIN = 0.01  # the cold sweeps stop once -ln L falls by less than this for each link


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
    weights: Floats | None = None,
    hold: Hold | None = None,
) -> Floats:
    """Move communities, then arcs, then single nodes, and open the gaps between them."""
    n = network.n_nodes
    if n <= 3:  # they have only one circular order
        return theta
    law = Law(CIRCLE, n, beta, mu)
    strengths = law.strength(kappa)
    size = size_of(n, network.n_links)
    graph = role_graph(network)
    start = State(
        indptr=graph.indptr,
        indices=graph.indices,
        original=np.arange(n),
        x=arcs(theta),
        strengths=strengths,
        anchors=strengths,
        stiffness=STIFFNESS if context.adjust_kappa else math.inf,
        beta=beta,
        rng=rng,
        threads=context.threads,
        effort=context.effort * extra_effort(size),
        evenness=1 if shows_groups(network, law) else WITHOUT_GROUPS,
        graded=Graded.of(network, weights, context.trust),
        hold=hold,
    )
    start.renumber()
    if hold:  # the homes have settled the arrangement
        (held,) = _follow([_held_annealing(start)], start, context.progress)
        return angles((held.x + held.turned)[ranks(held.original)])

    is_large = size > LARGE_ABOVE
    afresh = _rearranging(start.effort, is_large) + _annealing(start.effort, HEAT)
    schedules = [afresh, afresh] if size < TWICE_BELOW else [afresh]
    if context.resumed:  # a good map may gain more from polish than from a new arrangement
        schedules.append(_annealing(start.effort, heat=0))
    results = _follow(schedules, start, context.progress)
    best = _likeliest(results, last_is_old=context.resumed)
    place = ranks(best.original)
    if is_large:  # elsewhere the kappa stage is quick, and a start without noise keeps equal nodes equal
        context.suggest_kappa(law.kappa_of(best.strengths[place]))
    return angles(best.x[place])


def _follow(schedules: list[list[Move]], start: State, progress: Callable[[float], None]) -> list[State]:
    """The state to which each schedule leads from `start`."""
    total = sum(move.sweeps for schedule in schedules for move in schedule)
    done = 0.0
    results = []
    for schedule in schedules:
        # A lone schedule works on `start` itself, so that the first arrays can be freed.
        state = dataclasses.replace(start) if len(schedules) > 1 else start
        for move in schedule:
            for share in move.run(state):
                progress((done + share * move.sweeps) / total)
            done += move.sweeps
        results.append(state)
    return results


def _likeliest(results: list[State], last_is_old: bool) -> State:
    """The result of least cost. If the last is the polished old map, the others must beat it clearly."""
    if len(results) == 1:
        return results[0]
    costs = [state.cost() for state in results]
    if last_is_old:
        costs[-1] *= LOYALTY
    return results[int(np.argmin(costs))]


def _rearranging(effort: float, is_large: bool) -> list[Move]:
    """Arrange the communities, and then in each round the arcs, after which single nodes mend the cuts."""
    rounds = max(round(ROUNDS * effort**0.5), 1)
    if is_large and rounds == 1:  # the annealing that follows mends the cuts
        return [Move(sweeps=3, run=arrange_communities), Move(sweeps=3, run=arrange_arcs)]
    moves = [Move(sweeps=3, run=arrange_communities)]
    for _ in range(rounds):
        moves.append(Move(sweeps=4, run=arrange_arcs))
        moves.append(Move(sweeps=len(ROUND_HEATS), run=partial(move_nodes, heats=ROUND_HEATS, adapt=False)))
    return moves


def _held_annealing(state: State) -> list[Move]:
    """Anneal nodes that are held. Their homes may lie in crowds, which links that show no groups cannot account for."""
    moves = _annealing(state.effort, HELD_HEAT)
    if state.evenness == WITHOUT_GROUPS:
        moves.append(Move(sweeps=2, run=partial(open_gaps, steps=GAP_STEPS, evenness=HELD_EVENNESS)))
    return moves


def _annealing(effort: float, heat: float) -> list[Move]:
    """Move single nodes while the heat falls to zero, with pauses to open the gaps, and then let them settle."""
    sweeps = math.ceil(SWEEPS * effort)
    heats = np.linspace(heat, 0, sweeps + 1)[:-1]
    cycles = min(max(round(CYCLES * effort), CYCLES), sweeps)
    gap_steps = math.floor(GAP_STEPS * min(max(effort, LEAST_GAP_EFFORT), 1))
    moves = []
    for cycle_heats in np.array_split(heats, cycles):
        moves.append(Move(sweeps=len(cycle_heats), run=partial(move_nodes, heats=cycle_heats)))
        moves.append(Move(sweeps=2, run=partial(open_gaps, steps=gap_steps)))

    cold_sweeps = math.ceil(COLD_SWEEPS * effort)
    settle = partial(settle_nodes, most_sweeps=cold_sweeps, least_gain=LEAST_GAIN / effort)
    moves.append(Move(sweeps=cold_sweeps, run=settle))
    if heat > 0:
        moves.append(Move(sweeps=1, run=ease_gaps))
    return moves

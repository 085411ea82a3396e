"""Annealed single-node moves."""

from collections.abc import Iterator, Sequence

import numpy as np

from mercator.common.types import Floats
from mercator.kernels.moves import Annealer
from mercator.stages.multiscale.state import State

BATCHES = 8
SHORTLIST, RELIEF = 3, 0.12
SCREENING_HEAT = 0.3
STEP_SCATTER = 0.8  # of the logarithm of a proposal's scale


def move_nodes(state: State, heats: Sequence[float] | Floats, adapt: bool = True) -> Iterator[float]:
    """One sweep over all nodes at each heat. With `adapt`, a node's strength follows its position."""
    field = state.field()
    stiffness = state.stiffness if adapt else np.inf
    for done, heat in enumerate(heats):
        annealer = Annealer(
            field,
            state.anchors,
            state.rng,
            stiffness=stiffness,
            shortlist=SHORTLIST,
            screening_heat=SCREENING_HEAT,
            step_scatter=STEP_SCATTER,
            relief=RELIEF * max(state.effort, 1) ** 0.5,
        )
        order, key = field.circle_order, state.key()
        batch = state.rng.integers(BATCHES, size=state.n, dtype=np.uint8)
        batches = np.split(
            order[np.argsort(batch, kind="stable")], np.cumsum(np.bincount(batch, minlength=BATCHES))[:-1]
        )
        for number, nodes in enumerate(batches):
            annealer.move(nodes, heat, key)
            yield (done + (number + 1) / BATCHES) / len(heats)
    state.x, state.strengths = field.positions, field.strengths


def settle_nodes(state: State, most_sweeps: int, least_gain: float) -> Iterator[float]:
    """Sweep without heat, until a sweep gains less than `least_gain` for each link."""
    before = np.inf
    for done in range(most_sweeps):
        if done:
            cost = state.cost()
            if before - cost < least_gain * len(state.indices) / 2:
                return
            before = cost
        for share in move_nodes(state, [0.0]):
            yield (done + share) / most_sweeps

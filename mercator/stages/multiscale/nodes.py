"""Annealed single-node moves."""

from collections.abc import Iterable, Iterator

import numpy as np

from mercator.kernels.moves import Annealer
from mercator.stages.multiscale.state import State

BATCHES = 8
SHORTLIST = 3
SCREENING_HEAT = 0.3
STEP_SCATTER = 0.8  # of the logarithm of a proposal's scale


def move_nodes(state: State, heats: Iterable[float], adapt: bool = True) -> Iterator[None]:
    """One sweep over all nodes at each heat. With `adapt`, a node's strength follows its position."""
    field = state.field()
    stiffness = state.stiffness if adapt else np.inf
    for heat in heats:
        annealer = Annealer(
            field,
            state.anchors,
            state.rng,
            stiffness=stiffness,
            shortlist=SHORTLIST,
            screening_heat=SCREENING_HEAT,
            step_scatter=STEP_SCATTER,
        )
        order, key = field.circle_order, state.key()
        batch = state.rng.integers(BATCHES, size=state.n, dtype=np.uint8)
        for number in range(BATCHES):
            annealer.move(order[batch == number], heat, key)
        yield
    state.x, state.strengths = field.positions, field.strengths

"""Annealed single-node moves."""

from collections.abc import Iterator, Sequence

import numpy as np

from mercator.common.types import Floats
from mercator.kernels.moves import Annealer
from mercator.numerics.indexing import split_by_label
from mercator.stages.multiscale.state import State

BATCHES = 8  # in a sweep; the nodes of one batch move at once, against the positions before it
SHORTLIST = 3  # of a node's candidate places are scored in full
SCREENING_HEAT = 0.3  # the extra noise with which that shortlist is chosen
RELIEF = 0.12  # a move is taken to save at most this share of the cost of a node's absent links
HOT_LOOSENESS = 20.0  # a factor on the far-field sum's error, which any heat hides
STEP_SCATTER = 0.8  # of the logarithm of a proposal's scale


def move_nodes(state: State, heats: Sequence[float] | Floats, adapt: bool = True) -> Iterator[float]:
    """One sweep over all nodes at each heat. With `adapt`, a node's strength follows its position."""
    field = state.field(HOT_LOOSENESS if min(heats) > 0 else 1.0)
    if state.graded:
        field.grading = state.graded.grading(state, state.strengths, state.remoteness)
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
            relief=RELIEF * state.leniency,
            hold=state.hold,
        )
        key = state.key()
        batch = state.rng.integers(BATCHES, size=state.n, dtype=np.uint8)
        for number, nodes in enumerate(split_by_label(field.circle_order, batch, BATCHES)):
            annealer.move(nodes, heat, key)
            yield (done + (number + 1) / BATCHES) / len(heats)
    state.x = field.positions
    state.strengths = field.strengths


def settle_nodes(state: State, most_sweeps: int, least_gain: float) -> Iterator[float]:
    """Sweep without heat, until a sweep gains less than `least_gain` for each link."""
    before = np.inf
    for done in range(most_sweeps):
        if done > 0:
            cost = state.cost()
            if before - cost < least_gain * state.n_links:
                return
            before = cost
        for share in move_nodes(state, [0.0]):
            yield (done + share) / most_sweeps

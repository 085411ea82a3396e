"""Opening the gaps: with the order fixed, fit the logarithms of all gaps together with the strengths.

The weights of the links have no part in it. They place a node among its neighbours, and would only warp the whole.
"""

from collections.abc import Iterator

import numpy as np

from mercator.common.types import Floats
from mercator.kernels.algebra import add_scaled, dot
from mercator.kernels.spacing import Stretches
from mercator.model.field import Sums
from mercator.model.roles import pooled
from mercator.numerics.lbfgs import Lbfgs
from mercator.stages.multiscale.state import State

# The weight of -sum(ln gap) is EVENNESS / beta**FADING. Without that term the map overfits and generates
# too much clustering, and the more so the less the links say about distance.
EVENNESS = 0.3
FADING = 0.18
PINS_PER_ROOT_N = 0.1  # pinned nodes stop a slow drift of the density, which the likelihood barely sees
EASING_STEPS = 3  # after the cold sweeps
LEAST_GAP = 1e-3  # at the start, since two nodes at one place would have no ln gap
LONGEST_STEP = 1.0  # of any variable
RETREAT = 0.3  # the share of a step that is tried once the whole has failed
FIRST_STEP = 0.3  # relative to Newton's step for each variable alone
GAP_CURVATURE = 0.8  # a typical second derivative of the cost in ln gap


def open_gaps(state: State, steps: int, evenness: float = 1.0) -> Iterator[float]:
    """Evaluate the cost `steps` times, and keep the best point. `evenness` is relative to the usual weight."""
    state.renumber(first=int(state.rng.integers(state.n)))
    problem = _Problem(state, evenness)
    search = Lbfgs(state.threads)
    best = point = problem.start
    least_cost = np.inf
    step = np.zeros(len(point))
    for done in range(1, steps + 1):
        cost, gradient, flexibility = problem.evaluate(point)
        if cost < least_cost:
            best, least_cost = point, cost
            step = search.step(point, gradient, flexibility)
            step.clip(-LONGEST_STEP, LONGEST_STEP, out=step)
        else:
            step *= RETREAT
        point = best + step
        yield done / steps
    state.x, _, strengths = problem.unpack(best)
    state.strengths = strengths.copy()


def ease_gaps(state: State) -> Iterator[float]:
    """Part the nodes that cold sweeps piled up, which costs a little likelihood and predicts links better.

    Below beta = 1 a link pulls less, and the push is weakened to match.
    """
    return open_gaps(state, EASING_STEPS, min(state.beta, 1))


class _Problem:
    """A point is the logarithms of the N gaps, then the strengths. Gaps between two pins keep their sum."""

    def __init__(self, state: State, evenness: float = 1.0) -> None:
        self.state = state
        self.field = state.field()
        self.degrees = state.degrees
        self.evenness = evenness * state.evenness * EVENNESS / state.beta**FADING
        n = state.n
        gaps = np.maximum(np.diff(state.x, append=n), LEAST_GAP)
        n_pins = max(round(PINS_PER_ROOT_N * n**0.5), 1)
        pins = np.arange(n_pins + 1) * n // n_pins
        pin_positions = np.r_[0, np.cumsum(np.add.reduceat(gaps, pins[:-1]))]
        self.stretches = Stretches(pins, pin_positions * (n / pin_positions[-1]), state.threads)
        self.start = np.r_[np.log(gaps), state.strengths.ravel()]
        self.flexibility = np.zeros(len(self.start))
        self.flexibility[:n] = FIRST_STEP / GAP_CURVATURE

    def unpack(self, point: Floats) -> tuple[Floats, float, Floats]:
        """The positions, the sum of the logarithms of the gaps, and the strengths."""
        n = self.state.n
        x, log_gap_sum = self.stretches.positions(point[:n])
        return x, log_gap_sum, point[n:].reshape(self.degrees.shape)

    def evaluate(self, point: Floats) -> tuple[float, Floats, Floats]:
        """The penalised cost, its gradient, and a guess at the diagonal of its inverse Hessian.

        The cost is ``-ln L - evenness * sum(ln gap) + stiffness / 2 * sum((strength - anchor)**2)``, and any hold's.
        """
        n = self.state.n
        stiffness = self.state.stiffness
        x, log_gap_sum, strengths = self.unpack(point)
        self.field.place(x, strengths)
        sums = Sums(*self.field.sums())
        cost = sums.cost.sum() - self.evenness * log_gap_sum
        gradient = np.zeros(len(point))
        slope = pooled(sums.slope)
        if self.state.hold:
            hold_cost, hold_slope = self.state.hold_at(x)
            cost, slope = cost + hold_cost, slope + hold_slope
        self.stretches.gradient(slope, self.evenness, gradient[:n])
        if stiffness < np.inf:
            stretch = (strengths - self.state.anchors).ravel()
            cost += stiffness / 2 * dot(stretch, stretch, self.state.threads)
            np.subtract(sums.degree, self.degrees, out=gradient[n:].reshape(self.degrees.shape))
            add_scaled(gradient[n:], stiffness, stretch, self.state.threads)
            np.divide(FIRST_STEP, sums.curvature.ravel() + stiffness, out=self.flexibility[n:])
        return float(cost), gradient, self.flexibility

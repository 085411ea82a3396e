"""Opening the gaps: with the order fixed, fit the logarithms of all gaps together with the strengths."""

from collections.abc import Iterator

import numpy as np

from mercator.common.types import Floats
from mercator.model.field import Sums
from mercator.model.roles import pooled
from mercator.numerics.lbfgs import Lbfgs
from mercator.stages.multiscale.state import State

# The weight of -sum(ln gap) is EVENNESS / beta**FADING. Without that term the map overfits and generates
# too much clustering, and the more so the less the links say about distance.
EVENNESS, FADING = 0.3, 0.18
PINS_PER_ROOT_N = 0.1  # pinned nodes stop a slow drift of the density, which the likelihood barely sees
EASING_STEPS = 3
LEAST_GAP = 1e-3
LONGEST_STEP = 1.0
FIRST_STEP = 0.3  # relative to Newton's step for each variable alone
GAP_CURVATURE = 0.8  # a typical second derivative of the cost in ln gap


def open_gaps(state: State, steps: int, evenness: float = 1.0) -> Iterator[float]:
    """Evaluate the cost `steps` times, and keep the best point. `evenness` is relative to the usual weight."""
    state.renumber(first=int(state.rng.integers(state.n)))
    problem, search = _Problem(state, evenness), Lbfgs(state.threads)
    best = point = problem.start
    least, step = np.inf, np.zeros_like(point)
    for done in range(1, steps + 1):
        cost, gradient, flexibility = problem.evaluate(point)
        if cost < least:
            best, least = point, cost
            step = np.clip(search.step(point, gradient, flexibility), -LONGEST_STEP, LONGEST_STEP)
        else:
            step *= 0.3
        point = best + step
        yield done / steps
    _, state.x, state.strengths = problem.unpack(best)


def ease_gaps(state: State) -> Iterator[float]:
    """Part the nodes that cold sweeps piled up, which costs a little likelihood and predicts links better.

    Below beta = 1 a link pulls less, and the push is weakened to match.
    """
    return open_gaps(state, EASING_STEPS, min(state.beta, 1))


class _Problem:
    """A point is the logarithms of the N gaps, then the strengths. Gaps between two pins keep their sum."""

    def __init__(self, state: State, evenness: float = 1.0) -> None:
        self.state, self.field, self.degrees = state, state.field(), state.degrees
        self.evenness = evenness * state.evenness * EVENNESS / state.beta**FADING
        n, pins = state.n, max(round(PINS_PER_ROOT_N * state.n**0.5), 1)
        gaps = np.maximum(np.diff(state.x, append=n), LEAST_GAP)
        self.pins = np.arange(pins) * n // pins
        self.counts = np.diff(self.pins, append=n)
        self.lengths = np.add.reduceat(gaps, self.pins) * (n / gaps.sum())
        self.start = np.r_[np.log(gaps), state.strengths.ravel()]

    def _per_length(self, values: Floats) -> Floats:
        """For each gap, the sum of `values` between its two pins, over the distance between them."""
        return np.repeat(np.add.reduceat(values, self.pins) / self.lengths, self.counts)

    def unpack(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        """The gaps, the positions and the strengths."""
        gaps = np.exp(point[: self.state.n])
        gaps /= self._per_length(gaps)
        return gaps, np.r_[0, np.cumsum(gaps[:-1])], point[self.state.n :].reshape(self.degrees.shape)

    def evaluate(self, point: Floats) -> tuple[float, Floats, Floats]:
        """The penalised cost, its gradient, and a guess at the diagonal of its inverse Hessian."""
        n, stiffness = self.state.n, self.state.stiffness
        gaps, x, strengths = self.unpack(point)
        self.field.place(x, strengths)
        sums = Sums(*self.field.sums())
        cost = sums.cost.sum() - self.evenness * np.log(gaps).sum()
        gradient, flexibility = np.zeros((2, len(point)))
        unpinned = -gaps * np.cumsum(pooled(sums.slope)) - self.evenness  # widening a gap moves every later node
        gradient[:n] = unpinned - gaps * self._per_length(unpinned)
        flexibility[:n] = FIRST_STEP / GAP_CURVATURE
        if stiffness < np.inf:
            stretch = strengths - self.state.anchors
            cost += stiffness / 2 * np.sum(stretch**2)
            gradient[n:] = (sums.degree - self.degrees + stiffness * stretch).ravel()
            flexibility[n:] = FIRST_STEP / (sums.curvature + stiffness).ravel()
        return float(cost), gradient, flexibility

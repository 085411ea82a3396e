"""Opening the gaps: with the order fixed, fit the logarithms of all gaps together with the strengths."""

from collections.abc import Iterator

import numpy as np

from mercator._types import Floats
from mercator.kernels.field import Field
from mercator.likelihood import Sums
from mercator.stages._lbfgs import Lbfgs
from mercator.stages.multiscale.state import State

EVENNESS = 0.3  # weight of -sum(ln gap). Without it the map overfits, and generates too much clustering
LEAST_GAP = 1e-3
LONGEST_STEP = 1.0
GAP_STIFFNESS = 0.5


def open_gaps(state: State, steps: int) -> Iterator[None]:
    """Take up to `steps` evaluations of the cost, and keep the best point."""
    state.renumber()
    n, field, search = state.n, state.field(), Lbfgs(state.threads)
    gaps = np.maximum(np.diff(state.x, append=state.x[0] + n), LEAST_GAP)
    best = point = np.r_[np.log(gaps), state.strengths]
    least, step = np.inf, np.zeros(2 * n)
    for _ in range(steps):
        cost, gradient, flexibility = _evaluate(state, field, point)
        if cost < least:
            best, least = point, cost
            step = np.clip(search.step(point, gradient, flexibility), -LONGEST_STEP, LONGEST_STEP)
        else:
            step *= 0.3
        point = best + step
        yield
    state.x, state.strengths = _positions(_gaps(best[:n])), best[n:]


def _gaps(logarithms: Floats) -> Floats:
    gaps = np.exp(logarithms)
    return gaps * (len(gaps) / gaps.sum())


def _positions(gaps: Floats) -> Floats:
    return np.r_[0, np.cumsum(gaps[:-1])]


def _evaluate(state: State, field: Field, point: Floats) -> tuple[float, Floats, Floats]:
    """The penalised cost, its gradient, and a guess at the diagonal of its inverse Hessian."""
    n, degrees = state.n, state.degrees
    gaps, strengths = _gaps(point[:n]), point[n:]
    field.place(_positions(gaps), strengths)
    sums = Sums(*field.sums())
    # Widening a gap moves every later node. The forces add up to zero, but for the far-field error.
    tension = -np.cumsum(sums.slope - sums.slope.mean())
    tension -= np.sum(gaps * tension) / n
    cost = sums.cost.sum() - EVENNESS * np.log(gaps).sum()
    gradient, flexibility = np.zeros((2, 2 * n))
    gradient[:n] = gaps * tension + EVENNESS * (gaps - 1)
    flexibility[:n] = 0.3 / (EVENNESS + GAP_STIFFNESS)
    if state.stiffness < np.inf:
        stretch = strengths - state.anchors
        cost += state.stiffness / 2 * np.sum(stretch**2)
        gradient[n:] = sums.degree - degrees + state.stiffness * stretch
        flexibility[n:] = 0.3 / (sums.curvature + state.stiffness)
    return float(cost), gradient, flexibility

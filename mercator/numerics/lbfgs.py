"""The memory of a limited-memory BFGS search.

SciPy's own needs exact function values, which the far-field sum does not give, and sums with BLAS,
whose results depend on its number of threads.
"""

from collections import deque

from mercator.common.types import Floats
from mercator.kernels.algebra import add_scaled, dot

MEMORY = 5


class Lbfgs:
    """Turns gradients into steps, from the points and gradients that it has been shown."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.pairs: deque[tuple[Floats, Floats, float]] = deque(maxlen=MEMORY)
        self.last: tuple[Floats, Floats] | None = None

    def step(self, point: Floats, gradient: Floats, flexibility: Floats) -> Floats:
        """The step to take from `point`. `flexibility` is a guess at the inverse Hessian's diagonal."""
        threads, shape = self.threads, point.shape
        point, gradient, flexibility = point.ravel(), gradient.ravel(), flexibility.ravel()
        if self.last is not None:
            moved, changed = point - self.last[0], gradient - self.last[1]
            if (curvature := dot(moved, changed, threads)) > 1e-12:
                self.pairs.append((moved, changed, curvature))
        self.last = point, gradient
        step, shares = -gradient, []
        for moved, changed, curvature in reversed(self.pairs):
            shares.append(dot(moved, step, threads) / curvature)
            add_scaled(step, -shares[-1], changed, threads)
        step *= flexibility
        if self.pairs:
            _, changed, curvature = self.pairs[-1]
            step *= curvature / dot(changed, changed * flexibility, threads)
        for (moved, changed, curvature), share in zip(self.pairs, reversed(shares), strict=True):
            add_scaled(step, share - dot(changed, step, threads) / curvature, moved, threads)
        return step.reshape(shape)

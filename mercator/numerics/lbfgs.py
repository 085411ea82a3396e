"""The memory of a limited-memory BFGS search.

SciPy's own needs exact function values, which the far-field sum does not give, and sums with BLAS,
whose results depend on its number of threads.
"""

from collections import deque

from mercator.common.types import Floats
from mercator.kernels.algebra import add_scaled, dot

MEMORY = 5  # past steps that shape the next one
LEAST_CURVATURE = 1e-12  # a step along which the gradient rose less says nothing about the Hessian


class Lbfgs:
    """Turns gradients into steps, from the points and gradients that it has been shown."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        # For each past step: how the point moved, how the gradient changed, and the product of the two.
        self.pairs: deque[tuple[Floats, Floats, float]] = deque(maxlen=MEMORY)
        self.last: tuple[Floats, Floats] | None = None

    def step(self, point: Floats, gradient: Floats, flexibility: Floats) -> Floats:
        """The step to take from `point`, by the two-loop recursion of L-BFGS.

        `flexibility` is a guess at the inverse Hessian's diagonal.
        """
        threads = self.threads
        shape = point.shape
        point, gradient, flexibility = point.ravel(), gradient.ravel(), flexibility.ravel()
        self._remember(point, gradient)

        step = -gradient
        shares = []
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

    def _remember(self, point: Floats, gradient: Floats) -> None:
        if self.last is not None:
            last_point, last_gradient = self.last
            moved = point - last_point
            changed = gradient - last_gradient
            curvature = dot(moved, changed, self.threads)
            if curvature > LEAST_CURVATURE:
                self.pairs.append((moved, changed, curvature))
        self.last = point, gradient

"""The second largest eigenvalue of a symmetric matrix. Importing SciPy's solver takes as long as a small map."""

from collections.abc import Callable, Iterator

import numpy as np

from mercator.common.types import Floats
from mercator.kernels.algebra import dot

FIRST_STEPS, SECOND_STEPS = 25, 45

Product = Callable[[Floats], Floats]


def second_eigenvalue(times: Product, n: int) -> float:
    """The largest one beside the first eigenvector, which a second run of the same steps adds up."""
    start, other = np.random.default_rng(0).random((2, n))
    mix = _largest(times, start, FIRST_STEPS)[1]
    first = np.zeros(n)
    for share, (vector, _, _) in zip(mix, _steps(times, start), strict=False):
        first += share * vector
    first /= dot(first, first, 1) ** 0.5

    def beside(vector: Floats) -> Floats:
        return vector - dot(first, vector, 1) * first

    return _largest(lambda vector: beside(times(beside(vector))), beside(other - 0.5), SECOND_STEPS)[0]


def _largest(times: Product, start: Floats, steps: int) -> tuple[float, Floats]:
    """The largest eigenvalue, and its vector in terms of the steps."""
    diagonal, beside = np.array([step[1:] for _, step in zip(range(steps), _steps(times, start), strict=False)]).T
    values, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside[:-1], -1))
    return float(values[-1]), vectors[:, -1]


def _steps(times: Product, start: Floats) -> Iterator[tuple[Floats, float, float]]:
    """Lanczos's vectors, each with its two entries of the tridiagonal matrix."""
    vector, before, length = start / dot(start, start, 1) ** 0.5, np.zeros(len(start)), 1.0
    while length > 1e-9:
        image = times(vector) - length * before
        along = dot(image, vector, 1)
        image -= along * vector
        length = dot(image, image, 1) ** 0.5
        yield vector, along, length
        vector, before = image / max(length, 1e-9), vector

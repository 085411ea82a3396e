"""The second largest eigenvalue of a symmetric matrix. Importing SciPy's solver takes as long as a small map."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats
from mercator.kernels.algebra import dot

FIRST_STEPS = 25  # for the largest eigenvalue, which stands well apart
SECOND_STEPS = 45  # for the second, which may lie at the edge of many
EXHAUSTED = 1e-9  # a new vector this short means that the steps have spanned all that they can

Product = Callable[[Floats], Floats]


class _Step(NamedTuple):
    """One of Lanczos's orthonormal vectors, and its two entries of the matrix, which is tridiagonal in that basis."""

    vector: Floats
    diagonal: float
    off_diagonal: float


def second_eigenvalue(times: Product, n: int) -> float:
    """The second largest eigenvalue of the `n` by `n` matrix whose product with a vector is ``times(vector)``.

    It is the largest one among the vectors that are orthogonal to the first eigenvector.
    """
    first_start, second_start = np.random.default_rng(0).random((2, n))
    leading = _leading_eigenvector(times, first_start)

    def orthogonal(vector: Floats) -> Floats:
        return vector - dot(leading, vector, 1) * leading

    def deflated(vector: Floats) -> Floats:
        return orthogonal(times(orthogonal(vector)))

    value, _ = _largest(deflated, orthogonal(second_start - 0.5), SECOND_STEPS)
    return value


def _leading_eigenvector(times: Product, start: Floats) -> Floats:
    """The eigenvector of the largest eigenvalue. The steps are run twice, so that their vectors need not be kept."""
    _, shares = _largest(times, start, FIRST_STEPS)
    leading = np.zeros(len(start))
    for share, step in zip(shares, _steps(times, start), strict=False):
        leading += share * step.vector
    leading /= _length(leading)
    return leading


def _largest(times: Product, start: Floats, count: int) -> tuple[float, Floats]:
    """The largest eigenvalue that `count` steps find, and its vector in terms of theirs."""
    diagonal, off_diagonal = [], []
    for step in itertools.islice(_steps(times, start), count):
        diagonal.append(step.diagonal)
        off_diagonal.append(step.off_diagonal)
    values, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(off_diagonal[:-1], -1))
    return float(values[-1]), vectors[:, -1]


def _steps(times: Product, start: Floats) -> Iterator[_Step]:
    """Lanczos's recurrence: each vector is the product with the last one, made orthogonal to the last two."""
    vector = start / _length(start)
    previous = np.zeros(len(start))
    off_diagonal = 1.0
    while off_diagonal > EXHAUSTED:
        image = times(vector) - off_diagonal * previous
        diagonal = dot(image, vector, 1)
        image -= diagonal * vector
        off_diagonal = _length(image)
        yield _Step(vector, diagonal, off_diagonal)
        previous = vector
        vector = image / max(off_diagonal, EXHAUSTED)


def _length(vector: Floats) -> float:
    return dot(vector, vector, 1) ** 0.5

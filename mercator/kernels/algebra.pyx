"""Vector and Laplacian arithmetic whose sums do not depend on the number of threads, as BLAS's do.

A *block* is an array of shape (n, 4): four vectors side by side.
"""

from cython.parallel cimport prange
from libc.stdint cimport int32_t, int64_t

from mercator.kernels.openmp cimport team

import numpy as np

from mercator.kernels.graph import row_sums

cdef enum:
    WIDTH = 4
    CHUNK = 4096  # partial sums are taken over this many rows, then added in order

BLOCK_WIDTH = WIDTH


def dot(const double[::1] a, const double[::1] b, int threads):
    """The inner product of two vectors."""
    cdef Py_ssize_t chunk, n = a.shape[0]
    cdef double[::1] partial = np.zeros((n + CHUNK - 1) // CHUNK)
    for chunk in prange(partial.shape[0], nogil=True, num_threads=team(threads, n), schedule="static"):
        partial[chunk] = chunk_dot(&a[chunk * CHUNK], &b[chunk * CHUNK], min(<Py_ssize_t> CHUNK, n - chunk * CHUNK))
    return float(np.sum(partial))


cdef double chunk_dot(const double *a, const double *b, Py_ssize_t n) noexcept nogil:
    cdef double sums[WIDTH]
    cdef Py_ssize_t i, lane
    sums[:] = [0, 0, 0, 0]
    for i in range(n // WIDTH):
        for lane in range(WIDTH):
            sums[lane] += a[i * WIDTH + lane] * b[i * WIDTH + lane]
    for i in range(n - n % WIDTH, n):
        sums[0] += a[i] * b[i]
    return sums[0] + sums[1] + sums[2] + sums[3]


def add_scaled(double[::1] target, double factor, const double[::1] source, int threads):
    """``target += factor * source``."""
    cdef Py_ssize_t i, n = target.shape[0]
    for i in prange(n, nogil=True, num_threads=team(threads, n), schedule="static"):
        target[i] += factor * source[i]


def gram(const double[:, ::1] a, const double[:, ::1] b, const double[::1] weight, int threads):
    """``a.T @ diag(weight) @ b`` for two blocks; a weight of None is 1."""
    cdef Py_ssize_t chunk, n = a.shape[0]
    cdef double[:, :, ::1] partial = np.zeros(((n + CHUNK - 1) // CHUNK, WIDTH, WIDTH))
    cdef const double *weights = NULL
    if weight is not None:
        weights = &weight[0]
    for chunk in prange(partial.shape[0], nogil=True, num_threads=team(threads, 5 * n), schedule="static"):
        chunk_gram(&a[0, 0], &b[0, 0], weights, chunk * CHUNK, min(n, (chunk + 1) * CHUNK), &partial[chunk, 0, 0])
    return np.sum(partial, axis=0)


cdef void chunk_gram(const double *a, const double *b, const double *weight, Py_ssize_t first, Py_ssize_t last,
                     double *out) noexcept nogil:
    cdef double sums[WIDTH * WIDTH]
    cdef double factor
    cdef Py_ssize_t i, row, column
    for i in range(WIDTH * WIDTH):
        sums[i] = 0
    for i in range(first, last):
        for row in range(WIDTH):
            factor = a[i * WIDTH + row] * (1 if weight == NULL else weight[i])
            for column in range(WIDTH):
                sums[row * WIDTH + column] += factor * b[i * WIDTH + column]
    for i in range(WIDTH * WIDTH):
        out[i] = sums[i]


def add_product(double[:, ::1] target, const double[:, ::1] block, const double[:, ::1] mix, bint clear, int threads):
    """``target += block @ mix``, or ``=`` if `clear`. The target may be the block itself."""
    cdef Py_ssize_t chunk, n = block.shape[0]
    for chunk in prange((n + CHUNK - 1) // CHUNK, nogil=True, num_threads=team(threads, 5 * n), schedule="static"):
        chunk_product(&target[0, 0], &block[0, 0], &mix[0, 0], clear, chunk * CHUNK, min(n, (chunk + 1) * CHUNK))


cdef void chunk_product(double *target, const double *block, const double *mix, bint clear, Py_ssize_t first,
                        Py_ssize_t last) noexcept nogil:
    cdef double factors[WIDTH * WIDTH]
    cdef double sums[WIDTH]
    cdef Py_ssize_t i, row, column
    for i in range(WIDTH * WIDTH):
        factors[i] = mix[i]
    for i in range(first, last):
        for column in range(WIDTH):
            sums[column] = 0 if clear else target[i * WIDTH + column]
        for row in range(WIDTH):
            for column in range(WIDTH):
                sums[column] += block[i * WIDTH + row] * factors[row * WIDTH + column]
        for column in range(WIDTH):
            target[i * WIDTH + column] = sums[column]


def residuals(const double[:, ::1] block, const double[:, ::1] image, const double[::1] volume,
              const double[::1] values, int threads):
    """``image - diag(volume) @ block @ diag(values)``."""
    cdef Py_ssize_t node, lane, n = block.shape[0]
    cdef double[:, ::1] out = np.empty((n, WIDTH))
    for node in prange(n, nogil=True, num_threads=team(threads, 3 * n), schedule="static"):
        for lane in range(WIDTH):
            out[node, lane] = image[node, lane] - volume[node] * values[lane] * block[node, lane]
    return np.asarray(out)


cdef class Laplacian:
    """The Laplacian of a weighted graph, with the two halves of a multigrid cycle."""

    cdef const int64_t[::1] indptr
    cdef const int32_t[::1] indices
    cdef const float[::1] weights
    cdef double[::1] relaxation
    cdef Py_ssize_t n
    cdef int threads

    def __init__(self, indptr, indices, weights, double damping, int threads):
        self.indptr, self.indices, self.weights = indptr, indices, weights
        self.n, self.threads = len(indptr) - 1, threads
        self.relaxation = damping / row_sums(indptr, weights, threads)

    cdef inline int crew(self) noexcept nogil:
        return team(self.threads, 2 * self.indices.shape[0])

    cdef inline void row(self, const double *block, Py_ssize_t node, double *out) noexcept nogil:
        cdef double sums[WIDTH]
        cdef const double *own = block + node * WIDTH
        cdef const double *other
        cdef double weight
        cdef int64_t link
        cdef int lane
        sums[:] = [0, 0, 0, 0]
        for link in range(self.indptr[node], self.indptr[node + 1]):
            other, weight = block + <Py_ssize_t> self.indices[link] * WIDTH, self.weights[link]
            for lane in range(WIDTH):
                sums[lane] += weight * (own[lane] - other[lane])
        for lane in range(WIDTH):
            out[lane] = sums[lane]

    def apply(self, const double[:, ::1] block):
        """``L @ block``."""
        cdef double[:, ::1] out = np.empty((self.n, WIDTH))
        cdef Py_ssize_t node
        for node in prange(self.n, nogil=True, num_threads=self.crew(), schedule="dynamic", chunksize=512):
            self.row(&block[0, 0], node, &out[node, 0])
        return np.asarray(out)

    def descend(self, const double[:, ::1] wanted, const int32_t[::1] label, Py_ssize_t groups):
        """One Jacobi step from zero towards ``L x = wanted``; returns x, and each group's residual."""
        cdef double[:, ::1] guess = np.empty((self.n, WIDTH)), coarse = np.zeros((groups, WIDTH))
        cdef Py_ssize_t node, lane
        for node in prange(self.n, nogil=True, num_threads=self.crew(), schedule="static"):
            for lane in range(WIDTH):
                guess[node, lane] = self.relaxation[node] * wanted[node, lane]
        cdef const double[:, ::1] reached = self.apply(guess)
        with nogil:
            for node in range(self.n):
                for lane in range(WIDTH):
                    coarse[label[node], lane] += wanted[node, lane] - reached[node, lane]
        return np.asarray(guess), np.asarray(coarse)

    def ascend(self, const double[:, ::1] wanted, double[:, ::1] guess, const int32_t[::1] label,
               const double[:, ::1] correction, double boost):
        """Add `boost` times each group's correction to `guess`, and return it after a Jacobi step."""
        cdef Py_ssize_t node, lane
        for node in prange(self.n, nogil=True, num_threads=self.crew(), schedule="static"):
            for lane in range(WIDTH):
                guess[node, lane] += boost * correction[label[node], lane]
        cdef double[:, ::1] out = self.apply(guess)
        for node in prange(self.n, nogil=True, num_threads=self.crew(), schedule="static"):
            for lane in range(WIDTH):
                out[node, lane] = guess[node, lane] + self.relaxation[node] * (wanted[node, lane] - out[node, lane])
        return np.asarray(out)

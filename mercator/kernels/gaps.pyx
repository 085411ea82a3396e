"""The expected gap between consecutive nodes, given their strengths and whether they are linked."""

from cython.parallel cimport prange
from libc.math cimport M_LOG2E
from libc.stdint cimport uint8_t

from mercator.kernels.openmp cimport team
from mercator.kernels.simd cimport FAN, Loops, active_loops

import numpy as np

cdef double DEPTH = 14  # e-folds integrated below the least reach, or below the prior's width


def expected_gaps(const double[::1] strength, const uint8_t[::1] linked, double beta, double longest, int threads):
    """Mean gap of each pair, in units of the prior's mean, over gaps up to `longest`.

    `strength` is the sum of the pair's ``ln a``. The integrals run over the logarithm of the gap, in
    Gauss-Legendre panels narrow enough for the step that the link probability has at a large beta.
    """
    low = max(min(np.min(strength) / beta, 0), -25) - DEPTH
    high = np.log(min(longest, 40 + 3 * beta))  # the prior is negligible beyond, even times gap**beta
    edges = np.linspace(low, high, int((high - low) * max(0.5, beta / 8)) + 2)
    points, weights = np.polynomial.legendre.leggauss(FAN)
    grid = (edges[:-1, None] + (points + 1) / 2 * (edges[1] - edges[0])).ravel()
    prior = np.log(np.tile(weights, len(edges) - 1)) + grid - np.exp(grid)

    cdef const float[::1] log_gap = (grid * M_LOG2E).astype(np.float32)
    cdef const float[::1] log_prior = (prior * M_LOG2E).astype(np.float32)
    cdef const Loops *loops = active_loops()
    cdef Py_ssize_t i, count = strength.shape[0], size = log_gap.shape[0]
    cdef double[::1] gaps = np.empty(count)
    for i in prange(count, nogil=True, num_threads=team(threads, count * size), schedule="static"):
        gaps[i] = loops.mean_gap(&log_gap[0], &log_prior[0], size, beta, strength[i] * M_LOG2E, linked[i])
    return np.asarray(gaps)

"""The arithmetic of fitting the gaps. Pins cut the circle into stretches of fixed length, which are independent."""

from cython.parallel cimport prange
from libc.math cimport exp
from libc.stdint cimport int64_t

from mercator.kernels.openmp cimport team

import numpy as np


cdef class Stretches:
    """Stretch s holds the nodes from ``pins[s]`` on, and starts at the position ``starts[s]``. Both lists end at N."""

    cdef const int64_t[::1] pins
    cdef const double[::1] starts
    cdef double[::1] gaps
    cdef Py_ssize_t n
    cdef int threads

    def __init__(self, pins, starts, int threads):
        self.pins, self.starts, self.n, self.threads = pins, starts, pins[len(pins) - 1], threads
        self.gaps = np.empty(self.n)

    def positions(self, const double[::1] log_gaps):
        """Scale the gaps to fill each stretch. Returns the positions, and the sum of the scaled gaps' logarithms."""
        cdef double[::1] x = np.empty(self.n), scales = np.empty(self.pins.shape[0] - 1), logs = np.zeros_like(scales)
        cdef Py_ssize_t part, i
        cdef double reached
        for part in prange(scales.shape[0], nogil=True, num_threads=team(self.threads, 10 * self.n)):
            reached = 0
            for i in range(self.pins[part], self.pins[part + 1]):
                x[i], self.gaps[i] = reached, exp(log_gaps[i])
                reached = reached + self.gaps[i]
                logs[part] += log_gaps[i]
            scales[part] = (self.starts[part + 1] - self.starts[part]) / reached
            for i in range(self.pins[part], self.pins[part + 1]):
                x[i], self.gaps[i] = self.starts[part] + scales[part] * x[i], scales[part] * self.gaps[i]
        return np.asarray(x), float(np.sum(logs + np.diff(self.pins) * np.log(scales)))

    def gradient(self, const double[::1] slopes, double evenness, double[::1] out):
        """That of ``cost - evenness * sum(ln gap)`` in the last `log_gaps`, from the cost's in the positions."""
        cdef Py_ssize_t part, i
        cdef double passed, total
        for part in prange(self.pins.shape[0] - 1, nogil=True, num_threads=team(self.threads, 3 * self.n)):
            passed = total = 0
            for i in range(self.pins[part], self.pins[part + 1]):  # widening a gap moves every later node
                passed = passed + slopes[i]
                out[i] = -self.gaps[i] * passed - evenness
                total = total + out[i]
            total = total / (self.starts[part + 1] - self.starts[part])
            for i in range(self.pins[part], self.pins[part + 1]):
                out[i] -= self.gaps[i] * total

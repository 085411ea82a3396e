"""Exact sampling of a network from the model, at a cost of about N + L.

The nodes are grouped into bands of similar strength, each in circle order. From every node we walk
outwards through its own band and each weaker one. The chance of a link to a band's strongest node
bounds all that lie farther on, so the walk skips ahead geometrically and then thins.
"""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange
from libc.math cimport exp, log, log1p
from libc.stdint cimport int32_t, int64_t, uint64_t

from mercator.kernels.draws cimport stream, uniform
from mercator.kernels.openmp cimport team
from mercator.kernels.simd cimport LEAST_SEPARATION

import numpy as np

cdef enum:
    CHUNK = 256  # nodes that share one output buffer
    CHUNKS_AT_ONCE = 256


cdef class Sampler:
    """Nodes come sorted by band, weakest first, and then by position. Band b starts at ``starts[b]``."""

    cdef const double[::1] x, strength
    cdef const int64_t[::1] starts
    cdef const int32_t[::1] band
    cdef double[::1] top
    cdef int64_t[::1] room  # links that each chunk of nodes has been seen to need
    cdef double beta
    cdef Py_ssize_t n
    cdef int threads

    def __init__(self, x, strength, starts, double beta, int threads):
        self.x, self.strength, self.starts = x, strength, starts
        self.beta, self.n, self.threads = beta, len(x), threads
        self.band = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
        self.top = np.maximum.reduceat(strength, starts[:len(starts) - 1])
        self.room = np.full((self.n + CHUNK - 1) // CHUNK, 8 * CHUNK, np.int64)

    def draw(self, uint64_t key):
        """The links of one network, as pairs of indices. They depend on `key` alone."""
        chunks = self.room.shape[0]
        return np.concatenate(
            [self.draw_chunks(first, min(first + CHUNKS_AT_ONCE, chunks), key)
             for first in range(0, chunks, CHUNKS_AT_ONCE)]
        )

    cdef draw_chunks(self, Py_ssize_t first, Py_ssize_t last, uint64_t key):
        cdef int64_t[::1] offsets, found = np.empty(last - first, np.int64)
        cdef int32_t[:, ::1] links
        cdef Py_ssize_t i
        room = np.asarray(self.room)[first:last]
        while True:  # a chunk that runs out of room is drawn again, with the same draws
            PyErr_CheckSignals()
            offsets = np.r_[0, np.cumsum(room)]
            links = np.empty((offsets[last - first], 2), np.int32)
            for i in prange(last - first, nogil=True, num_threads=team(self.threads, 500 * self.n), schedule="dynamic"):
                found[i] = self.draw_chunk(first + i, key, &links[offsets[i], 0], offsets[i + 1] - offsets[i])
            if np.all(np.asarray(found) <= room):
                return np.concatenate([links[offsets[i]:offsets[i] + found[i]] for i in range(last - first)])
            np.maximum(room, np.asarray(found) * 3 // 2, out=room)

    cdef int64_t draw_chunk(self, Py_ssize_t chunk, uint64_t key, int32_t *links, int64_t room) noexcept nogil:
        cdef Py_ssize_t node, band, low, high, middle, size
        cdef int64_t found = 0
        cdef uint64_t state
        for node in range(chunk * CHUNK, min((chunk + 1) * CHUNK, self.n)):
            state = stream(key, node)
            for band in range(self.band[node]):
                low, high = self.starts[band], self.starts[band + 1]
                size = high - low
                while low < high:  # find the first node of the band that is not behind this one
                    middle = (low + high) // 2
                    if self.x[middle] < self.x[node]:
                        low = middle + 1
                    else:
                        high = middle
                found = self.walk(node, band, low, 1, size, &state, links, found, room)
                found = self.walk(node, band, low - 1, -1, size, &state, links, found, room)
            band = self.band[node]  # within a band, a pair belongs to the node that sees the other ahead
            size = self.starts[band + 1] - self.starts[band]
            found = self.walk(node, band, node + 1, 1, size - 1, &state, links, found, room)
        return found

    cdef int64_t walk(self, Py_ssize_t node, Py_ssize_t band, Py_ssize_t origin, int side, Py_ssize_t steps,
                      uint64_t *state, int32_t *links, int64_t found, int64_t room) noexcept nogil:
        """Walk half the circle. A node exactly opposite belongs to the way that does not cross zero."""
        cdef Py_ssize_t other, step = 0, low = self.starts[band], high = self.starts[band + 1]
        cdef double d, exponent, skip, bound = 0  # the bound is kept as odds against a link
        cdef bint crosses
        while step < steps:
            other = origin + side * step
            crosses = not low <= other < high
            other -= side * (high - low) * crosses
            d = side * (self.x[other] - self.x[node])
            if (d >= -self.n / 2.0) if crosses else (d > self.n / 2.0):
                break
            exponent = self.beta * log(max(d + self.n * crosses, LEAST_SEPARATION)) - self.strength[node]
            if uniform(state) * (1 + exp(exponent - self.strength[other])) < 1 + bound:
                if found < room:
                    links[2 * found], links[2 * found + 1] = node, other
                found += 1
            bound = exp(exponent - self.top[band])
            skip = -log(uniform(state))
            if skip * bound >= steps - step:  # most walks end here, without the next logarithm
                break
            step += 1 + <Py_ssize_t> min(skip / log1p(1 / bound), <double> steps)
        return found

"""Exact sampling of a network from the model, at a cost of about N + L."""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange
from libc.math cimport asin, exp, expf, expm1, log, log1p, logf, sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t

from mercator.kernels.draws cimport stream, uniform
from mercator.kernels.openmp cimport team
from mercator.kernels.simd cimport LEAST_SEPARATION

import numpy as np

cdef enum:
    CHUNK = 256  # nodes that share one output buffer
    CHUNKS_AT_ONCE = 256
    DEEPEST = 64  # levels of a tree


cdef class Sampler:
    """Draws chunks of nodes in parallel. A subclass for each space draws the links of one chunk.

    A `generous` one takes a pair's odds for its probability, up to 1, so that its draw can be thinned to other laws.
    """

    cdef const double[::1] strength
    cdef int64_t[::1] room  # links that each chunk of nodes has been seen to need
    cdef double beta
    cdef Py_ssize_t n
    cdef int threads
    cdef bint generous

    def __init__(self, strength, double beta, bint generous, int threads):
        self.generous = generous
        self.strength, self.beta, self.n, self.threads = strength, beta, len(strength), threads
        self.room = np.full((self.n + CHUNK - 1) // CHUNK, 8 * CHUNK, np.int64)

    def draw(self, uint64_t key):
        """The links of one network, as pairs of indices. They depend on `key` alone."""
        chunks = self.room.shape[0]
        return np.concatenate(
            [self.draw_chunks(first, min(first + CHUNKS_AT_ONCE, chunks), key)
             for first in range(0, chunks, CHUNKS_AT_ONCE)]
        )

    cdef inline double against(self, double exponent) noexcept nogil:
        """The odds against drawing a pair whose log-odds are minus this."""
        return max(exp(exponent) - self.generous, 0)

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
        """Write as many of the chunk's links as there is room for, and return the number of all."""
        return 0


cdef class CircleSampler(Sampler):
    """Nodes come sorted by band of strength, weakest first, and then by position. Band b starts at ``starts[b]``.

    From every node we walk outwards through its own band and each weaker one. The chance of a link to a band's
    strongest node bounds all that lie farther on, so the walk skips ahead geometrically and then thins.
    """

    cdef const double[::1] x
    cdef const int64_t[::1] starts
    cdef const int32_t[::1] band
    cdef double[::1] top

    def __init__(self, x, strength, starts, double beta, bint generous, int threads):
        super().__init__(strength, beta, generous, threads)
        self.x, self.starts = x, starts
        self.band = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
        self.top = np.maximum.reduceat(strength, starts[:len(starts) - 1])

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
            if uniform(state) * (1 + self.against(exponent - self.strength[other])) < 1 + bound:
                if found < room:
                    links[2 * found], links[2 * found + 1] = node, other
                found += 1
            bound = self.against(exponent - self.top[band])
            skip = -log(uniform(state))
            if skip * bound >= steps - step:  # most walks end here, without the next logarithm
                break
            step += 1 + <Py_ssize_t> min(skip / log1p(1 / bound), <double> steps)
        return found


cdef class SphereSampler(Sampler):
    """Nodes come in the order of `cells`, a tree from `partition`, with their points scaled to the `radius`.

    A cell's box and its strongest node bound the odds of a link into it. Where that leaves few links to expect,
    candidates arrive as a Poisson process at the bound, and are then thinned.
    """

    cdef const double[:, ::1] points
    cdef const int32_t[:, ::1] cells
    cdef double[:, ::1] low, high  # each cell's box; the last column is the strength
    cdef double radius

    def __init__(self, points, strength, cells, starts, double beta, double radius, bint generous, int threads):
        super().__init__(strength, beta, generous, threads)
        self.points, self.cells, self.radius = points, cells, radius
        table, leaves = np.c_[points, strength], np.flatnonzero(cells[:, 2] == 0)
        leaves = leaves[np.argsort(cells[leaves, 0])]
        boxes = np.empty((2, len(cells), table.shape[1]))
        for box, extreme in zip(boxes, (np.minimum, np.maximum)):
            box[leaves] = extreme.reduceat(table, cells[leaves, 0])
            for first, last in reversed(list(zip(starts, starts[1:]))):
                inner = first + np.flatnonzero(cells[first:last, 2])
                box[inner] = extreme(box[cells[inner, 2]], box[cells[inner, 2] + 1])
        self.low, self.high = boxes

    cdef int64_t draw_chunk(self, Py_ssize_t chunk, uint64_t key, int32_t *links, int64_t room) noexcept nogil:
        cdef int32_t stack[DEEPEST]
        cdef Py_ssize_t node, depth, cell, other, end
        cdef int64_t found = 0
        cdef uint64_t state
        cdef double rate, wait
        for node in range(chunk * CHUNK, min((chunk + 1) * CHUNK, self.n)):
            state = stream(key, node)
            stack[0], depth, wait = 0, 1, -log(uniform(&state))
            while depth:
                depth -= 1
                cell = stack[depth]
                other, end = self.cells[cell, 0], min(self.cells[cell, 1], node)  # a pair belongs to its later node
                if other >= end:
                    continue
                rate = self.most_odds(node, cell)
                if rate * (end - other) > 2 and self.cells[cell, 2]:
                    stack[depth], stack[depth + 1], depth = self.cells[cell, 2], self.cells[cell, 2] + 1, depth + 2
                    continue
                while other < end and wait < rate * (end - other):
                    other = min(other + <Py_ssize_t> (wait / rate), end - 1)
                    if uniform(&state) * -expm1(-rate) < self.chance(node, other):
                        if found < room:
                            links[2 * found], links[2 * found + 1] = node, other
                        found += 1
                    other, wait = other + 1, -log(uniform(&state))
                wait -= rate * (end - other)
        return found

    cdef inline double most_odds(self, Py_ssize_t node, Py_ssize_t cell) noexcept nogil:
        cdef Py_ssize_t axis, axes = self.points.shape[1]
        cdef double gap, squared = 0
        for axis in range(axes):
            gap = self.points[node, axis]
            gap -= min(max(gap, self.low[cell, axis]), self.high[cell, axis])
            squared += gap * gap
        gap = self.beta / 2 * logf(max(squared, LEAST_SEPARATION * LEAST_SEPARATION))
        gap = 1.001 * expf(min(self.strength[node] + self.high[cell, axes] - gap, 80))  # a margin for float32
        return gap / max(1 - gap, 1e-30) if self.generous else gap

    cdef inline double chance(self, Py_ssize_t node, Py_ssize_t other) noexcept nogil:
        cdef Py_ssize_t axis
        cdef double d, squared = 0
        for axis in range(self.points.shape[1]):
            d = self.points[node, axis] - self.points[other, axis]
            squared += d * d
        d = max(2 * self.radius * asin(min(sqrt(squared) / (2 * self.radius), 1)), LEAST_SEPARATION)
        return 1 / (1 + self.against(self.beta * log(d) - self.strength[node] - self.strength[other]))

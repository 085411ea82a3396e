"""What the paths around a node say about its absent links."""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.math cimport sqrtf
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from mercator.kernels.openmp cimport team
from mercator.kernels.selection cimport select

import numpy as np

# Common neighbours, resource allocation, normalised paths of length three and personalised PageRank; then more that
# weigh the other node's neighbours by how like this node they are; then two relative to this node's best partner.
EVIDENCE = ("CN", "RA", "L3", "PPR", "cohesion", "walk3", "alike", "very_alike", "most_alike", "RA_share", "PPR_share")

cdef enum:
    COLUMNS = 11
    LARGEST_HUB = 10_000  # a path through a larger one says next to nothing, and is not followed
    NODES_BETWEEN_SIGNALS = 4096

cdef float ONWARD = 0.85  # the chance that a walk takes another step


cdef struct Mark:
    float common, allocated, paths  # sums over the neighbours that it shares with the source
    float visits, pending  # of the walk; pending ones have not been passed on
    uint8_t seen, queued, linked


cdef class Walks:
    """A walk is passed on from a node while it brings more than `precision` for each of that node's links.

    If nodes have a `side`, their partners are all on the other.
    """

    cdef const int64_t[::1] indptr
    cdef const int32_t[::1] indices
    cdef const float[::1] inverse
    cdef const uint8_t[::1] side
    cdef uint8_t[:, ::1] marks
    cdef int32_t[:, ::1] touched, queues
    cdef double[:, ::1] keys
    cdef float precision
    cdef Py_ssize_t n
    cdef int threads

    def __init__(self, indptr, indices, side, float precision, int threads):
        self.side = side
        self.indptr, self.indices, self.precision, self.threads = indptr, indices, precision, threads
        self.n, self.inverse = len(indptr) - 1, (1 / np.maximum(np.diff(indptr), 1)).astype(np.float32)
        self.marks, self.keys = np.zeros((threads, self.n * sizeof(Mark)), np.uint8), np.empty((threads, self.n))
        self.touched, self.queues = np.empty((2, threads, self.n + 1), np.int32)

    def candidates(self, const int32_t[::1] nodes, Py_ssize_t count):
        """For each node, the unlinked ones that its walk visits most for their size; -1 where there are too few."""
        cdef int32_t[:, ::1] found = np.full((nodes.shape[0], count), -1, np.int32)
        cdef Py_ssize_t i, first, last
        for first in range(0, nodes.shape[0], NODES_BETWEEN_SIGNALS):
            last = min(first + NODES_BETWEEN_SIGNALS, nodes.shape[0])
            for i in prange(first, last, nogil=True, num_threads=team(self.threads, 2e4 * (last - first)),
                            schedule="dynamic"):
                self.choose(nodes[i], threadid(), &found[i, 0], count)
            PyErr_CheckSignals()
        return np.asarray(found)

    def evidence(self, const int32_t[::1] nodes, const int64_t[::1] starts, const int32_t[::1] others):
        """A row of EVIDENCE for each of `others`. Those from ``starts[i]`` on are seen from ``nodes[i]``."""
        cdef float[:, ::1] rows = np.zeros((others.shape[0], COLUMNS), np.float32)
        cdef Py_ssize_t i, first, last
        for first in range(0, nodes.shape[0], NODES_BETWEEN_SIGNALS):
            last = min(first + NODES_BETWEEN_SIGNALS, nodes.shape[0])
            for i in prange(first, last, nogil=True, num_threads=team(self.threads, 2e4 * (last - first)),
                            schedule="dynamic"):
                self.weigh(nodes[i], threadid(), &others[starts[i]], starts[i + 1] - starts[i], &rows[starts[i], 0])
            PyErr_CheckSignals()
        return np.asarray(rows)

    cdef Py_ssize_t explore(self, int32_t source, int thread) noexcept nogil:
        """Mark the nodes around the source, and return how many there are. The first two steps are exact."""
        cdef Mark *marks = <Mark *> &self.marks[thread, 0]
        cdef int32_t *touched = &self.touched[thread, 0]
        cdef int32_t *queue = &self.queues[thread, 0]
        cdef Py_ssize_t place, size = 1, head = 0, tail = 0
        cdef int64_t link, far
        cdef int32_t node, other
        cdef float share, root, first_step = ONWARD * self.inverse[source]
        touched[0], marks[source].seen, marks[source].linked = source, 1, 1
        for link in range(self.indptr[source], self.indptr[source + 1]):
            node = self.indices[link]
            touched[size], size = node, size + 1 - marks[node].seen
            marks[node].seen, marks[node].linked, marks[node].visits = 1, 1, first_step
            share, root = self.inverse[node], sqrtf(self.inverse[node])
            for far in range(self.indptr[node], self.indptr[node + 1] * (share * LARGEST_HUB >= 1)):
                other = self.indices[far]
                touched[size], size = other, size + 1 - marks[other].seen
                marks[other].seen = 1
                marks[other].common += 1
                marks[other].allocated += share
                marks[other].paths += root
        for place in range(size):
            node = touched[place]
            marks[node].pending = ONWARD * first_step * marks[node].allocated
            if marks[node].pending * self.inverse[node] > self.precision:
                queue[tail], tail, marks[node].queued = node, tail + 1, 1
        while head != tail:
            node, head = queue[head], head + 1 if head < self.n else 0
            share = ONWARD * marks[node].pending * self.inverse[node]
            marks[node].visits += marks[node].pending
            marks[node].pending, marks[node].queued = 0, 0
            for link in range(self.indptr[node], self.indptr[node + 1]):
                other = self.indices[link]
                touched[size], size = other, size + 1 - marks[other].seen
                marks[other].seen = 1
                marks[other].pending += share
                if marks[other].pending * self.inverse[other] > self.precision and not marks[other].queued:
                    queue[tail], tail, marks[other].queued = other, tail + 1 if tail < self.n else 0, 1
        return size

    cdef inline bint is_open(self, int32_t source, int32_t node, Mark *marks) noexcept nogil:
        return not marks[node].linked and (self.side is None or self.side[node] != self.side[source])

    cdef void choose(self, int32_t source, int thread, int32_t *found, Py_ssize_t count) noexcept nogil:
        cdef Mark *marks = <Mark *> &self.marks[thread, 0]
        cdef int32_t *unlinked = &self.queues[thread, 0]
        cdef double *keys = &self.keys[thread, 0]
        cdef Py_ssize_t place, kept = 0
        cdef int32_t node
        for place in range(self.explore(source, thread)):
            node = self.touched[thread, place]
            if self.is_open(source, node, marks):
                keys[kept] = -(marks[node].visits + marks[node].pending) * sqrtf(sqrtf(self.inverse[node]))
                unlinked[kept], kept = node, kept + 1
            memset(marks + node, 0, sizeof(Mark))
        if kept > count:
            select(keys, unlinked, 0, count, kept - 1)
        for place in range(min(kept, count)):
            found[place] = unlinked[place]

    cdef void weigh(self, int32_t source, int thread, const int32_t *others, Py_ssize_t count,
                    float *rows) noexcept nogil:
        cdef Mark *marks = <Mark *> &self.marks[thread, 0]
        cdef Mark *mark
        cdef float *row
        cdef Py_ssize_t place, size = self.explore(source, thread)
        cdef int64_t link
        cdef int32_t node, other
        cdef float alike, share, most_allocated = 1e-9, most_visits = 1e-9
        for place in range(size):
            mark = marks + self.touched[thread, place]
            if self.is_open(source, self.touched[thread, place], marks):
                most_allocated = max(most_allocated, mark.allocated)
                most_visits = max(most_visits, mark.visits + mark.pending)
        for place in range(count):
            other, row = others[place], rows + place * COLUMNS
            row[0], row[1] = marks[other].common, marks[other].allocated
            row[3] = marks[other].visits + marks[other].pending
            for link in range(self.indptr[other], self.indptr[other + 1]):
                node = self.indices[link]
                mark, share = marks + node, self.inverse[node]
                if mark.seen:
                    alike = mark.common * mark.common * share * self.inverse[source]  # their squared cosine
                    row[2] += mark.paths * sqrtf(share)
                    row[3] += ONWARD * mark.pending * share
                    row[4] += mark.linked * mark.common * share
                    row[5] += mark.allocated * share
                    row[6] += alike
                    row[7] += alike * alike * alike
                    row[8] = max(row[8], alike)
            row[9], row[10] = row[1] / most_allocated, row[3] / most_visits
        for place in range(size):
            memset(marks + self.touched[thread, place], 0, sizeof(Mark))

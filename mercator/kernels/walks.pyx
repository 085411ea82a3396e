"""What the paths around a node say about its absent links.

One exploration from a source serves all of its pairs. It takes two exact steps, and then follows personalised PageRank
only where that still carries weight (Andersen, Chung and Lang, FOCS 2006), so its cost does not grow with the network.
"""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.math cimport sqrtf
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from mercator.kernels.openmp cimport team
from mercator.kernels.selection cimport select

import threading

import numpy as np

# The columns of `Walks.evidence`, in the order of `Row`. The first are the same from both ends of a pair.
SYMMETRIC = ("CN", "RA", "L3")
ONE_SIDED = (
    "PPR", "cohesion", "walk3", "alike", "very_alike", "most_alike", "RA_share", "PPR_share", "nearness", "returns",
)

cdef enum:
    LARGEST_HUB = 10_000  # a path through a larger one says next to nothing, and is not followed
    NODES_BETWEEN_SIGNALS = 4096
    FARTHEST = 250  # steps

cdef float ONWARD = 0.85  # the chance that a walk takes another step


cdef struct Row:
    float common, allocated, paths  # common neighbours, resource allocation, and normalised paths of length three
    float visits  # personalised PageRank
    float cohesion  # how closely the common neighbours are knit with the source's other neighbours
    float walk3  # resource allocation over three steps
    float alike, very_alike, most_alike  # the other's neighbours, by how like the source they are
    float allocated_share, visits_share  # relative to the source's best partner
    float nearness  # one over the number of steps that the walk took; zero if it never came
    float returns  # the walk's visits to the source itself


cdef struct Mark:
    float common, allocated, paths  # sums over the neighbours that it shares with the source
    float visits, pending  # of the walk; pending ones have not been passed on
    uint8_t steps  # one more than the walk took to come here; zero if it has not
    uint8_t queued, linked


cdef class Walks:
    """Walks that follow each link in proportion to its weight. The weights have a mean of about 1.

    A walk is passed on from a node while it brings more than `precision` for each of that node's links.
    If nodes have a `side`, their partners are all on the other.
    """

    cdef const int64_t[::1] indptr
    cdef const int32_t[::1] indices
    cdef const float[::1] weights
    cdef const float[::1] inverse, inverse_square, enough  # over a node's weights; over their squares; to pass on
    cdef const uint8_t[::1] side
    cdef uint8_t[:, ::1] marks  # this and the next three are scratch memory, with a row for each thread
    cdef int32_t[:, ::1] touched, queues
    cdef double[:, ::1] keys
    cdef object lock, arguments  # Python's threads take turns with that memory; what a pickle holds
    cdef Py_ssize_t n
    cdef int threads

    def __init__(self, indptr, indices, weights, side, float precision, int threads):
        self.indptr, self.indices, self.weights, self.side, self.threads = indptr, indices, weights, side, threads
        self.n = len(indptr) - 1
        self.lock, self.arguments = threading.Lock(), (indptr, indices, weights, side, precision, threads)
        degrees = np.diff(indptr)
        owners = np.repeat(np.arange(self.n), degrees)
        self.inverse = 1 / np.maximum(np.bincount(owners, weights, self.n), 1e-9, dtype=np.float32)
        self.inverse_square = 1 / np.maximum(np.bincount(owners, weights**2, self.n), 1e-18, dtype=np.float32)
        self.enough = (precision * np.maximum(degrees, 1)).astype(np.float32)
        self.marks, self.keys = np.zeros((threads, self.n * sizeof(Mark)), np.uint8), np.empty((threads, self.n))
        self.touched, self.queues = np.empty((2, threads, self.n + 1), np.int32)

    def __reduce__(self):
        return Walks, self.arguments

    def candidates(self, const int32_t[::1] nodes, const int64_t[::1] starts):
        """The unlinked nodes that each node's walk visits most for their size, or -1 where there are too few.

        Those of ``nodes[i]`` fill the places from ``starts[i]`` to ``starts[i + 1]``.
        """
        cdef int32_t[::1] found = np.full(starts[nodes.shape[0]] + 1, -1, np.int32)
        cdef Py_ssize_t i, first, last
        for first in range(0, nodes.shape[0], NODES_BETWEEN_SIGNALS):
            last = min(first + NODES_BETWEEN_SIGNALS, nodes.shape[0])
            with self.lock:
                for i in prange(first, last, nogil=True, num_threads=team(self.threads, 2e4 * (last - first)),
                                schedule="dynamic"):
                    self.choose(nodes[i], threadid(), &found[starts[i]], starts[i + 1] - starts[i])
            PyErr_CheckSignals()
        return np.asarray(found)[:starts[nodes.shape[0]]]

    def evidence(self, const int32_t[::1] nodes, const int64_t[::1] starts, const int32_t[::1] others):
        """A row for each of `others`. Those from ``starts[i]`` on are seen from ``nodes[i]``."""
        cdef float[:, ::1] rows = np.zeros((others.shape[0], sizeof(Row) // sizeof(float)), np.float32)
        cdef Py_ssize_t i, first, last
        for first in range(0, nodes.shape[0], NODES_BETWEEN_SIGNALS):
            last = min(first + NODES_BETWEEN_SIGNALS, nodes.shape[0])
            with self.lock:
                for i in prange(first, last, nogil=True, num_threads=team(self.threads, 2e4 * (last - first)),
                                schedule="dynamic"):
                    self.weigh(nodes[i], threadid(), &others[starts[i]], starts[i + 1] - starts[i],
                               <Row *> &rows[starts[i], 0])
            PyErr_CheckSignals()
        return np.asarray(rows)

    cdef Py_ssize_t take_two_steps(self, int32_t source, Mark *marks, int32_t *touched) noexcept nogil:
        """Mark the nodes within two steps of the source, list them in `touched`, and return how many there are."""
        cdef Py_ssize_t size = 1
        cdef int64_t link, far
        cdef int32_t node, other
        cdef float path, share, root
        touched[0], marks[source].steps, marks[source].linked = source, 1, 1
        for link in range(self.indptr[source], self.indptr[source + 1]):
            node = self.indices[link]
            touched[size], size = node, size + 1
            marks[node].steps, marks[node].linked = 2, 1
            marks[node].visits = ONWARD * self.weights[link] * self.inverse[source]
        for link in range(self.indptr[source], self.indptr[source + 1]):
            node = self.indices[link]
            if self.indptr[node + 1] - self.indptr[node] > LARGEST_HUB:
                continue
            share, root = self.inverse[node], sqrtf(self.inverse[node])
            for far in range(self.indptr[node], self.indptr[node + 1]):
                other, path = self.indices[far], self.weights[link] * self.weights[far]
                size = reach(marks, touched, size, other, 3)
                marks[other].common += path
                marks[other].allocated += path * share
                marks[other].paths += path * root
        return size

    cdef Py_ssize_t explore(self, int32_t source, int thread) noexcept nogil:
        """Mark all nodes that the walk from the source reaches, and return how many there are."""
        cdef Mark *marks = <Mark *> &self.marks[thread, 0]
        cdef int32_t *touched = &self.touched[thread, 0]
        cdef int32_t *queue = &self.queues[thread, 0]  # a ring
        cdef Py_ssize_t place, size = self.take_two_steps(source, marks, touched), head = 0, tail = 0
        cdef int64_t link
        cdef int32_t node, other
        cdef uint8_t steps
        cdef float share
        for place in range(size):
            node = touched[place]
            marks[node].pending = ONWARD * ONWARD * self.inverse[source] * marks[node].allocated
            if marks[node].pending > self.enough[node]:
                queue[tail], tail, marks[node].queued = node, tail + 1, 1
        while head != tail:
            node, head = queue[head], head + 1 if head < self.n else 0
            share, steps = ONWARD * marks[node].pending * self.inverse[node], min(marks[node].steps + 1, FARTHEST)
            marks[node].visits += marks[node].pending
            marks[node].pending, marks[node].queued = 0, 0
            for link in range(self.indptr[node], self.indptr[node + 1]):
                other = self.indices[link]
                size = reach(marks, touched, size, other, steps)
                marks[other].pending += share * self.weights[link]
                if marks[other].pending > self.enough[other] and not marks[other].queued:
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
                    Row *rows) noexcept nogil:
        cdef Mark *marks = <Mark *> &self.marks[thread, 0]
        cdef Mark *mark
        cdef Py_ssize_t place, size = self.explore(source, thread)
        cdef float most_allocated = 1e-9, most_visits = 1e-9
        for place in range(size):
            mark = marks + self.touched[thread, place]
            if self.is_open(source, self.touched[thread, place], marks):
                most_allocated = max(most_allocated, mark.allocated)
                most_visits = max(most_visits, mark.visits + mark.pending)
        for place in range(count):
            self.sum_over_neighbours(source, others[place], marks, rows + place)
            rows[place].allocated_share = rows[place].allocated / most_allocated
            rows[place].visits_share = rows[place].visits / most_visits
            rows[place].returns = marks[source].visits + marks[source].pending
        for place in range(size):
            memset(marks + self.touched[thread, place], 0, sizeof(Mark))

    cdef inline void sum_over_neighbours(self, int32_t source, int32_t other, Mark *marks, Row *row) noexcept nogil:
        """The paths that end in a link of `other`, which reach one step farther than the marks."""
        cdef Mark *mark = marks + other
        cdef int64_t link
        cdef int32_t node
        cdef float alike, share, weight
        cdef int steps = mark.steps - 1 if mark.steps else FARTHEST
        row.common, row.allocated, row.visits = mark.common, mark.allocated, mark.visits + mark.pending
        for link in range(self.indptr[other], self.indptr[other + 1]):
            node, weight = self.indices[link], self.weights[link]
            mark, share = marks + node, self.inverse[node]
            if mark.steps:
                # The squared cosine between the links of the source and those of this neighbour.
                alike = mark.common * mark.common * self.inverse_square[node] * self.inverse_square[source]
                row.paths += weight * mark.paths * sqrtf(share)
                row.visits += weight * ONWARD * mark.pending * share
                row.cohesion += weight * mark.linked * mark.common * share
                row.walk3 += weight * mark.allocated * share
                row.alike += weight * alike
                row.very_alike += weight * alike * alike * alike
                row.most_alike = max(row.most_alike, weight * alike)
                steps = min(steps, mark.steps)
        row.nearness = 1.0 / steps if steps < FARTHEST else 0


cdef inline Py_ssize_t reach(Mark *marks, int32_t *touched, Py_ssize_t size, int32_t node,
                             uint8_t steps) noexcept nogil:
    """List the node if the walk is there for the first time, and return the list's new size. It does not branch."""
    cdef uint8_t is_new = marks[node].steps == 0
    touched[size] = node
    marks[node].steps += is_new * steps
    return size + is_new

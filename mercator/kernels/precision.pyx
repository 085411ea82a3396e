"""The average precision with which a node's nearest are its neighbours, and which radii should change to raise it.

A node's nearest come from a best-first search of a binary tree over runs of consecutive nodes, so nodes must be
numbered such that near ones are close. Each cell of the tree has a bounding box and its least remoteness, which bound
the farness of its nodes from below. The search stops at a depth that grows with the degree: a neighbour that ranks
lower adds almost nothing to the precision.
"""

from cython.parallel cimport prange, threadid
from libc.math cimport INFINITY, powf
from libc.stdint cimport int32_t, int64_t, uint8_t

from mercator.kernels.farness cimport PULL_UNIT, prefer, squared_chord
from mercator.kernels.heap cimport Entry, pop, push
from mercator.kernels.openmp cimport team

import numpy as np

cdef enum:
    LEAF = 8  # nodes in a cell at the bottom of the tree
    LEAST_DEPTH = 24  # of a ranking
    DEPTH_PER_LINK = 3
    WINDOW = 4  # a neighbour competes with the nodes that rank within this many places of it


cdef class Precision:
    """The neighbours of each node, and its unit vector. If nodes have a `side`, each ranks only the other side."""

    cdef const int64_t[::1] indptr
    cdef const int32_t[::1] indices
    cdef const float[:, ::1] vectors, lower, upper  # cell 1 is the root, and cell c has the halves 2c and 2c + 1
    cdef const float[::1] remoteness, least
    cdef const uint8_t[::1] side
    cdef Py_ssize_t n, n_leaves
    cdef bint sided
    cdef int threads

    def __init__(self, graph, vectors, side, int threads):
        self.indptr, self.indices = graph
        self.vectors = vectors
        self.n = len(vectors)
        self.n_leaves = 1 << int((self.n - 1) // LEAF).bit_length()
        self.lower = self.least_in_cells(vectors)
        self.upper = -self.least_in_cells(-vectors)
        self.sided = side is not None
        self.side = side
        self.threads = threads

    cdef least_in_cells(self, values):
        """The least of the nodes' values in each cell; infinity in an empty one."""
        cells = np.full((2 * self.n_leaves, *values.shape[1:]), np.inf, np.float32)
        of_leaves = np.minimum.reduceat(values, np.arange(0, self.n, LEAF))
        first = self.n_leaves
        cells[first : first + len(of_leaves)] = of_leaves
        while first > 1:
            cells[first // 2 : first] = np.minimum(cells[first : 2 * first : 2], cells[first + 1 : 2 * first : 2])
            first //= 2
        return cells

    def pulls(self, remoteness, const int32_t[::1] nodes, float power):
        """The pull on every node from the rankings of these `nodes`, and the average precision of each of those.

        A neighbour and a rival pull with what an exchange of their places is worth, times ``ratio ** -power``, where
        the ratio is that of the greater farness to the lesser.
        """
        cdef Py_ssize_t row, length
        cdef int thread, threads = team(self.threads, 5e3 * nodes.shape[0])
        cdef uint8_t[:, ::1] heaps = np.empty((threads, (self.n + 2 * self.n_leaves) * sizeof(Entry)), np.uint8)
        cdef uint8_t[:, ::1] rankings = np.empty((threads, self.n * sizeof(Entry)), np.uint8)
        cdef uint8_t[:, ::1] linked = np.zeros((threads, self.n), np.uint8)
        cdef int64_t[:, ::1] pulls = np.zeros((threads, self.n), np.int64)
        cdef double[::1] precision = np.zeros(nodes.shape[0])
        self.remoteness = remoteness
        self.least = self.least_in_cells(remoteness)
        for row in prange(nodes.shape[0], nogil=True, schedule="dynamic", chunksize=16, num_threads=threads):
            thread = threadid()
            self.mark_neighbours(nodes[row], &linked[thread, 0], True)
            length = self.rank(nodes[row], &linked[thread, 0], <Entry *> &heaps[thread, 0],
                               <Entry *> &rankings[thread, 0])
            precision[row] = judge(<Entry *> &rankings[thread, 0], length, &linked[thread, 0],
                                   self.degree(nodes[row]), power, &pulls[thread, 0])
            self.mark_neighbours(nodes[row], &linked[thread, 0], False)
        return np.sum(pulls, axis=0) / <double> PULL_UNIT, np.asarray(precision)

    cdef inline Py_ssize_t degree(self, int32_t node) noexcept nogil:
        return self.indptr[node + 1] - self.indptr[node]

    cdef void mark_neighbours(self, int32_t node, uint8_t *linked, bint value) noexcept nogil:
        cdef int64_t link
        for link in range(self.indptr[node], self.indptr[node + 1]):
            linked[self.indices[link]] = value

    cdef Py_ssize_t rank(self, int32_t node, const uint8_t *linked, Entry *heap, Entry *ranking) noexcept nogil:
        """List the nearest others in order, and return their number. In the heap, a cell has a negative number."""
        cdef Py_ssize_t width = self.vectors.shape[1], size = 0, length = 0, cell, first, other
        cdef Py_ssize_t unseen = self.degree(node), depth = LEAST_DEPTH + DEPTH_PER_LINK * unseen
        cdef const float *here = &self.vectors[node, 0]
        cdef Entry entry
        push(heap, &size, 0, -1)
        while size > 0 and length < depth:
            entry = pop(heap, &size)
            if entry.node >= 0:
                ranking[length] = entry
                length += 1
                unseen -= linked[entry.node]
                if unseen == 0:
                    depth = min(depth, length + WINDOW)
            elif -entry.node < self.n_leaves:
                for cell in range(-2 * entry.node, -2 * entry.node + 2):
                    if self.least[cell] < INFINITY:
                        push(heap, &size, self.least_farness(cell, here), -cell)
            else:
                first = (-entry.node - self.n_leaves) * LEAF
                for other in range(first, min(first + LEAF, self.n)):
                    if other == node or (self.sided and self.side[other] == self.side[node]):
                        continue
                    push(heap, &size, self.remoteness[other] * squared_chord(&self.vectors[other, 0], here, width),
                         other)
        return length

    cdef inline float least_farness(self, Py_ssize_t cell, const float *here) noexcept nogil:
        cdef float total = 0, gap
        cdef Py_ssize_t axis
        for axis in range(self.vectors.shape[1]):
            gap = max(self.lower[cell, axis] - here[axis], here[axis] - self.upper[cell, axis], <float> 0)
            total += gap * gap
        return total * self.least[cell]


cdef double judge(const Entry *ranking, Py_ssize_t length, const uint8_t *linked, Py_ssize_t degree, float power,
                  int64_t *pulls) noexcept nogil:
    """Add the pulls of one ranking, and return its average precision."""
    cdef Py_ssize_t place, rival, hits = 0
    cdef double total = 0
    cdef float worth, ratio
    for place in range(length):
        if not linked[ranking[place].node]:
            continue
        hits += 1
        total += hits / (place + 1.0)
        for rival in range(max(place - WINDOW, 0), min(place + WINDOW + 1, length)):
            if linked[ranking[rival].node]:
                continue
            worth = hits / ((place + 1.0) * (rival + 1.0) * degree)
            ratio = ranking[max(place, rival)].key / ranking[min(place, rival)].key
            prefer(pulls, ranking[place].node, ranking[rival].node, worth * powf(ratio, -power))
    return total / max(degree, 1)

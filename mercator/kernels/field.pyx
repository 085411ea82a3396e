"""Nodes on the circle, with sums over all of them in about k log N terms: the far-field sum.

The nodes are the leaves of a 16-ary tree in circle order. From far enough away, a cell of the tree
acts as a few equal nodes at its centre of mass. ``lanes/far_field.h`` holds the arithmetic.
"""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.math cimport M_LOG2E, fabs, log, log2f, sqrtf
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from mercator.kernels.circle cimport on_circle, separation
from mercator.kernels.openmp cimport team
from mercator.kernels.simd cimport ABSENT, FAN, LEAST_SEPARATION, Probe, Row, Sums, active_loops

import numpy as np

cdef double PRODUCT_LIMIT = 1e200
cdef Py_ssize_t NODES_BETWEEN_SIGNALS = 32_768


cdef class Field:
    """A network with positions `x` in [0, N) and strengths ``ln a``.

    A cell is summed as one term beyond `opening` times its extent, provided that this errs by less
    than `tolerance` expected links. `care` tightens both with the square root of a node's degree,
    which keeps the absolute error of a hub's sums as small as a leaf's.
    """

    def __init__(self, indptr, indices, x, strength, double beta, *, double opening, double tolerance,
                 double care, int threads):
        self.indptr, self.indices = indptr, indices
        self.n, self.threads, self.loops = len(x), threads, active_loops()
        self.opening, self.care = opening * max(1, beta / 4), care  # a steep law needs narrower cells
        self.tree.length, self.tree.beta, self.tree.tolerance = self.n, beta, np.log2(tolerance)
        self.x, self.log_a = np.empty((2, self.n))
        self.power = np.empty(self.n, np.float32)
        self.order = np.arange(self.n, dtype=np.int32)
        self.rank, self.spare = np.empty((2, self.n), np.int32)
        self.capacity = self.n // FAN + 2 * FAN
        self.queues = np.empty((threads, 2 * self.capacity), np.int32)
        self.storage = []
        cdef Py_ssize_t cells = self.n
        cdef int level = 0
        while level == 0 or cells > 1:
            allocate_level(self, level, cells)
            cells, level = (cells + FAN - 1) // FAN, level + 1
        self.tree.levels = level
        self.place(x, strength)

    @property
    def positions(self):
        return np.array(self.x)

    @property
    def strengths(self):
        return np.array(self.log_a)

    @property
    def circle_order(self):
        return np.array(self.order)

    def place(self, const double[::1] x, const double[::1] strength):
        """Put every node at a new position and strength. This is quickest if the order holds."""
        cdef Py_ssize_t i
        cdef bint in_order = True
        if x.shape[0] != self.n or strength.shape[0] != self.n:
            raise ValueError("one position and one strength for each node are needed")
        with nogil:
            for i in prange(self.n, num_threads=team(self.threads, 3 * self.n), schedule="static"):
                self.x[i] = on_circle(x[i], self.n)
                self.log_a[i] = strength[i]
                self.power[i] = strength[i] * M_LOG2E
            for i in range(1, self.n):
                if self.x[self.order[i]] < self.x[self.order[i - 1]]:
                    in_order = False
                    break
        if not in_order:
            self.order = np.argsort(self.x, kind="stable").astype(np.int32)
        with nogil:
            self.build()

    def sums(self):
        """Five rows with a column for each node.

        They are its share of -ln L (half of each of its pairs), its expected degree, the derivative
        of that in its strength, the pair terms used, and the derivative of -ln L in its position.
        """
        cdef double[:, ::1] out = np.empty((5, self.n))
        cdef Py_ssize_t first = 0, last, place
        while first < self.n:
            last = min(first + NODES_BETWEEN_SIGNALS, self.n)
            for place in prange(first, last, nogil=True, num_threads=team(self.threads, 400 * self.n),
                                schedule="dynamic", chunksize=64):
                self.sum_node(self.order[place], threadid(), out)
            PyErr_CheckSignals()
            first = last
        return np.asarray(out)

    def probe(self, const double[::1] x, const double[::1] strength):
        """The first three rows of `sums`, for further nodes with no link. The cost is that of all their pairs."""
        cdef double[:, ::1] out = np.empty((3, x.shape[0]))
        cdef Py_ssize_t i
        cdef Probe probe
        cdef Sums sums
        probe.opening, probe.care, probe.skip = self.opening, 0, -1
        for i in range(x.shape[0]):
            probe.position, probe.power = x[i], strength[i] * M_LOG2E
            self.loops.survey(&self.tree, &probe, &self.queues[0, 0], self.capacity, &sums)
            out[0, i], out[1, i], out[2, i] = sums.cost, sums.degree, sums.curvature
            PyErr_CheckSignals()
        return np.asarray(out)

    cdef void sum_node(self, int32_t node, int thread, double[:, ::1] out) noexcept nogil:
        cdef Sums sums
        cdef int64_t link
        cdef int32_t other
        cdef double d, product = 1, log_lengths = 0, pull = 0, strengths = 0
        self.survey(node, self.x[node], thread, &sums)
        for link in range(self.indptr[node], self.indptr[node + 1]):
            other = self.indices[link]
            d = separation(self.x[node], self.x[other], self.n)
            pull += d / max(d * d, LEAST_SEPARATION * LEAST_SEPARATION)
            strengths += self.log_a[node] + self.log_a[other]
            product *= max(fabs(d), LEAST_SEPARATION)  # one logarithm serves many links
            if not 1 / PRODUCT_LIMIT < product < PRODUCT_LIMIT:
                log_lengths += log(product)
                product = 1
        out[0, node] = (sums.cost + self.tree.beta * (log_lengths + log(product)) - strengths) / 2
        out[1, node] = sums.degree
        out[2, node] = sums.curvature
        out[3, node] = sums.terms
        out[4, node] = sums.slope + self.tree.beta * pull

    cdef void survey(self, int32_t node, double position, int thread, Sums *sums) noexcept nogil:
        """Sum over all other nodes, as if `node` stood at `position` and had no link."""
        cdef Probe probe
        cdef float care = self.care * sqrtf(self.indptr[node + 1] - self.indptr[node])
        probe.position, probe.power, probe.skip = position, self.power[node], self.rank[node]
        probe.opening, probe.care = self.opening, 0
        if care > 1:
            probe.opening, probe.care = self.opening * care, log2f(care)
        self.loops.survey(&self.tree, &probe, &self.queues[thread, 0], self.capacity, sums)

    cdef int commit(self, const int32_t[::1] nodes, object position, object strength) except -1:
        """Move some nodes, by merging them back into the order of the others."""
        cdef const double[::1] new_x = position, new_strength = strength
        cdef const Py_ssize_t[::1] arrivals = np.argsort(position, kind="stable")
        cdef Py_ssize_t i, place, arrived = 0, filled = 0, count = nodes.shape[0]
        cdef int32_t node
        with nogil:
            for i in range(count):
                node = nodes[i]
                self.x[node], self.log_a[node] = new_x[i], new_strength[i]
                self.power[node] = new_strength[i] * M_LOG2E
                self.order[self.rank[node]] = -1
            for place in range(self.n):
                node = self.order[place]
                if node < 0:
                    continue
                while arrived < count and new_x[arrivals[arrived]] < self.x[node]:
                    self.spare[filled] = nodes[arrivals[arrived]]
                    filled, arrived = filled + 1, arrived + 1
                self.spare[filled] = node
                filled += 1
            for i in range(arrived, count):
                self.spare[filled + i - arrived] = nodes[arrivals[i]]
            memcpy(&self.order[0], &self.spare[0], self.n * sizeof(int32_t))
            self.build()
        return 0

    cdef void build(self) noexcept nogil:
        cdef Py_ssize_t index, rows = (self.n + FAN - 1) // FAN, stride = FAN
        cdef int level
        for level in range(self.tree.levels):
            for index in range((self.n + stride - 1) // stride):
                self.tree.origins[level][index] = self.x[self.order[index * stride]]
            stride *= FAN
        for index in prange(rows, num_threads=team(self.threads, 10 * self.n), schedule="static"):
            self.fill_leaf(index)
        for level in range(1, self.tree.levels - 1):
            rows = (rows + FAN - 1) // FAN
            for index in range(rows):
                self.loops.summarise(&self.tree, level, index)

    cdef void fill_leaf(self, Py_ssize_t index) noexcept nogil:
        cdef Row *row = self.tree.rows[0] + index
        cdef Py_ssize_t cell
        cdef int32_t node
        cdef double offset
        for cell in range(min(<Py_ssize_t> FAN, self.n - index * FAN)):
            node = self.order[index * FAN + cell]
            self.rank[node] = index * FAN + cell
            offset = self.x[node] - self.tree.origins[0][index]
            row.offset[cell] = offset
            row.residue[cell] = offset - row.offset[cell]
            row.power[cell], row.count[cell] = self.power[node], 1
        if self.tree.levels > 1:
            self.loops.summarise(&self.tree, 0, index)


cdef allocate_level(Field field, int level, Py_ssize_t cells):
    """Rows for `cells` cells, aligned to a cache line. Cells past the last are empty, and never open."""
    cdef Py_ssize_t cell, rows = (cells + FAN - 1) // FAN
    cdef uint8_t[::1] memory = np.zeros(rows * sizeof(Row) + 64, np.uint8)
    cdef double[::1] origins = np.zeros(rows)
    field.storage += [memory, origins]
    field.tree.rows[level] = <Row *> &memory[(64 - <size_t> &memory[0] % 64) % 64]
    field.tree.origins[level] = &origins[0]
    cdef Row *last = field.tree.rows[level] + rows - 1
    for cell in range(cells - (rows - 1) * FAN, FAN):
        last.power[cell] = last.loud[cell] = last.peak[cell] = ABSENT
        last.cube[cell] = 3 * ABSENT

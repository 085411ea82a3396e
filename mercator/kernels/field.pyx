"""Nodes on the circle, with sums over all of them in about k log N terms: the far-field sum.

The nodes are the leaves of a 16-ary tree in circle order. From far enough away, a cell of the tree
acts as a few equal nodes at its centre of mass. ``lanes/far_field.h`` holds the arithmetic.
"""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.math cimport M_LOG2E, fabs, log, log2f, sqrtf
from libc.stdint cimport int32_t, int64_t, uint8_t

from mercator.kernels.cache cimport LEAD, aligned_zeros, prefetch
from mercator.kernels.circle cimport on_circle, separation
from mercator.kernels.openmp cimport team
from mercator.kernels.roles cimport by_node, by_role, partner, plays
from mercator.kernels.simd cimport (
    ABSENT, FAN, LEAST_SEPARATION, PROBES, Probe, Row, Sums, active_loops, empty_cell, reach_bound,
)

import numpy as np

cdef enum:
    PART = 16_384  # nodes that one thread merges

# A cell is faint if a probe expects fewer links into it than this many tolerances. Its error is a small part of those.
cdef double FAINT = 4
cdef double PRODUCT_LIMIT = 1e200
cdef Py_ssize_t NODES_BETWEEN_SIGNALS = 32_768
cdef Py_ssize_t GROUPS_IN_A_RUN = 4  # of PROBES nodes, that a thread takes at once


cdef class Field:
    """A network with positions `x` in [0, N) and strengths ``ln a``, in one role or two.

    A cell is summed as one term if that errs by less than `tolerance` expected links, and if it is either faint or
    farther than `opening` times its extent. `care` tightens both with the square root of a node's degree,
    which keeps the absolute error of a hub's sums as small as a leaf's.
    """

    def __init__(self, indptr, indices, x, strength, double beta, *, double opening, double tolerance,
                 double care, int threads):
        self.indptr, self.indices = indptr, indices
        self.n, self.threads, self.loops = len(x), threads, active_loops()
        self.beta, self.roles = beta, len(by_role(strength))
        if self.indptr.shape[0] != self.roles * self.n + 1 or self.roles > 2:
            raise ValueError("the graph needs a row for each role of each node")
        self.opening, self.care = opening * max(1, beta / 4), care  # a steep law needs narrower cells
        self.x, self.log_a = np.empty(self.n), np.empty((self.roles, self.n))
        self.power = np.empty((self.roles, self.n), np.float32)
        self.order = np.arange(self.n, dtype=np.int32)
        self.rank, self.spare = np.empty((2, self.n), np.int32)
        most_visits = PROBES * (self.n // FAN + 2 * FAN)  # to one level; only the pages that are used are ever touched
        self.queues = np.empty((threads, 2 * most_visits), np.int32)
        self.storage = []
        for role in range(self.roles):
            allocate_tree(self, &self.trees[<int> role], tolerance)
        self.place(x, strength)

    @property
    def positions(self):
        return np.array(self.x)

    @property
    def strengths(self):
        return by_node(np.array(self.log_a)[None])[0]

    @property
    def circle_order(self):
        return np.array(self.order)

    def place(self, const double[::1] x, strengths):
        """Put every node at a new position and strength. This is quickest if the order holds."""
        cdef Py_ssize_t i
        cdef int role
        cdef Py_ssize_t descents = 0
        cdef const double[:, :] strength = by_role(strengths)
        if x.shape[0] != self.n or strength.shape[0] != self.roles or strength.shape[1] != self.n:
            raise ValueError("one position and one strength for each node are needed")
        with nogil:
            for i in prange(self.n, num_threads=team(self.threads, 3 * self.n), schedule="static"):
                self.x[i] = on_circle(x[i], self.n)
                for role in range(self.roles):
                    self.log_a[role, i] = strength[role, i]
                    self.power[role, i] = strength[role, i] * M_LOG2E
            for i in prange(1, self.n, num_threads=team(self.threads, 3 * self.n), schedule="static"):
                descents += self.x[self.order[i]] < self.x[self.order[i - 1]]
        if descents:
            self.order = np.argsort(self.x, kind="stable").astype(np.int32)
        with nogil:
            self.build()

    def sums(self, wanted=None):
        """Five rows, each in the shape of the strengths.

        They are its share of -ln L (half of each of its pairs), its expected degree, the derivative
        of that in its strength, the pair terms used, and the derivative of -ln L in its position.
        The sums of a node that is not `wanted` are left at zero.
        """
        cdef double[:, :, ::1] out = (np.empty if wanted is None else np.zeros)((5, self.roles, self.n))
        order = np.asarray(self.order)
        cdef const int32_t[::1] nodes = order if wanted is None else order.compress(wanted[order])
        cdef int role
        cdef Py_ssize_t first = 0, last, place, count = nodes.shape[0]
        while first < count:
            last = min(first + NODES_BETWEEN_SIGNALS, count)
            for place in prange(first, last, PROBES, nogil=True, num_threads=team(self.threads, 400 * self.n),
                                schedule="dynamic", chunksize=GROUPS_IN_A_RUN):
                for role in range(self.roles):
                    self.sum_nodes(&nodes[place], min(<Py_ssize_t> PROBES, last - place), role, threadid(), out)
            PyErr_CheckSignals()
            first = last
        return by_node(np.asarray(out))

    def probe(self, const double[::1] x, strengths):
        """The first three rows of `sums`, for further nodes with no link. The cost is that of all their pairs."""
        cdef const double[:, :] strength = by_role(strengths)
        cdef double[:, :, ::1] out = np.zeros((3, self.roles, x.shape[0]))
        cdef Py_ssize_t i
        cdef int role
        cdef Probe probe
        cdef Sums sums
        for i in range(x.shape[0]):
            for role in range(self.roles):
                aim(self, &probe, x[i], strength[role, i] * M_LOG2E, 0)
                self.survey_from(&probe, 1, role, 0, &sums)
                out[0, role, i], out[1, role, i], out[2, role, i] = sums.cost, sums.degree, sums.curvature
            PyErr_CheckSignals()
        return by_node(np.asarray(out))

    cdef void sum_nodes(self, const int32_t *nodes, int count, int role, int thread,
                        double[:, :, ::1] out) noexcept nogil:
        """The rows of `sums` for up to PROBES nodes."""
        cdef double positions[PROBES]
        cdef Sums sums[PROBES]
        cdef int32_t i, node
        for i in range(PROBES):
            positions[i] = self.x[nodes[min(i, count - 1)]]
        self.survey(nodes, positions, count, role, thread, sums)
        for i in range(count):
            node = nodes[i]
            self.add_links(node, role, &sums[i])
            out[0, role, node] = sums[i].cost / 2
            out[1, role, node] = sums[i].degree
            out[2, role, node] = sums[i].curvature
            out[3, role, node] = sums[i].terms
            out[4, role, node] = sums[i].slope

    cdef void add_links(self, int32_t node, int role, Sums *sums) noexcept nogil:
        """Correct a node's cost and slope, which counted its links as absent: each link takes off its log-odds."""
        cdef int64_t link, row = <int64_t> node * self.roles + role
        cdef int64_t last_link = self.indices.shape[0] - 1
        cdef int32_t other, later
        cdef const double *theirs = &self.log_a[partner(role, self.roles), 0]
        cdef double d, product = 1, log_lengths = 0, pull = 0, strengths = 0
        for link in range(self.indptr[row], self.indptr[row + 1]):
            later = self.indices[min(link + LEAD, last_link)]
            prefetch(&self.x[later])
            prefetch(&theirs[later])
            other = self.indices[link]
            d = separation(self.x[node], self.x[other], self.n)
            pull += d / max(d * d, LEAST_SEPARATION * LEAST_SEPARATION)
            strengths += self.log_a[role, node] + theirs[other]
            product *= max(fabs(d), LEAST_SEPARATION)  # one logarithm serves many links
            if not 1 / PRODUCT_LIMIT < product < PRODUCT_LIMIT:
                log_lengths += log(product)
                product = 1
        sums.cost += self.beta * (log_lengths + log(product)) - strengths
        sums.slope += self.beta * pull

    cdef void survey(self, const int32_t *nodes, const double *positions, int count, int role, int thread,
                     Sums *sums) noexcept nogil:
        """For up to PROBES nodes, the sums over all others, as if each stood at its position and had no link."""
        cdef Probe probes[PROBES]
        cdef int64_t i, row
        if count <= 0:
            return
        for i in range(count):
            row = <int64_t> nodes[i] * self.roles + role
            aim(self, &probes[i], positions[i], self.power[role, nodes[i]], self.indptr[row + 1] - self.indptr[row])
            probes[i].skip = self.rank[nodes[i]]
        self.survey_from(probes, count, role, thread, sums)

    cdef void survey_from(self, const Probe *probes, int count, int role, int thread, Sums *sums) noexcept nogil:
        """The sums of these probes in one role. They are zero for a probe that lacks the role."""
        cdef const Tree *tree = &self.trees[partner(role, self.roles)]
        self.loops.survey(tree, probes, count, &self.queues[thread, 0], self.queues.shape[1] // 2, sums)

    cdef int commit(self, const int32_t[::1] nodes, const double[::1] new_x, const double[:, :] strength) except -1:
        """Move some nodes, by merging them back into the order of the others."""
        if not nodes.shape[0]:
            return 0
        cdef const Py_ssize_t[::1] arrivals = np.argsort(new_x, kind="stable")
        cdef Py_ssize_t i, part, parts = (self.n + PART - 1) // PART, count = nodes.shape[0]
        cdef int32_t node
        cdef int role
        cdef Py_ssize_t[:, ::1] plan = np.zeros((parts + 1, 3), np.intp)
        with nogil:
            for i in range(count):
                plan[self.rank[nodes[i]] // PART + 1, 2] -= 1
            i = 0
            for part in range(1, parts + 1):  # a part takes the arrivals up to where the next one starts
                plan[part, 0] = min(part * PART, self.n)
                while i < count and (part == parts or new_x[arrivals[i]] < self.x[self.order[plan[part, 0]]]):
                    i += 1
                plan[part, 1] = i
                plan[part, 2] += plan[part - 1, 2] + plan[part, 0] - plan[part - 1, 0] + i - plan[part - 1, 1]
            for i in prange(count, num_threads=team(self.threads, 10 * count), schedule="static"):
                node = nodes[i]
                self.x[node], self.order[self.rank[node]] = new_x[i], -1
                for role in range(self.roles):
                    self.log_a[role, node], self.power[role, node] = strength[role, i], strength[role, i] * M_LOG2E
            for part in prange(parts, num_threads=team(self.threads, 3 * self.n), schedule="static"):
                self.merge(&plan[part, 0], &plan[part + 1, 0], &nodes[0], &arrivals[0])
        self.order, self.spare = self.spare, self.order
        with nogil:
            self.build()
        return 0

    cdef void merge(self, const Py_ssize_t *start, const Py_ssize_t *end, const int32_t *nodes,
                    const Py_ssize_t *arrivals) noexcept nogil:
        """One part, whose bounds are places in the old order, among the arrivals, and in the new order."""
        cdef Py_ssize_t place, arrived = start[1], filled = start[2]
        cdef int32_t node
        for place in range(start[0], end[0]):
            node = self.order[place]
            if node < 0:
                continue
            while arrived < end[1] and self.x[nodes[arrivals[arrived]]] < self.x[node]:
                self.spare[filled] = nodes[arrivals[arrived]]
                filled, arrived = filled + 1, arrived + 1
            self.spare[filled] = node
            filled += 1
        for place in range(arrived, end[1]):
            self.spare[filled + place - arrived] = nodes[arrivals[place]]

    cdef void build(self) noexcept nogil:
        cdef Py_ssize_t index, rows, stride
        cdef int level, role
        for role in range(self.roles):
            rows, stride = (self.n + FAN - 1) // FAN, FAN
            for level in range(1, self.trees[role].levels):
                stride *= FAN
                for index in range((self.n + stride - 1) // stride):
                    self.trees[role].origins[level][index] = self.x[self.order[index * stride]]
            for index in prange(rows, num_threads=team(self.threads, 10 * self.n), schedule="static"):
                self.fill_leaf(role, index)
            for level in range(1, self.trees[role].levels - 1):
                rows = (rows + FAN - 1) // FAN
                for index in range(rows):
                    self.loops.summarise(&self.trees[role], level, index)

    cdef void fill_leaf(self, int role, Py_ssize_t index) noexcept nogil:
        cdef Tree *tree = &self.trees[role]
        cdef Row *row = tree.rows[0] + index
        cdef Py_ssize_t cell
        cdef int32_t node
        cdef double offset
        tree.origins[0][index] = self.x[self.order[index * FAN]]
        for cell in range(min(<Py_ssize_t> FAN, self.n - index * FAN)):
            node = self.order[index * FAN + cell]
            self.rank[node] = index * FAN + cell
            offset = self.x[node] - tree.origins[0][index]
            row.offset[cell] = offset
            row.residue[cell] = offset - row.offset[cell]
            row.power[cell], row.count[cell] = max(self.power[role, node], ABSENT), plays(self.power[role, node])
        if tree.levels > 1:
            self.loops.summarise(tree, 0, index)


cdef inline void aim(Field field, Probe *probe, double position, float power, int64_t degree) noexcept nogil:
    """Set up a probe that skips no node."""
    cdef float squared_care = field.care * field.care * degree
    probe.position, probe.power, probe.skip = position, power, -1
    probe.opening, probe.care = field.opening, 0
    if squared_care > 1:
        probe.opening, probe.care = field.opening * sqrtf(squared_care), log2f(squared_care) / 2
    probe.reach = reach_bound(power + probe.care, field.beta)


cdef allocate_tree(Field field, Tree *tree, double tolerance):
    """Rows that are aligned to a cache line. Cells past the last are empty."""
    cdef Py_ssize_t cell, rows, cells = field.n
    cdef uint8_t[::1] memory
    cdef double[::1] origins
    tree.length, tree.beta, tree.levels = field.n, field.beta, 0
    tree.tolerance, tree.neglect = np.log2(tolerance), np.log2(FAINT * tolerance)
    while tree.levels == 0 or cells > 1:
        rows = (cells + FAN - 1) // FAN
        memory, origins = aligned_zeros(rows * sizeof(Row), np.uint8), np.zeros(rows)
        field.storage += [memory, origins]
        tree.rows[tree.levels] = <Row *> &memory[0]
        tree.origins[tree.levels] = &origins[0]
        for cell in range(cells - (rows - 1) * FAN, FAN):
            empty_cell(tree.rows[tree.levels] + rows - 1, cell)
        cells, tree.levels = rows, tree.levels + 1

"""Nodes on a sphere, with sums over all of them by a sampled tree: the sphere's far-field sum.

A cell of the tree into which a node expects few links is replaced by one member, drawn in proportion to its ``a``, and
any pair with low odds is kept only by chance. The sums are unbiased, and they depend on `key` alone. ``lanes/cloud.h``
holds the arithmetic.
"""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.math cimport M_LOG2E, log
from libc.stdint cimport int32_t, int64_t, uint64_t

from mercator.kernels.cache cimport LEAD, prefetch
from mercator.kernels.cells cimport Cells
from mercator.kernels.draws cimport stream
from mercator.kernels.grading cimport Grading
from mercator.kernels.openmp cimport team
from mercator.kernels.roles cimport by_node, by_role, partner, plays
from mercator.kernels.simd cimport (
    DRAWS, FAN, MAX_AXES, POWER_COLUMN, SOFT_COLUMN,
    Group, Lists, Loops, Source, Sources, Spokes, Totals, active_loops,
)

import numpy as np

cdef Py_ssize_t TERMS_BETWEEN_SIGNALS = 1_000_000_000  # if every pair were summed
cdef Py_ssize_t LEAST_GROUPS = 2048  # between two signals
cdef Py_ssize_t GROUPS_IN_A_RUN = 4  # that a thread takes at once; they share most of their sources
cdef Py_ssize_t SOURCE_WORDS = sizeof(Source) // sizeof(int32_t)
cdef Py_ssize_t MOST_VECTORS = FAN // 4  # in a group, with the narrowest instruction set; each has its own sources


cdef class Cloud:
    """A network with unit vectors `points` and strengths ``ln a`` in one role or two, on a sphere of this `radius`.

    A node opens each cell that could put its expected degree out by more than its `tolerance`. A pair whose odds
    are below `pair_share` of that is kept by chance.
    """

    cdef public uint64_t key
    cdef public double looseness  # the logarithm, to base 2, of a factor on every tolerance
    cdef public Grading grading  # of the links' weights, or None. Only `forces` heeds it
    cdef const Loops *loops
    cdef list trees
    cdef object points
    cdef Py_ssize_t n, most_cells
    cdef int threads, roles, axes
    cdef double offset
    cdef const int64_t[::1] indptr
    cdef const int32_t[::1] indices
    cdef const double[::1] care
    cdef int32_t[:, ::1] scratch  # a row for each thread

    def __init__(self, indptr, indices, points, strength, double beta, double radius, *, tolerance, double pair_share,
                 int threads):
        self.indptr, self.indices = indptr, indices
        self.care = -np.log2(tolerance)
        self.n = len(points)
        self.axes = points.shape[1]
        self.roles = len(by_role(strength))
        if self.axes > MAX_AXES or self.indptr.shape[0] != self.roles * self.n + 1:
            raise ValueError(f"it takes at most {MAX_AXES} coordinates, and a row for each role of each node")
        self.threads = threads
        self.loops = active_loops()
        self.offset = beta / 2 * log(radius)  # the loops work in angles
        self.trees = [Cells(in_role, self.axes, beta, radius, pair_share, threads) for in_role in by_role(strength)]
        self.most_cells = FAN * (max((<Cells> tree).tree.n_rows for tree in self.trees) + 2)
        self.scratch = np.empty((threads, self.scratch_size()), np.int32)
        self.arrange(points, strength)
        for role, tree in enumerate(self.trees):
            lacks_role = np.less((<Cells> tree).rank, 0)
            if np.diff(indptr)[role::self.roles][lacks_role].any():
                raise ValueError("a node has a link in a role that it lacks")
        self.place(points, strength)

    @property
    def positions(self):
        return np.array(self.points)

    def arrange(self, points, strength):
        """Sort the nodes into cells afresh; `place` must follow. A stale order costs terms, but adds no bias."""
        for tree, in_role in zip(self.trees, by_role(strength)):
            (<Cells> tree).arrange(points, in_role)

    def place(self, points, strength, softness=None):
        """Put every node at a new point and strength.

        `forces` adds to a pair's squared distance its squared reach, times the `softness` of both nodes.
        """
        if points.shape != (self.n, self.axes) or by_role(strength).shape != (self.roles, self.n):
            raise ValueError("one point and one strength for each node are needed")
        self.points = points
        for role, in_role in enumerate(by_role(strength - self.offset)):
            (<Cells> self.trees[role]).place(points, in_role, softness, self.key ^ role)

    def sums(self, wanted=None):
        """The first four rows of the circle's `Field.sums`: cost, expected degree, curvature and terms."""
        return self.survey(None, wanted)

    def forces(self):
        """The gradient of the softened -ln L, and `sums` with each point's rough stiffness in place of the cost."""
        gradient = np.zeros((self.n, self.axes))
        return gradient, self.survey(gradient, None)

    def probe(self, const double[:, ::1] points, strengths):
        """The first three rows of `sums`, for further nodes with no link. The cost is that of all their pairs."""
        cdef const double[:, :] strength = by_role(strengths)
        cdef Py_ssize_t first, lane, axis, i, role, size = points.shape[0]
        cdef double[:, :, ::1] out = np.zeros((3, self.roles, size))
        cdef float care = np.median(self.care)
        cdef Cells partners
        cdef Group group
        cdef Sources sources
        cdef Totals totals
        group.draw, group.start = 0, 0
        for role in range(self.roles):
            partners = self.trees[partner(role, self.roles)]
            for first in range(0, size, FAN):
                for lane in range(FAN):
                    i = min(first + lane, size - 1)
                    for axis in range(self.axes):
                        group.place[axis][lane] = points[i, axis]
                    group.power[lane] = (strength[role, i] - self.offset) * M_LOG2E
                    group.soft[lane] = 0
                    group.own[lane] = -1  # it is not in the tree
                    group.alert[lane] = group.power[lane] + care
                sources = self.sources_of(partners, &group, 0)
                self.loops.sum_cloud(&partners.tree, &group, &sources, &totals, False)
                for i in range(first, min(first + FAN, size)):
                    if plays(strength[role, i]):
                        out[0, role, i], out[1, role, i] = totals.cost[i - first], totals.degree[i - first]
                        out[2, role, i] = totals.curvature[i - first]
                PyErr_CheckSignals()
        return by_node(np.asarray(out))

    cdef survey(self, double[:, ::1] gradient, wanted):
        """The sums of the `wanted` nodes or of all, in groups of FAN, and their `gradient` if that is given."""
        cdef double[:, :, ::1] out = np.zeros((4, self.roles, self.n))
        cdef double *slopes = NULL if gradient is None else &gradient[0, 0]
        cdef Py_ssize_t first, last, group, groups
        cdef const Py_ssize_t[::1] starts
        cdef Cells cells, partners
        cdef int role
        for role in range(self.roles):
            cells = self.trees[role]
            partners = self.trees[partner(role, self.roles)]
            every = np.arange(0, cells.n, FAN)
            starts = every if wanted is None else every[np.logical_or.reduceat(wanted[cells.order], every)]
            first, groups = 0, starts.shape[0]
            while first < groups:
                last = min(first + max(TERMS_BETWEEN_SIGNALS // (FAN * self.n), LEAST_GROUPS), groups)
                for group in prange(first, last, nogil=True, num_threads=team(self.threads, 500 * self.n),
                                    schedule="dynamic", chunksize=GROUPS_IN_A_RUN):
                    self.sum_group(cells, partners, role, starts[group], threadid(), out, slopes)
                PyErr_CheckSignals()
                first = last
        return by_node(np.asarray(out))

    cdef void sum_group(self, Cells cells, Cells partners, int role, int32_t first, int thread,
                        double[:, :, ::1] out, double *gradient) noexcept nogil:
        """The sums of the FAN nodes from place `first` in `cells`, over the tree of their `partners`."""
        cdef Group group
        cdef Sources sources
        cdef Spokes spokes
        cdef Totals totals
        cdef int64_t link
        cdef bint moving = gradient != NULL
        cdef int32_t lane, node, axis, axes = self.axes, size = min(<Py_ssize_t> FAN, cells.n - first)
        self.fill_group(cells, partners, role, first, &group)
        self.find_spokes(&cells.order[first], size, role, partners, &spokes)
        for lane in range(size):  # these lie far apart in memory, and arrive during the walk
            node = cells.order[first + lane]
            prefetch(spokes.neighbours + spokes.first[lane])
            for axis in range(4):
                prefetch(&out[axis, role, node])
            if moving:
                prefetch(gradient + <Py_ssize_t> node * axes)
        sources = self.sources_of(partners, &group, thread)
        for lane in range(size):  # and these arrive during the sum
            for link in range(spokes.first[lane], min(spokes.last[lane], spokes.first[lane] + LEAD)):
                prefetch(spokes.rank + spokes.neighbours[link])
        self.loops.sum_cloud(&partners.tree, &group, &sources, &totals, moving)
        self.loops.sum_spokes(&partners.tree, &group, &spokes, &totals, moving)
        for lane in range(size):
            node = cells.order[first + lane]
            out[0, role, node] = totals.stiffness[lane] if moving else totals.cost[lane] / 2
            out[1, role, node], out[2, role, node] = totals.degree[lane], totals.curvature[lane]
            out[3, role, node] = sources.counts[lane]
            for axis in range(axes if moving else 0):
                gradient[<Py_ssize_t> node * axes + axis] -= totals.force[axis][lane]

    cdef void fill_group(self, Cells cells, Cells partners, int role, int32_t first, Group *group) noexcept nogil:
        """The FAN nodes from place `first`. If fewer are left, the last one fills the spare lanes."""
        cdef int32_t lane, place, node, axis, axes = self.axes
        cdef int32_t start_of_run = first - first % (FAN * GROUPS_IN_A_RUN)
        group.draw = stream(~self.key, start_of_run) % DRAWS  # a run finds the same members in the cache
        group.start = stream(~self.key, first) >> 32
        for lane in range(FAN):
            place = min(first + lane, cells.n - 1)
            node = cells.order[place]
            for axis in range(axes):
                group.place[axis][lane] = cells.nodes[place, axis]
            group.soft[lane] = cells.nodes[place, axes + SOFT_COLUMN]
            group.power[lane] = cells.nodes[place, axes + POWER_COLUMN]
            group.alert[lane] = group.power[lane] + self.care[node * self.roles + role] - self.looseness
            group.own[lane] = partners.rank[node]

    cdef Py_ssize_t scratch_size(self):
        """The words that `sources_of` shares out, in its order. Only the pages that are used are ever touched."""
        cdef Py_ssize_t most_candidates = self.n + self.most_cells
        cdef Py_ssize_t for_walk = 2 * self.most_cells  # the visited and the opened
        cdef Py_ssize_t for_kept = 3 * most_candidates  # weights, nodes and places
        cdef Py_ssize_t for_sources = MOST_VECTORS * SOURCE_WORDS * most_candidates
        return FAN + for_walk + for_kept + for_sources

    cdef Sources sources_of(self, Cells partners, const Group *group, int thread) noexcept nogil:
        """Draw a group's sources into a thread's scratch row."""
        cdef Lists lists
        cdef Sources sources
        cdef Py_ssize_t most_cells = self.most_cells, most_candidates = self.n + self.most_cells
        sources.counts = &self.scratch[thread, 0]
        lists.visited = sources.counts + FAN
        lists.opened = lists.visited + most_cells
        lists.kept.weights = <float *> (lists.opened + most_cells)
        lists.kept.nodes = <int32_t *> (lists.kept.weights + most_candidates)
        lists.kept.places = lists.kept.nodes + most_candidates
        lists.kept.n_stored = lists.kept.count = 0
        sources.list = <Source *> (lists.kept.places + most_candidates)
        self.loops.find_sources(&partners.tree, group, &lists, &sources)
        return sources

    cdef void find_spokes(self, const int32_t *nodes, int size, int role, Cells partners,
                          Spokes *spokes) noexcept nogil:
        """The links of these nodes in one role. The spare lanes get none."""
        cdef int64_t lane, row
        for lane in range(FAN):
            row = <int64_t> nodes[min(lane, size - 1)] * self.roles + role
            spokes.last[lane] = self.indptr[row + 1]
            spokes.first[lane] = self.indptr[row] if lane < size else spokes.last[lane]
        spokes.neighbours = &self.indices[0] if self.indices.shape[0] else NULL
        spokes.rank, spokes.grades = &partners.rank[0], NULL
        if self.grading is not None and self.indices.shape[0]:
            spokes.grades, spokes.table = &self.grading.grades[0], self.grading.table
            spokes.trust, spokes.pair_offset = self.grading.trust, 2 * self.offset * M_LOG2E

"""Nodes on a sphere, with sums over all of them by a sampled tree: the sphere's far-field sum.

A cell of the tree into which a node expects few links is replaced by one member, drawn in proportion to its ``a``. The
sums are therefore unbiased, and they depend on `key` alone. ``lanes/cloud.h`` holds the arithmetic.
"""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.math cimport M_LN2, M_LOG2E, asin, exp2f, log, log2f, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from mercator.kernels.draws cimport next_bits, stream
from mercator.kernels.grading cimport Grading, slope_of_cuts, slope_of_trend
from mercator.kernels.openmp cimport team
from mercator.kernels.roles cimport by_node, by_role, partner, plays
from mercator.kernels.simd cimport (
    ABSENT, DRAWS, FAN, LARGEST_POWER, LEAST_SEPARATION, MAX_AXES, ROUGH_SLOPE, ROUGH_STRETCH, Cell, CloudTree, Grade,
    Group, Loops, Source, Totals, active_loops,
)

import numpy as np

from mercator.kernels import partition

cdef Py_ssize_t TERMS_BETWEEN_SIGNALS = 100_000_000  # if every pair were summed
cdef Py_ssize_t LEAST_GROUPS = 256  # between two signals


cdef class Cells:
    """The tree of the nodes that have one role. `order` lists them, and `rank` is each one's place there, or -1.

    A row of `nodes` holds a node's coordinates, its ``log2 a``, and its softness times its `reach`. A row of `boxes`
    holds the low corner and then the high corner of the box round a cell. A cell's mass is ``log2`` of its sum of a.
    """

    cdef CloudTree tree
    cdef object members, shape, starts, storage
    cdef Py_ssize_t n
    cdef int threads
    cdef int32_t[::1] order, rank
    cdef float[::1] reach
    cdef float[:, ::1] nodes, boxes

    def __init__(self, const double[:] strength, Py_ssize_t axes, double beta, double radius, int threads):
        cdef Py_ssize_t cell
        cdef uint8_t[::1] present = np.empty(strength.shape[0], np.uint8)
        for cell in range(strength.shape[0]):
            present[cell] = plays(strength[cell])
        self.members = np.flatnonzero(present).astype(np.int32)
        self.threads = threads
        self.n = len(self.members)
        self.rank = np.full(strength.shape[0], -1, np.int32)
        if self.n == 0:
            raise ValueError("each role needs a node")
        self.shape, self.starts = partition.shape(self.n)
        cdef const int32_t[:, ::1] shape = self.shape
        cdef uint8_t[::1] memory = np.zeros(shape.shape[0] * sizeof(Cell), np.uint8)
        self.storage = memory  # keeps the cells alive
        self.reach = np.empty(self.n, np.float32)
        self.nodes = np.empty((self.n, axes + 2), np.float32)
        self.boxes = np.empty((shape.shape[0], 2 * axes), np.float32)
        self.tree.cells = <Cell *> &memory[0]
        self.tree.nodes = &self.nodes[0, 0]
        self.tree.boxes = &self.boxes[0, 0]
        self.tree.axes = axes
        self.tree.beta = beta
        self.tree.least = (LEAST_SEPARATION / radius) ** 2
        for cell in range(shape.shape[0]):
            self.tree.cells[cell].first, self.tree.cells[cell].last = shape[cell, 0], shape[cell, 1]
            self.tree.cells[cell].children = shape[cell, 2]

    cdef arrange(self, points, strength):
        members = self.members
        places = partition.arranged(points[members], strength[members], self.shape, self.starts, self.threads)
        self.order = members[places]
        np.asarray(self.rank)[self.order] = np.arange(self.n, dtype=np.int32)

    cdef place(self, const double[:, ::1] points, const double[:] strength, const double[::1] softness, uint64_t key):
        cdef Py_ssize_t place, axis, cell, low, high, axes = self.tree.axes
        for place in prange(self.n, nogil=True, num_threads=team(self.threads, 30 * self.n), schedule="static"):
            for axis in range(axes):
                self.nodes[place, axis] = points[self.order[place], axis]
            self.nodes[place, axes] = strength[self.order[place]] * M_LOG2E
            self.reach[place] = exp2f(min(max(2 * self.nodes[place, axes] / self.tree.beta, -40), 40))
            self.nodes[place, axes + 1] = 0 if softness is None else softness[self.order[place]] * self.reach[place]
        for low, high in reversed(list(zip(self.starts, self.starts[1:]))):
            for cell in prange(low, high, nogil=True, num_threads=team(self.threads, 150 * (high - low)),
                               schedule="static"):
                self.summarise(cell, key)

    cdef void summarise(self, Py_ssize_t index, uint64_t key) noexcept nogil:
        """Merge a cell's two children, or else its nodes one by one."""
        cdef Cell *cell = self.tree.cells + index
        cdef Cell single
        cdef uint64_t state = stream(key, index)
        cdef int32_t part, draw, axes = self.tree.axes
        cdef float diagonal = 1e-20
        cell.mass = ABSENT
        if cell.children:
            for part in range(cell.children, cell.children + 2):
                self.merge(index, self.tree.cells + part, &self.boxes[part, 0], &self.boxes[part, axes], &state)
        else:
            for part in range(cell.first, cell.last):
                single.mass = self.nodes[part, axes]
                for draw in range(DRAWS):
                    single.drawn[draw] = Source(part, 1)
                self.merge(index, &single, &self.nodes[part, 0], &self.nodes[part, 0], &state)
        diagonal += squared_chord(&self.boxes[index, 0], &self.boxes[index, axes], axes)
        cell.width = log2f(diagonal * self.tree.beta * self.tree.beta / 4) / 2

    cdef void merge(self, Py_ssize_t index, Cell *part, float *low, float *high, uint64_t *state) noexcept nogil:
        """Add `part`, whose box runs from `low` to `high`, to a cell.

        Each drawn member of the cell gives way to that of the part with the part's share of the mass as its chance.
        The weight of whichever is kept is divided by its chance, which keeps the sums unbiased.
        """
        cdef Cell *cell = self.tree.cells + index
        cdef float *box = &self.boxes[index, 0]
        cdef float ratio, share
        cdef int axis, draw, side, axes = self.tree.axes
        cdef uint64_t bits, chance
        cdef float factors[2]
        cdef Source options[2]
        cdef bint empty = cell.mass == ABSENT
        for axis in range(axes):
            box[axis] = low[axis] if empty else min(box[axis], low[axis])
            box[axes + axis] = high[axis] if empty else max(box[axes + axis], high[axis])
        if empty:
            cell.mass, cell.drawn = part.mass, part.drawn
            return
        ratio = exp2f(-abs(part.mass - cell.mass))
        share = (1 if part.mass > cell.mass else ratio) / (1 + ratio)
        cell.mass = max(cell.mass, part.mass) + log2f(1 + ratio)
        bits = next_bits(state)  # a byte for each draw
        chance = <uint64_t> min(max(share * 256 + 0.5, 1), 255)  # out of 256
        factors[0], factors[1] = 256.0 / (256 - chance), 256.0 / chance
        for draw in range(DRAWS):
            options[0], options[1] = cell.drawn[draw], part.drawn[draw]
            side = (bits >> 8 * draw & 255) < chance  # an index, since a random branch cannot be predicted
            cell.drawn[draw] = Source(options[side].node, options[side].weight * factors[side])


cdef class Cloud:
    """A network with unit vectors `points` and strengths ``ln a`` in one role or two, on a sphere of this `radius`.

    A node opens each cell that could put its expected degree out by more than its `tolerance`.
    """

    cdef public uint64_t key
    cdef public Grading grading  # of the links' weights, or None. Only `forces` heeds it
    cdef const Loops *loops
    cdef list trees
    cdef object points
    cdef Py_ssize_t n
    cdef int threads, roles, axes
    cdef double offset
    cdef const int64_t[::1] indptr
    cdef const int32_t[::1] indices
    cdef const double[::1] care
    cdef int32_t[:, ::1] queues
    cdef uint8_t[:, ::1] sources

    def __init__(self, indptr, indices, points, strength, double beta, double radius, *, tolerance, int threads):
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
        self.trees = [Cells(in_role, self.axes, beta, radius, threads) for in_role in by_role(strength)]
        self.queues = np.empty((threads, 2 * self.n + 2), np.int32)
        self.sources = np.empty((threads, (self.n + 1) * sizeof(Source)), np.uint8)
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
        cdef Group group
        cdef Totals totals
        group.draw = 0
        for role in range(self.roles):
            for first in range(0, size, FAN):
                for lane in range(FAN):
                    i = min(first + lane, size - 1)
                    for axis in range(self.axes):
                        group.place[axis][lane] = points[i, axis]
                    group.power[lane] = (strength[role, i] - self.offset) * M_LOG2E
                    group.soft[lane] = 0
                    group.own[lane] = -1  # it is not in the tree
                    group.alert[lane] = group.power[lane] + care
                self.sum_over(self.trees[partner(role, self.roles)], &group, 0, &totals, False)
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
                                    schedule="dynamic"):
                    self.sum_group(cells, partners, role, starts[group], threadid(), out, slopes)
                PyErr_CheckSignals()
                first = last
        return by_node(np.asarray(out))

    cdef int32_t sum_over(self, Cells partners, Group *group, int thread, Totals *totals, bint moving) noexcept nogil:
        """Fill in a group's totals over one tree, and return the number of terms."""
        cdef Source *sources = <Source *> &self.sources[thread, 0]
        cdef int32_t count = self.loops.find_sources(&partners.tree, group, &self.queues[thread, 0], sources)
        self.loops.sum_cloud(&partners.tree, group, sources, count, totals, moving)
        return count

    cdef void sum_group(self, Cells cells, Cells partners, int role, int32_t first, int thread,
                        double[:, :, ::1] out, double *gradient) noexcept nogil:
        """The sums of the FAN nodes from place `first` in `cells`, over the tree of their `partners`."""
        cdef Group group
        cdef Totals totals
        cdef int32_t lane, place, node, axis, count, axes = self.axes
        group.draw = stream(~self.key, first) % DRAWS
        for lane in range(FAN):
            place = min(first + lane, cells.n - 1)
            node = cells.order[place]
            for axis in range(axes):
                group.place[axis][lane] = cells.nodes[place, axis]
            group.power[lane] = cells.nodes[place, axes]
            group.soft[lane] = cells.nodes[place, axes + 1]
            group.alert[lane] = group.power[lane] + self.care[node * self.roles + role]
            group.own[lane] = partners.rank[node]
        count = self.sum_over(partners, &group, thread, &totals, gradient != NULL)
        for lane in range(min(<Py_ssize_t> FAN, cells.n - first)):
            node = cells.order[first + lane]
            out[1, role, node], out[2, role, node] = totals.degree[lane], totals.curvature[lane]
            out[3, role, node] = count
            if gradient == NULL:
                out[0, role, node] = (totals.cost[lane] - self.link_odds(cells, partners, node, role)) / 2
                continue
            for axis in range(axes):
                gradient[<Py_ssize_t> node * axes + axis] -= totals.force[axis][lane]
            out[0, role, node] = totals.stiffness[lane] / (axes - 1)
            out[0, role, node] += self.pull(
                cells, partners, node, role, gradient + <Py_ssize_t> node * axes, &out[1, role, node]
            )

    cdef double link_odds(self, Cells cells, Cells partners, int32_t node, int role) noexcept nogil:
        """The sum of the log-odds of a node's links."""
        cdef const float *point = &cells.nodes[cells.rank[node], 0]
        cdef const float *other
        cdef int64_t link, row = node * self.roles + role
        cdef int axes = self.axes
        cdef double angle, total = 0
        for link in range(self.indptr[row], self.indptr[row + 1]):
            other = &partners.nodes[partners.rank[self.indices[link]], 0]
            angle = 2 * asin(min(sqrt(squared_chord(point, other, axes)) / 2, 1))
            total += (M_LN2 * (point[axes] + other[axes])
                      - cells.tree.beta / 2 * log(max(angle * angle, cells.tree.least)))
        return total

    cdef double pull(self, Cells cells, Cells partners, int32_t node, int role, double *gradient,
                     double *degree) noexcept nogil:
        """Add the gradient of a node's links, and return their stiffness.

        The slope of -ln L in the node's strength is its expected `degree` less its real one. What the cuts of its
        weights add to that slope is therefore added to `degree`. The trend moves only the point.
        """
        cdef const float *point = &cells.nodes[cells.rank[node], 0]
        cdef const float *other
        cdef int64_t link, row = node * self.roles + role
        cdef int32_t place, axis, axes = self.axes
        cdef float chord, squared, factor, stiffness = 0, reach = cells.reach[cells.rank[node]]
        cdef float pair_power, power, of_cuts, of_trend
        cdef const Grade *grade
        for link in range(self.indptr[row], self.indptr[row + 1]):
            place = partners.rank[self.indices[link]]
            other = &partners.nodes[place, 0]
            chord = squared_chord(point, other, axes)
            squared = chord * ROUGH_STRETCH(chord / 4) + (point[axes + 1] * other[axes + 1] + cells.tree.least)
            factor = cells.tree.beta * ROUGH_SLOPE(chord / 4) / squared
            if self.grading is not None:
                grade = &self.grading.table[self.grading.grades[link]]
                pair_power = point[axes] + other[axes]
                power = min(pair_power - cells.tree.beta / 2 * log2f(squared), LARGEST_POWER)
                of_cuts = slope_of_cuts(grade, exp2f(power))
                of_trend = slope_of_trend(grade, M_LN2 * power, M_LN2 * pair_power + 2 * self.offset)
                factor *= 1 - self.grading.trust * (of_cuts + of_trend)
                degree[0] += self.grading.trust * of_cuts
            stiffness += 1 / (squared + min(reach * partners.reach[place], 4))
            for axis in range(axes):
                gradient[axis] += factor * (point[axis] - other[axis])
        return cells.tree.beta * stiffness


cdef inline float squared_chord(const float *point, const float *other, int axes) noexcept nogil:
    cdef float total = 0
    cdef int axis
    for axis in range(axes):
        total += (point[axis] - other[axis]) * (point[axis] - other[axis])
    return total

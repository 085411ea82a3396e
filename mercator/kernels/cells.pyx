"""The tree of a sphere's far-field sum: for each cell its box, its mass, and members drawn to stand for it."""

from cython.parallel cimport prange
from libc.math cimport M_LOG2E, exp2f, log2f
from libc.stdint cimport uint8_t, uint64_t

from mercator.kernels.cache cimport LEAD, aligned_zeros, prefetch
from mercator.kernels.draws cimport stream, uniform
from mercator.kernels.openmp cimport team
from mercator.kernels.roles cimport plays
from mercator.kernels.simd cimport (
    ABSENT, CELL_COLUMNS, DRAWN_COLUMNS, DRAWS, FAN, LEAST_SEPARATION, MASS_COLUMN, NODE_COLUMNS, PLACE_COLUMN,
    POWER_COLUMN, SOFT_COLUMN, WEIGHT_COLUMN, WIDTH_COLUMN,
)

import numpy as np

from mercator.kernels import partition

cdef float LEAST_LOG_SHARE = -10  # of a part's mass, over the largest in its cell, in drawing; this bounds its weight


cdef class Cells:
    """The tree of the nodes that have one role. `order` lists them, and `rank` is each one's place there, or -1.

    Each run of FAN nodes in that order is a leaf, each run of FAN leaves is a row of the lowest level, and so on up.
    The *parts* of a cell are the nodes of its leaf, or the cells of its row. ``lanes/types.h`` describes the arrays.
    """

    def __init__(self, const double[:] strength, Py_ssize_t axes, double beta, double radius, double pair_share,
                 int threads):
        cdef Py_ssize_t node
        cdef uint8_t[::1] present = np.empty(strength.shape[0], np.uint8)
        for node in range(strength.shape[0]):
            present[node] = plays(strength[node])
        self.players = np.flatnonzero(present).astype(np.int32)
        self.threads = threads
        self.n = len(self.players)
        self.rank = np.full(strength.shape[0], -1, np.int32)
        if self.n == 0:
            raise ValueError("each role needs a node")
        count = (self.n + FAN - 1) // FAN
        self.counts = [self.n, count]  # of the nodes, of the leaves, and then of the rows on each level
        while self.tree.levels == 0 or count > 1:
            count = (count + FAN - 1) // FAN
            self.counts.append(count)
            self.tree.levels += 1
        row_spans = [<object> FAN ** (level + 2) for level in range(self.tree.levels)]  # in nodes
        self.shape, self.starts = partition.shape(self.n, leaf=FAN, larger_blocks=row_spans)
        self.allocate(axes)
        self.tree.axes = axes
        self.tree.beta = beta
        self.tree.least = (LEAST_SEPARATION / radius) ** 2
        self.tree.fineness = -log2f(pair_share)

    cdef allocate(self, Py_ssize_t axes):
        """The arrays of the tree. A lane past the last node or cell stays empty, so it is never opened or kept."""
        n_leaves, *row_counts = self.counts[1:]
        first_children = [0, 0, *np.cumsum(row_counts)]  # for each level: the leaves and the rows both count from 0
        children = [first + FAN * np.arange(count) for first, count in zip(first_children, row_counts)]
        self.children = np.concatenate(children).astype(np.int32)
        self.tree.n_rows = sum(row_counts)
        self.nodes = np.empty((self.n, axes + NODE_COLUMNS), np.float32)
        tiles = aligned_zeros((n_leaves, axes + NODE_COLUMNS, FAN), np.float32)
        bounds = aligned_zeros((self.tree.n_rows, 2 * axes + CELL_COLUMNS, FAN), np.float32)
        members = aligned_zeros((self.tree.n_rows, DRAWS, axes + DRAWN_COLUMNS, FAN), np.float32)
        # NumPy fills these columns, since Cython would take such a slice of a memoryview to be contiguous.
        tiles[:, axes + POWER_COLUMN] = ABSENT
        bounds[:, 2 * axes + MASS_COLUMN] = ABSENT
        members[:, :, axes + POWER_COLUMN] = ABSENT
        self.tiles, self.bounds, self.members = tiles, bounds, members
        self.tree.nodes = &self.nodes[0, 0]
        self.tree.tiles = &self.tiles[0, 0, 0]
        self.tree.bounds = &self.bounds[0, 0, 0]
        self.tree.members = &self.members[0, 0, 0, 0]
        self.tree.children = &self.children[0]

    cdef arrange(self, points, strength):
        players = self.players
        places = partition.arranged(points[players], strength[players], self.shape, self.starts, self.threads)
        self.order = players[places]
        np.asarray(self.rank)[self.order] = np.arange(self.n, dtype=np.int32)

    cdef place(self, const double[:, ::1] points, const double[:] strength, const double[::1] softness, uint64_t key):
        cdef Py_ssize_t place, node, level, row, cell, n_parts, n_cells, n_rows, first_row = 0
        for place in prange(self.n, nogil=True, num_threads=team(self.threads, 30 * self.n), schedule="static"):
            node = self.order[min(place + LEAD, self.n - 1)]
            prefetch(&points[node, 0])
            prefetch(&strength[node])
            node = self.order[place]
            self.place_node(place, &points[node, 0], strength[node], 0 if softness is None else softness[node])
        for level in range(self.tree.levels):
            n_parts, n_cells, n_rows = self.counts[level], self.counts[level + 1], self.counts[level + 2]
            for row in prange(n_rows, nogil=True, num_threads=team(self.threads, 300 * n_cells), schedule="static"):
                for cell in range(row * FAN, min((row + 1) * FAN, n_cells)):
                    self.summarise(first_row + row, cell % FAN, level == 0, min(n_parts - cell * FAN, <Py_ssize_t> FAN),
                                   key)
            first_row += n_rows

    cdef void place_node(self, Py_ssize_t place, const double *point, double strength, double softness) noexcept nogil:
        cdef float *row = &self.nodes[place, 0]
        cdef float power = strength * M_LOG2E
        cdef int column, axes = self.tree.axes
        for column in range(axes):
            row[column] = point[column]
        row[axes + SOFT_COLUMN] = softness * exp2f(min(max(2 * power / self.tree.beta, -40), 40)) if softness else 0
        row[axes + POWER_COLUMN] = power
        for column in range(axes + NODE_COLUMNS):
            self.tiles[place // FAN, column, place % FAN] = row[column]

    cdef void summarise(self, Py_ssize_t row, int cell, bint is_leaf, int size, uint64_t key) noexcept nogil:
        """Fill one cell of a row from its `size` parts.

        Each of its members is that of one part, which is drawn in proportion to its mass. The member's weight is
        divided by that chance, which keeps the sums unbiased.
        """
        cdef Py_ssize_t child = self.children[row] + cell
        cdef int part, earlier, draw, axes = self.tree.axes
        # A node is its own box, so a leaf's tile serves as both corners. Softness and mass follow the high one.
        cdef const float *lows = &self.tiles[child, 0, 0] if is_leaf else &self.bounds[child, 0, 0]
        cdef const float *highs = lows if is_leaf else lows + axes * FAN
        cdef const float *masses = highs + (axes + MASS_COLUMN) * FAN
        cdef float shares[FAN]
        cdef float running_sums[FAN]
        cdef float ticket, total = 0, peak = extremes(masses, size)[1]
        cdef uint64_t state = stream(key, row * FAN + cell)
        self.enclose(&self.bounds[row, 0, cell], lows, highs, size)
        for part in range(size):
            shares[part] = exp2f(max(masses[part] - peak, LEAST_LOG_SHARE))
            total += shares[part]
            running_sums[part] = total
        self.bounds[row, 2 * axes + MASS_COLUMN, cell] = peak + log2f(total)
        for draw in range(DRAWS):
            ticket, part = uniform(&state) * total, 0
            for earlier in range(size - 1):
                part += running_sums[earlier] <= ticket
            self.draw_member(&self.members[row, draw, 0, cell], child, is_leaf, draw, part, shares[part] / total)

    cdef inline void draw_member(self, float *member, Py_ssize_t child, bint is_leaf, int draw, int part,
                                 float chance) noexcept nogil:
        """Fill one lane of a tile of members, from a node of a leaf or from a member of a row."""
        cdef int column, axes = self.tree.axes
        cdef const float *source = &self.tiles[child, 0, part] if is_leaf else &self.members[child, draw, 0, part]
        cdef int weight_at = (axes + WEIGHT_COLUMN) * FAN, place_at = (axes + PLACE_COLUMN) * FAN
        for column in range(axes + NODE_COLUMNS):
            member[column * FAN] = source[column * FAN]
        if is_leaf:
            member[weight_at], member[place_at] = 1 / chance, child * FAN + part
        else:
            member[weight_at], member[place_at] = source[weight_at] / chance, source[place_at]

    cdef void enclose(self, float *bounds, const float *lows, const float *highs, int size) noexcept nogil:
        """Write a cell's box, its least softness and its width into its lane of the `bounds`."""
        cdef int axis, axes = self.tree.axes
        cdef float low, high, squared_diagonal = 1e-20
        for axis in range(axes):
            low, high = extremes(lows + axis * FAN, size)[0], extremes(highs + axis * FAN, size)[1]
            bounds[axis * FAN], bounds[(axes + axis) * FAN] = low, high
            squared_diagonal += (high - low) * (high - low)
        bounds[(2 * axes + SOFT_COLUMN) * FAN] = extremes(highs + (axes + SOFT_COLUMN) * FAN, size)[0]
        bounds[(2 * axes + WIDTH_COLUMN) * FAN] = log2f(squared_diagonal * self.tree.beta * self.tree.beta / 4) / 2


cdef inline (float, float) extremes(const float *values, int size) noexcept nogil:
    """The lowest and the highest of the values."""
    cdef float lowest = values[0], highest = values[0]
    cdef int i
    for i in range(1, size):
        lowest, highest = min(lowest, values[i]), max(highest, values[i])
    return lowest, highest

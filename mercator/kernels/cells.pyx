"""The tree of a sphere's far-field sum: for each cell its box, its mass, and members drawn to stand for it."""

from cython.parallel cimport prange
from libc.math cimport M_LOG2E, exp2f, log2f
from libc.stdint cimport int32_t, uint8_t, uint64_t

from mercator.kernels.draws cimport next_bits, stream, uniform
from mercator.kernels.openmp cimport team
from mercator.kernels.roles cimport plays
from mercator.kernels.simd cimport (
    ABSENT, DRAWS, FAN, LEAST_SEPARATION, NODE_COLUMNS, POWER_COLUMN, SOFT_COLUMN, Cell, Source,
)

import numpy as np

from mercator.kernels import partition

cdef float LEAST_LOG_SHARE = -10  # of a node's a, over the largest in its leaf, in drawing; this bounds its weight


cdef class Cells:
    """The tree of the nodes that have one role. `order` lists them, and `rank` is each one's place there, or -1.

    A row of `nodes` holds a node's coordinates, its softness times its reach, and its ``log2 a``. `tiles` holds the
    same as columns, for each leaf of FAN nodes. A row of `boxes` holds the low corner and then the high corner of the
    box round a cell. A cell's mass is ``log2`` of its sum of a.
    """

    def __init__(self, const double[:] strength, Py_ssize_t axes, double beta, double radius, double pair_share,
                 int threads):
        cdef Py_ssize_t node, cell
        cdef uint8_t[::1] present = np.empty(strength.shape[0], np.uint8)
        for node in range(strength.shape[0]):
            present[node] = plays(strength[node])
        self.members = np.flatnonzero(present).astype(np.int32)
        self.threads = threads
        self.n = len(self.members)
        self.rank = np.full(strength.shape[0], -1, np.int32)
        if self.n == 0:
            raise ValueError("each role needs a node")
        self.shape, self.starts = partition.shape(self.n, leaf=FAN)
        cdef const int32_t[:, ::1] shape = self.shape
        cdef uint8_t[::1] memory = np.zeros(shape.shape[0] * sizeof(Cell), np.uint8)
        self.storage = memory  # keeps the cells alive
        self.nodes = np.empty((self.n, axes + NODE_COLUMNS), np.float32)
        self.tiles = np.zeros(((self.n + FAN - 1) // FAN, axes + NODE_COLUMNS, FAN), np.float32)
        self.tiles[self.n // FAN:, axes + POWER_COLUMN] = ABSENT  # the last leaf may not be full
        self.boxes = np.empty((shape.shape[0], 2 * axes), np.float32)
        self.tree.cells = <Cell *> &memory[0]
        self.tree.nodes = &self.nodes[0, 0]
        self.tree.tiles = &self.tiles[0, 0, 0]
        self.tree.boxes = &self.boxes[0, 0]
        self.tree.axes = axes
        self.tree.beta = beta
        self.tree.least = (LEAST_SEPARATION / radius) ** 2
        self.tree.fineness = -log2f(pair_share)
        for cell in range(shape.shape[0]):
            self.tree.cells[cell].first, self.tree.cells[cell].last = shape[cell, 0], shape[cell, 1]
            self.tree.cells[cell].children = shape[cell, 2]

    cdef arrange(self, points, strength):
        members = self.members
        places = partition.arranged(points[members], strength[members], self.shape, self.starts, self.threads)
        self.order = members[places]
        np.asarray(self.rank)[self.order] = np.arange(self.n, dtype=np.int32)

    cdef place(self, const double[:, ::1] points, const double[:] strength, const double[::1] softness, uint64_t key):
        cdef Py_ssize_t place, node, cell, low, high
        for place in prange(self.n, nogil=True, num_threads=team(self.threads, 30 * self.n), schedule="static"):
            node = self.order[place]
            self.place_node(place, &points[node, 0], strength[node], 0 if softness is None else softness[node])
        for low, high in reversed(list(zip(self.starts, self.starts[1:]))):
            for cell in prange(low, high, nogil=True, num_threads=team(self.threads, 300 * (high - low)),
                               schedule="static"):
                self.summarise(cell, key)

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

    cdef void summarise(self, Py_ssize_t index, uint64_t key) noexcept nogil:
        cdef Cell *cell = self.tree.cells + index
        cdef const float *box = &self.boxes[index, 0]
        cdef uint64_t state = stream(key, index)
        cdef int axis, axes = self.tree.axes
        cdef float squared_diagonal = 1e-20
        if cell.children:
            self.merge_children(index, &state)
        else:
            self.summarise_leaf(index, &state)
        for axis in range(axes):
            squared_diagonal += (box[axes + axis] - box[axis]) * (box[axes + axis] - box[axis])
        cell.width = log2f(squared_diagonal * self.tree.beta * self.tree.beta / 4) / 2

    cdef void summarise_leaf(self, Py_ssize_t index, uint64_t *state) noexcept nogil:
        """Each drawn member is a node chosen in proportion to its a. Its weight is one over that chance."""
        cdef Cell *cell = self.tree.cells + index
        cdef const float *tile = &self.tiles[cell.first // FAN, 0, 0]
        cdef int axis, lane, earlier, draw, axes = self.tree.axes, size = cell.last - cell.first
        cdef const float *powers = tile + (axes + POWER_COLUMN) * FAN
        cdef float shares[FAN]
        cdef float running_sums[FAN]
        cdef float ticket, total = 0, peak = extremes(powers, size)[1]
        for axis in range(axes):
            self.boxes[index, axis], self.boxes[index, axes + axis] = extremes(tile + axis * FAN, size)
        cell.soft = extremes(tile + (axes + SOFT_COLUMN) * FAN, size)[0]
        for lane in range(size):
            shares[lane] = exp2f(max(powers[lane] - peak, LEAST_LOG_SHARE))
            total += shares[lane]
            running_sums[lane] = total
        cell.mass = peak + log2f(total)
        for draw in range(DRAWS):
            ticket, lane = uniform(state) * total, 0
            for earlier in range(size - 1):
                lane += running_sums[earlier] <= ticket
            cell.drawn[draw] = Source(cell.first + lane, total / shares[lane])

    cdef void merge_children(self, Py_ssize_t index, uint64_t *state) noexcept nogil:
        """Each drawn member is that of one child, with the child's share of the mass as its chance.

        Its weight is divided by that chance, which keeps the sums unbiased.
        """
        cdef Cell *cell = self.tree.cells + index
        cdef const Cell *children = self.tree.cells + cell.children
        cdef const float *first_box = &self.boxes[cell.children, 0]
        cdef const float *second_box = &self.boxes[cell.children + 1, 0]
        cdef int axis, draw, side, axes = self.tree.axes
        cdef float ratio = exp2f(-abs(children[1].mass - children[0].mass))
        cdef float second_share = (1 if children[1].mass > children[0].mass else ratio) / (1 + ratio)
        cdef uint64_t chance = <uint64_t> min(max(second_share * 256 + 0.5, 1), 255)  # out of 256
        cdef uint64_t bits = next_bits(state)  # a byte for each draw
        cdef float factors[2]
        cdef Source member
        for axis in range(axes):
            self.boxes[index, axis] = min(first_box[axis], second_box[axis])
            self.boxes[index, axes + axis] = max(first_box[axes + axis], second_box[axes + axis])
        cell.soft = min(children[0].soft, children[1].soft)
        cell.mass = max(children[0].mass, children[1].mass) + log2f(1 + ratio)
        factors[0], factors[1] = 256.0 / (256 - chance), 256.0 / chance
        for draw in range(DRAWS):
            side = (bits >> 8 * draw & 255) < chance  # an index, since a random branch cannot be predicted
            member = children[side].drawn[draw]
            cell.drawn[draw] = Source(member.node, member.weight * factors[side])


cdef inline (float, float) extremes(const float *values, int size) noexcept nogil:
    """The lowest and the highest of the values."""
    cdef float lowest = values[0], highest = values[0]
    cdef int i
    for i in range(1, size):
        lowest, highest = min(lowest, values[i]), max(highest, values[i])
    return lowest, highest

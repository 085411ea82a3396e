"""A binary tree over points on a sphere. Its top splits off the strongest nodes, and the rest is a k-d tree.

The shape depends only on the number of nodes. A cell is a range of an order of them, and down to FAN nodes each range
starts at a multiple of FAN.
"""

from cython.parallel cimport prange
from libc.stdint cimport int32_t

from mercator.kernels.openmp cimport team
from mercator.kernels.selection cimport select
from mercator.kernels.simd cimport FAN

import numpy as np

cdef enum:
    LEAF = 4  # nodes in a cell that is not split
    LEAST_BAND = 128  # fewer nodes than this are not split by strength
    LOOKS = 64  # nodes that choose a cell's widest axis


def shape(Py_ssize_t n, Py_ssize_t block=FAN, Py_ssize_t leaf=LEAF, larger_blocks=()):
    """Rows of ``first, last, children``, level by level, and where each level starts.

    `children` is the row of the first of the two, or 0. A cell of up to `leaf` nodes is not split. Larger cells are
    split at a multiple of `block`, or of the largest of the `larger_blocks` for which there is room.
    """
    levels = []
    starts = [0]
    cdef Py_ssize_t rows = 0
    first, last = np.array([0]), np.array([n])
    while len(first):
        size = last - first
        unit = np.where(size > block, block, 1)
        by_strength = (first == 0) & (size > LEAST_BAND) & (block == FAN)
        parts = np.where(by_strength, 4, 2)  # the first child gets the strongest quarter, or else a half
        room = np.where(by_strength, size // 8, size // 2)  # rounding up must not swell the strongest quarter much
        for larger in larger_blocks:
            unit[larger <= room] = larger
        ideal_middle = first + size / parts
        middle = np.ceil(ideal_middle / unit).astype(np.int64) * unit
        split = size > min(block, leaf)
        rows += len(first)
        starts.append(rows)
        children = np.where(split, rows + 2 * (np.cumsum(split) - 1), 0)
        levels.append(np.c_[first, last, children])
        first, last = np.c_[first, middle][split].ravel(), np.c_[middle, last][split].ravel()
    return np.concatenate(levels).astype(np.int32), starts


def arranged(const double[:, ::1] points, const double[::1] strength, const int32_t[:, ::1] cells, starts, int threads):
    """The order in which each cell of this shape holds near nodes, of similar strength if that is given."""
    cdef Py_ssize_t cell, low, high, n = points.shape[0]
    cdef int32_t[::1] order = np.arange(n, dtype=np.int32)
    cdef double[::1] keys = np.empty(n)
    for low, high in zip(starts, starts[1:]):
        for cell in prange(low, high, nogil=True, num_threads=team(threads, 20 * n), schedule="guided"):
            if cells[cell, 2]:
                split_cell(points, strength, &order[0], &keys[0], cells[cell, 0], cells[cells[cell, 2], 1],
                           cells[cell, 1])
    return np.asarray(order)


cdef void split_cell(const double[:, ::1] points, const double[::1] strength, int32_t *order, double *keys,
                     Py_ssize_t first, Py_ssize_t middle, Py_ssize_t last) noexcept nogil:
    """Reorder a cell so that its strongest nodes, or those lowest on its widest axis, come before `middle`."""
    cdef Py_ssize_t place, axis, widest = 0, count = min(last - first, <Py_ssize_t> LOOKS)
    cdef double value, total, squares, spread, widest_spread = -1
    cdef bint by_strength = first == 0 and last > LEAST_BAND and strength is not None
    for axis in range(points.shape[1]):
        total = squares = 0
        for place in range(count):
            value = points[order[first + place * ((last - first) // count)], axis]
            total += value
            squares += value * value
        spread = squares - total * total / count
        if spread > widest_spread:
            widest, widest_spread = axis, spread
    for place in range(first, last):
        keys[place] = -strength[order[place]] if by_strength else points[order[place], widest]
    select(keys, order, first, middle, last - 1)

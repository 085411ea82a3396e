"""The two moves of a sphere's descent: a small step of every node, and a jump of those that are far from their links.

Both read frozen positions and write new ones, with draws keyed by node, so the result is the same on any threads.
"""

from cython.parallel cimport prange
from libc.math cimport log, sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t

from mercator.kernels.draws cimport stream, uniform
from mercator.kernels.openmp cimport team

import numpy as np

cdef double LANDING = 0.5  # the distance from its host at which a node lands, as a share of their reach
cdef double FARTHEST_LANDING = 0.3  # in radians, since a hub's reach may exceed the sphere
cdef double LARGE_PRODUCT = 1e100


def drift(const double[:, ::1] points, double[:, ::1] velocity, const double[:, ::1] gradient, const double[::1] rate,
          double momentum, double heat, uint64_t key, int threads):
    """Unit vectors after one step of noisy descent along the sphere. `velocity` is updated in place."""
    cdef double[:, ::1] moved = np.empty_like(points)
    cdef Py_ssize_t node, axis, n = points.shape[0], axes = points.shape[1]
    cdef double kick, outward, length
    cdef uint64_t state
    for node in prange(n, nogil=True, num_threads=team(threads, 10 * n * axes), schedule="static"):
        kick = sqrt(24 * heat * (1 - momentum) * rate[node])  # a uniform draw has the variance 1 / 12
        state, outward, length = stream(key, node), 0, 0
        for axis in range(axes):
            velocity[node, axis] *= momentum
            velocity[node, axis] += kick * (uniform(&state) - 0.5) - rate[node] * gradient[node, axis]
            outward = outward + velocity[node, axis] * points[node, axis]
        for axis in range(axes):
            velocity[node, axis] -= outward * points[node, axis]
            moved[node, axis] = points[node, axis] + velocity[node, axis]
            length = length + moved[node, axis] * moved[node, axis]
        for axis in range(axes):
            moved[node, axis] /= sqrt(length)
    return np.asarray(moved)


def recall(const int64_t[::1] indptr, const int32_t[::1] indices, const double[:, ::1] points, const double[::1] reach,
           double margin, uint64_t key, int threads):
    """Unit vectors after each node has tried a place beside a neighbour, its *host*; and the number that jumped.

    A pair's reach, in radians, is the product of the `reach` of its nodes. A node jumps if that lowers the sum over its
    links of ``ln(distance**2 + reach**2)`` by `margin` times the root of its degree.
    """
    cdef double[:, ::1] moved = np.empty_like(points)
    cdef Py_ssize_t node, host, axis, degree, n_jumped = 0, n = points.shape[0], axes = points.shape[1]
    cdef uint64_t state
    cdef double gain
    for node in prange(n, nogil=True, num_threads=team(threads, 20 * indices.shape[0]), schedule="dynamic",
                       chunksize=256):
        state = stream(key, node)
        degree = indptr[node + 1] - indptr[node]
        host = drawn_host(indptr, indices, node, &state)
        gain = 0
        if host != node:
            land(&points[host, 0], axes, reach[node] * reach[host], &state, &moved[node, 0])
            gain = shortening(&indices[indptr[node]], degree, points, reach, node, &moved[node, 0])
        if gain > margin * sqrt(degree):
            n_jumped += 1
        else:
            for axis in range(axes):
                moved[node, axis] = points[node, axis]
    return np.asarray(moved), n_jumped


cdef Py_ssize_t drawn_host(const int64_t[::1] indptr, const int32_t[::1] indices, Py_ssize_t node,
                           uint64_t *state) noexcept nogil:
    """A neighbour, drawn in inverse proportion to its degree, since the links of small nodes are short.

    If it is smaller than the node, the node itself is returned. Two nodes then never swap places.
    """
    cdef Py_ssize_t link, other, host = node
    cdef double share, total = 0
    for link in range(indptr[node], indptr[node + 1]):
        other = indices[link]
        share = 1.0 / (indptr[other + 1] - indptr[other])
        total += share
        if uniform(state) * total < share:
            host = other
    cdef Py_ssize_t more_links = (indptr[host + 1] - indptr[host]) - (indptr[node + 1] - indptr[node])
    return host if more_links > 0 or (more_links == 0 and host > node) else node


cdef void land(const double *host, Py_ssize_t axes, double reach, uint64_t *state, double *place) noexcept nogil:
    """A random unit vector near the host's."""
    cdef double width = min(LANDING * reach, FARTHEST_LANDING) * sqrt(12.0 / axes), squared_length = 0
    cdef Py_ssize_t axis
    for axis in range(axes):
        place[axis] = host[axis] + width * (uniform(state) - 0.5)
        squared_length += place[axis] * place[axis]
    for axis in range(axes):
        place[axis] /= sqrt(squared_length)


cdef double shortening(const int32_t *neighbours, Py_ssize_t degree, const double[:, ::1] points,
                       const double[::1] reach, Py_ssize_t node, const double *place) noexcept nogil:
    """What a node's links gain if it moves to this place. Ratios are multiplied, which saves a logarithm for each."""
    cdef double before, after, ratio = 1, gain = 0
    cdef Py_ssize_t link, other, axis
    for link in range(degree):
        other = neighbours[link]
        before = after = (reach[node] * reach[other]) ** 2
        for axis in range(points.shape[1]):
            before += (points[node, axis] - points[other, axis]) ** 2
            after += (place[axis] - points[other, axis]) ** 2
        ratio *= before / after
        if not 1 / LARGE_PRODUCT < ratio < LARGE_PRODUCT:
            gain, ratio = gain + log(ratio), 1
    return gain + log(ratio)

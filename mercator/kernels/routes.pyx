"""What one target sees of the map: how its neighbours rank, and how every greedy route to it fares.

Distances come in as any increasing function of the hyperbolic distance to the target.
"""

from libc.stdint cimport int32_t, int64_t

import numpy as np

cdef enum:
    UNKNOWN = -2
    FAILS = -1


def greedy_hops(const int64_t[::1] indptr, const int32_t[::1] indices, const double[::1] distance, int32_t target,
                const int32_t[::1] beside):
    """Hops from each node to the target, always to the neighbour nearest it; -1 where the route loops.

    The nodes `beside` the target step straight to it. Elsewhere the neighbour of least index wins a tie.
    """
    cdef Py_ssize_t n = distance.shape[0], source, depth
    cdef int32_t[::1] hops = np.full(n, UNKNOWN, np.int32), path = np.empty(n, np.int32)
    cdef int32_t node, nearest, count
    cdef int64_t link
    cdef double least
    with nogil:
        hops[target] = 0
        for link in range(beside.shape[0]):
            hops[beside[link]] = 1
        for source in range(n):
            node, depth = source, 0
            while hops[node] == UNKNOWN:
                hops[node], path[depth] = FAILS, node  # stands if the route comes back here
                depth += 1
                if indptr[node] < indptr[node + 1]:
                    nearest = indices[indptr[node]]
                    least = distance[nearest]
                    for link in range(indptr[node] + 1, indptr[node + 1]):
                        nearest = indices[link] if distance[indices[link]] < least else nearest
                        least = min(least, distance[indices[link]])
                    node = nearest
            count = hops[node]
            while depth > 0 and count != FAILS:
                depth, count = depth - 1, count + 1
                hops[path[depth]] = count
    return np.asarray(hops)


def shortest_hops(const int64_t[::1] indptr, const int32_t[::1] indices, int32_t target):
    """Hops from each node to the target along a shortest path, or -1. A row lists the nodes that link to its own."""
    cdef Py_ssize_t n = indptr.shape[0] - 1, head = 0, tail = 1
    cdef int32_t[::1] hops = np.full(n, FAILS, np.int32), queue = np.empty(n, np.int32)
    cdef int32_t node
    cdef int64_t link
    with nogil:
        hops[target], queue[0] = 0, target
        while head < tail:
            node = queue[head]
            head += 1
            for link in range(indptr[node], indptr[node + 1]):
                if hops[indices[link]] == FAILS:
                    hops[indices[link]], queue[tail] = hops[node] + 1, indices[link]
                    tail += 1
    return np.asarray(hops)

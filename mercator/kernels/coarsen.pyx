"""Grouping the nodes of a weighted graph, and contracting the groups."""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from mercator.kernels.cache cimport LEAD, prefetch
from mercator.kernels.openmp cimport team

import numpy as np

cdef Py_ssize_t NODES_BETWEEN_SIGNALS = 65_536
cdef Py_ssize_t LINKS_BETWEEN_SIGNALS = 1 << 23


cdef inline void prefetch_row(const int32_t[::1] indices, const float[::1] weights, int64_t first) noexcept nogil:
    if first < indices.shape[0]:
        prefetch(&indices[first])
        prefetch(&weights[first])


def pair_up(const int64_t[::1] indptr, const int32_t[::1] indices, const float[::1] weights,
            const double[::1] volume):
    """Join each node that is still alone to the group with the heaviest link for its volume.

    Returns a label for each node, from 0 up. No node with a link stays alone.
    """
    cdef Py_ssize_t node, n = volume.shape[0]
    cdef int32_t[::1] label = np.full(n, -1, np.int32)
    cdef double[::1] held = np.empty(n)
    cdef int32_t other, partner, groups = 0
    cdef int64_t link
    cdef double best, score
    with nogil:
        for node in range(n):
            if node % NODES_BETWEEN_SIGNALS == 0:
                with gil:
                    PyErr_CheckSignals()
            if label[node] >= 0:
                continue
            best, partner = -1, node
            for link in range(indptr[node], indptr[node + 1]):
                prefetch(&label[indices[link]])
                prefetch(&volume[indices[link]])
            for link in range(indptr[node], indptr[node + 1]):
                other = indices[link]
                score = weights[link] / (volume[node] + (volume[other] if label[other] < 0 else held[label[other]]))
                if score > best:
                    best, partner = score, other
            if label[partner] < 0:
                label[partner], held[groups] = groups, volume[partner]
                groups += 1
            label[node] = label[partner]
            held[label[node]] += volume[node]
    return np.asarray(label)


def improve_groups(const int64_t[::1] indptr, const int32_t[::1] indices, const float[::1] weights,
                   const double[::1] volume, int32_t[::1] label, const int32_t[:, ::1] batches, double resolution,
                   int threads):
    """Louvain moves, in place. The nodes of a batch choose at once, and numbers past the last node are passed over.

    A node joins the group with the most weight to it, less `resolution` times both volumes.
    """
    cdef Py_ssize_t batch, place, n = volume.shape[0], size = batches.shape[1]
    cdef double[::1] held = np.bincount(label, volume, n)
    cdef float[:, ::1] pulls = np.zeros((threads, n), np.float32)
    cdef int32_t[::1] winners = np.empty(size, np.int32)
    cdef int32_t node, group, winner
    cdef int64_t link
    cdef double best, gain, price
    cdef float *pull
    for batch in range(batches.shape[0]):
        for place in prange(size, nogil=True, num_threads=team(threads, 20.0 * size * indices.shape[0] / n),
                            schedule="dynamic", chunksize=64):
            node, pull = batches[batch, place], &pulls[threadid(), 0]
            if node >= n:
                continue
            # The nodes of a batch lie far apart in memory, so the rows of later ones are asked for early.
            prefetch(&indptr[min(batches[batch, min(place + LEAD // 2, size - 1)], n)])
            prefetch_row(indices, weights, indptr[min(batches[batch, min(place + LEAD // 4, size - 1)], n)])
            winner, price = label[node], resolution * volume[node]
            for link in range(indptr[node], indptr[node + 1]):
                pull[label[indices[link]]] += weights[link]
            best, pull[winner] = pull[winner] - price * (held[winner] - volume[node]), 0
            for link in range(indptr[node], indptr[node + 1]):
                group = label[indices[link]]
                gain = pull[group] - price * held[group]
                if gain > best and pull[group] > 0:
                    best, winner = gain, group
                pull[group] = 0
            winners[place] = winner
        for place in range(size):
            node = batches[batch, place]
            if node < n and winners[place] != label[node]:
                held[label[node]] -= volume[node]
                held[winners[place]] += volume[node]
                label[node] = winners[place]
        PyErr_CheckSignals()


def contract(const int64_t[::1] indptr, const int32_t[::1] indices, const float[::1] weights,
             const int32_t[::1] label, int threads):
    """The graph of the groups, as ``indptr, indices, weights``, without the links inside them."""
    cdef Py_ssize_t group, node, place, later, low = 0, high, n = label.shape[0], groups = np.max(label) + 1
    cdef int32_t[::1] members = np.empty(n, np.int32), starts = np.zeros(groups + 1, np.int32)
    cdef int64_t[::1] room = np.zeros(groups + 1, np.int64), new_indptr = np.zeros(groups + 1, np.int64)
    cdef int32_t[::1] new_indices = np.empty(indices.shape[0] + 1, np.int32)
    cdef float[::1] new_weights = np.empty(indices.shape[0] + 1, np.float32)
    cdef int32_t[:, ::1] slots = np.full((threads, groups), -1, np.int32)
    cdef int64_t link, start, size
    cdef int32_t other
    cdef int32_t *slot
    with nogil:
        for node in range(n):
            starts[label[node]] += 1
            room[label[node] + 1] += indptr[node + 1] - indptr[node]
        for group in range(groups):
            starts[group + 1] += starts[group]
            room[group + 1] += room[group]
        for node in range(n - 1, -1, -1):  # each group is filled from its end, which leaves `starts` at its start
            starts[label[node]] -= 1
            members[starts[label[node]]] = node
    while low < groups:
        high = min(np.searchsorted(room, room[low] + LINKS_BETWEEN_SIGNALS), groups)
        for group in prange(low, high, nogil=True, num_threads=team(threads, 5 * indices.shape[0]),
                            schedule="dynamic", chunksize=64):
            slot, start, size = &slots[threadid(), 0], room[group], 0
            for place in range(starts[group], starts[group + 1]):
                # Later members lie anywhere in memory. What they need is asked for in the order that it is found.
                prefetch(&indptr[members[min(place + LEAD, n - 1)]])
                prefetch_row(indices, weights, indptr[members[min(place + LEAD // 2, n - 1)]])
                later = members[min(place + LEAD // 4, n - 1)]
                for link in range(indptr[later], indptr[later + 1]):
                    prefetch(&label[indices[link]])
                node = members[place]
                for link in range(indptr[node], indptr[node + 1]):
                    other = label[indices[link]]
                    if other == group:
                        continue
                    if slot[other] < 0:
                        slot[other], new_indices[start + size], new_weights[start + size] = size, other, 0
                        size = size + 1
                    new_weights[start + slot[other]] += weights[link]
            for link in range(start, start + size):
                slot[new_indices[link]] = -1
            new_indptr[group + 1] = size
        PyErr_CheckSignals()
        low = high
    new_indptr = np.cumsum(new_indptr)
    cdef int32_t[::1] kept_indices = np.empty(new_indptr[groups] + 1, np.int32)
    cdef float[::1] kept_weights = np.empty(new_indptr[groups] + 1, np.float32)
    for group in prange(groups, nogil=True, num_threads=team(threads, kept_indices.shape[0]), schedule="static"):
        start, size = new_indptr[group], new_indptr[group + 1] - new_indptr[group]  # without the room left unused
        memcpy(&kept_indices[start], &new_indices[room[group]], size * sizeof(int32_t))
        memcpy(&kept_weights[start], &new_weights[room[group]], size * sizeof(float))
    size = new_indptr[groups]
    return np.asarray(new_indptr), np.asarray(kept_indices)[:size], np.asarray(kept_weights)[:size]

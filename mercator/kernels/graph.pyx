"""Building, renumbering and counting on graphs in CSR form."""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.stdint cimport int32_t, int64_t, uint8_t
from mercator.kernels.cache cimport LEAD, prefetch
from mercator.kernels.openmp cimport team

import numpy as np

ctypedef fused Entry:
    int32_t
    float

cdef Py_ssize_t NODES_BETWEEN_SIGNALS = 65_536
cdef Py_ssize_t LINKS_BETWEEN_SIGNALS = 1 << 21


def adjacency(const int32_t[:, ::1] links, Py_ssize_t n, Py_ssize_t roles=1):
    """Both ends of each link, as ``indptr, indices``. Sorted links give sorted rows.

    With two `roles`, a node has a row of the links that start at it, and then one of those that end there.
    """
    cdef int64_t[::1] cursor = np.zeros(n * roles + 1, np.int64)
    cdef int32_t[::1] indices = np.empty(2 * links.shape[0], np.int32)
    cdef Py_ssize_t link, first, last = links.shape[0] - 1
    cdef int32_t i, j
    for first in range(0, links.shape[0], LINKS_BETWEEN_SIGNALS):
        with nogil:
            for link in range(first, min(first + LINKS_BETWEEN_SIGNALS, links.shape[0])):
                prefetch(&cursor[(links[min(link + LEAD, last), 1] + 1) * roles])
                cursor[links[link, 0] * roles + 1] += 1
                cursor[(links[link, 1] + 1) * roles] += 1
        PyErr_CheckSignals()
    indptr = np.cumsum(cursor)
    cursor = indptr.copy()
    for first in range(0, links.shape[0], LINKS_BETWEEN_SIGNALS):
        with nogil:
            for link in range(first, min(first + LINKS_BETWEEN_SIGNALS, links.shape[0])):
                prefetch(&cursor[(links[min(link + 2 * LEAD, last), 1] + 1) * roles - 1])
                prefetch(&indices[cursor[(links[min(link + LEAD, last), 1] + 1) * roles - 1]])
                i, j = links[link, 0] * roles, (links[link, 1] + 1) * roles - 1
                indices[cursor[i]], indices[cursor[j]] = links[link, 1], links[link, 0]
                cursor[i] += 1
                cursor[j] += 1
        PyErr_CheckSignals()
    return indptr, np.asarray(indices)


def contains(const int64_t[::1] indptr, const int32_t[::1] indices, const int64_t[::1] rows, const int64_t[::1] nodes):
    """Whether each of these sorted rows holds the node beside it. A row that does not exist holds none."""
    cdef uint8_t[::1] found = np.zeros(rows.shape[0], np.uint8)
    cdef Py_ssize_t i
    cdef int64_t low, size
    with nogil:
        for i in range(rows.shape[0]):
            if i % LINKS_BETWEEN_SIGNALS == 0:
                with gil:
                    PyErr_CheckSignals()
            if 0 <= rows[i] < indptr.shape[0] - 1:
                low, size = indptr[rows[i]], indptr[rows[i] + 1] - indptr[rows[i]]
                while size > 1:
                    low, size = low + size // 2 * (indices[low + size // 2] <= nodes[i]), size - size // 2
                found[i] = size == 1 and indices[low] == nodes[i]
    return np.asarray(found).view(bool)


def component_roots(const int32_t[:, ::1] links, Py_ssize_t n):
    """For each node, the first node of its component."""
    cdef int32_t[::1] root = np.arange(n, dtype=np.int32)
    cdef Py_ssize_t link, first
    cdef int32_t i, j
    for first in range(0, links.shape[0], LINKS_BETWEEN_SIGNALS):
        with nogil:
            for link in range(first, min(first + LINKS_BETWEEN_SIGNALS, links.shape[0])):
                i, j = find(&root[0], links[link, 0]), find(&root[0], links[link, 1])
                root[max(i, j)] = min(i, j)
        PyErr_CheckSignals()
    for i in range(n):
        root[i] = root[root[i]]
    return np.asarray(root)


cdef inline int32_t find(int32_t *root, int32_t node) noexcept nogil:
    while root[node] != node:
        root[node] = root[root[node]]
        node = root[node]
    return node


def row_sums(const int64_t[::1] indptr, const Entry[::1] values, int threads):
    """The sum of each row, given a value for each entry."""
    cdef double[::1] sums = np.empty(indptr.shape[0] - 1)
    cdef Py_ssize_t row
    cdef int64_t link
    cdef double total
    for row in prange(sums.shape[0], nogil=True, num_threads=team(threads, values.shape[0]), schedule="static"):
        total = 0
        for link in range(indptr[row], indptr[row + 1]):
            total = total + values[link]
        sums[row] = total
    return np.asarray(sums)


def renumbered(const int64_t[::1] indptr, const int32_t[::1] indices, const int32_t[::1] order, int threads):
    """The same graph with node ``order[i]`` called ``i``. A node may have a row for each of two roles."""
    cdef Py_ssize_t i, role, n = order.shape[0], roles = (indptr.shape[0] - 1) // n
    cdef int64_t link, shift
    cdef int32_t[::1] rank = np.empty(n, np.int32), new_indices = np.empty(indices.shape[0], np.int32)
    cdef int64_t[::1] new_indptr = np.zeros(n * roles + 1, np.int64)
    with nogil:
        for i in range(n):
            rank[order[i]], shift = i, indptr[order[i] * roles] - new_indptr[i * roles]
            for role in range(1, roles + 1):
                new_indptr[i * roles + role] = indptr[order[i] * roles + role] - shift
    PyErr_CheckSignals()
    with nogil:
        for i in prange(n, num_threads=team(threads, indices.shape[0]), schedule="static"):
            shift = indptr[order[i] * roles] - new_indptr[i * roles]
            for link in range(new_indptr[i * roles], new_indptr[(i + 1) * roles]):
                new_indices[link] = rank[indices[link + shift]]
    return np.asarray(new_indptr), np.asarray(new_indices)


def induced(const int64_t[::1] indptr, const int32_t[::1] indices, const int32_t[::1] number,
            const int32_t[::1] member, const float[:, ::1] table):
    """The graph among the nodes whose rising `number` is not -1, with `table`'s entry for the ends of each link."""
    cdef Py_ssize_t node, first, later, size = 0, n = number.shape[0]
    cdef int64_t[::1] new_indptr = np.zeros(np.max(number) + 2, np.int64)
    cdef int32_t[::1] new_indices = np.empty(indices.shape[0] + 1, np.int32)
    cdef float[::1] values = np.empty(indices.shape[0] + 1, np.float32)
    cdef int64_t link
    for first in range(0, n, NODES_BETWEEN_SIGNALS):
        with nogil:
            for node in range(first, min(first + NODES_BETWEEN_SIGNALS, n)):
                if number[node] >= 0:
                    for link in range(indptr[node], indptr[node + 1]):
                        later = indices[min(link + LEAD, indices.shape[0] - 1)]
                        prefetch(&number[later])
                        prefetch(&member[later])
                        new_indices[size] = number[indices[link]]
                        values[size] = table[member[node], member[indices[link]]]
                        size += number[indices[link]] >= 0
                    new_indptr[number[node] + 1] = size
        PyErr_CheckSignals()
    return np.asarray(new_indptr), np.asarray(new_indices)[:size], np.asarray(values)[:size]


def shared_neighbours(const int64_t[::1] indptr, const int32_t[::1] indices, int threads):
    """For each entry of `indices`, the number of triangles on that link.

    Only the end of lower degree has its neighbours read, so a hub costs no more than its links.
    """
    cdef Py_ssize_t node, first = 0, last, n = indptr.shape[0] - 1
    cdef int32_t[::1] shared = np.zeros(indices.shape[0], np.int32)
    cdef int32_t[:, ::1] marks = np.full((threads, n), -1, np.int32)
    while first < n:
        last = min(first + NODES_BETWEEN_SIGNALS, n)
        for node in prange(first, last, nogil=True, num_threads=team(threads, 10 * indices.shape[0]),
                           schedule="dynamic", chunksize=64):
            count_shared(&indptr[0], &indices[0], node, &marks[threadid(), 0], &shared[0])
        PyErr_CheckSignals()
        first = last
    return np.asarray(shared)


cdef void count_shared(const int64_t *indptr, const int32_t *indices, int32_t node, int32_t *marks,
                       int32_t *shared) noexcept nogil:
    cdef int64_t link, far, back, degree = indptr[node + 1] - indptr[node], its_degree
    cdef int32_t other, count
    for link in range(indptr[node], indptr[node + 1]):
        prefetch(&indptr[indices[link]])
        marks[indices[link]] = node
    for link in range(indptr[node], indptr[node + 1]):
        prefetch(&indices[indptr[indices[link]]])
    for link in range(indptr[node], indptr[node + 1]):
        other = indices[link]
        its_degree = indptr[other + 1] - indptr[other]
        if its_degree > degree or (its_degree == degree and other > node):
            continue
        count = back = 0
        for far in range(indptr[other], indptr[other + 1]):
            count += marks[indices[far]] == node
            back = far if indices[far] == node else back
        shared[link] = shared[back] = count


def four_cycles(const int64_t[::1] indptr, const int32_t[::1] indices, int threads):
    """The number of cycles of four links through each node. Each is found from its node of highest degree."""
    cdef Py_ssize_t node, first = 0, last, n = indptr.shape[0] - 1
    cdef const int32_t[::1] rank = np.argsort(np.argsort(np.diff(indptr), kind="stable")).astype(np.int32)
    cdef int64_t[:, ::1] cycles = np.zeros((threads, n), np.int64)
    cdef int32_t[:, ::1] paths = np.zeros((threads, n), np.int32)
    while first < n:
        last = min(first + NODES_BETWEEN_SIGNALS, n)
        for node in prange(first, last, nogil=True, num_threads=team(threads, 20 * indices.shape[0]),
                           schedule="dynamic", chunksize=64):
            count_cycles(&indptr[0], &indices[0], &rank[0], node, &paths[threadid(), 0], &cycles[threadid(), 0])
        PyErr_CheckSignals()
        first = last
    return np.sum(cycles, axis=0)


cdef void count_cycles(const int64_t *indptr, const int32_t *indices, const int32_t *rank, int32_t node,
                       int32_t *paths, int64_t *cycles) noexcept nogil:
    """Three passes over the paths of two links: to count them by their end, to pair them up, and to clear."""
    cdef int64_t link, far
    cdef int32_t middle, end
    cdef int turn
    for turn in range(3):
        for link in range(indptr[node], indptr[node + 1]):
            middle = indices[link]
            for far in range(indptr[middle], indptr[middle + 1] * (rank[middle] < rank[node])):
                end = indices[far]
                if rank[end] >= rank[node]:
                    continue
                if turn == 0:
                    cycles[node] += paths[end]
                    cycles[end] += paths[end]
                    paths[end] += 1
                elif turn == 1:
                    cycles[middle] += paths[end] - 1
                else:
                    paths[end] = 0


def onion_layers(const int64_t[::1] indptr, const int32_t[::1] indices, const int32_t[::1] coreness):
    """Peel each shell of the core decomposition in rounds; a node's layer is its round, from 1."""
    cdef Py_ssize_t n = coreness.shape[0], start = 0, end, place, head, tail, round_end
    cdef const Py_ssize_t[::1] by_shell = np.argsort(coreness, kind="stable")
    cdef int64_t[::1] left = np.diff(indptr)
    cdef int32_t[::1] layer = np.zeros(n, np.int32), queue = np.empty(n, np.int32)
    cdef int32_t shell, node, other, current = 0
    cdef int64_t link
    with nogil:
        while start < n:
            shell, end, head, tail = coreness[by_shell[start]], start, 0, 0
            while end < n and coreness[by_shell[end]] == shell:
                if left[by_shell[end]] <= shell:
                    queue[tail] = by_shell[end]
                    tail += 1
                end += 1
            while head < tail:
                current, round_end = current + 1, tail
                for place in range(head, round_end):
                    node = queue[place]
                    layer[node] = current
                    for link in range(indptr[node], indptr[node + 1]):
                        other = indices[link]
                        left[other] -= 1
                        if left[other] == shell and coreness[other] == shell:
                            queue[tail] = other
                            tail += 1
                head = round_end
            start = end
    return np.asarray(layer)

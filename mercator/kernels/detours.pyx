"""Which radii should change, so that greedy routes that fail would arrive.

The *regret* of a step is the farness of the neighbour that it goes to, over that of the nearest neighbour. A path's
regret is the product over its steps, so the greedy route is the path of regret 1. Where that route fails, Dijkstra's
search finds the *detour*: the path to the target that has the least regret. Each step at which the detour is not
greedy pulls its own node inward, and pushes the greedy choice outward.

A search gives up after a fixed number of nodes, so its cost does not grow with the network. Routes to one target soon
merge, so they are followed together, and a node's links are scanned once for them all.
"""

from cython.parallel cimport prange, threadid
from libc.math cimport INFINITY, powf
from libc.stdint cimport int32_t, int64_t

from mercator.kernels.farness cimport PULL_UNIT, prefer, squared_chord
from mercator.kernels.heap cimport Entry, pop, push
from mercator.kernels.openmp cimport team

import numpy as np

cdef enum:
    CHOICES = 5  # a detour leaves a node by one of this many of its nearest neighbours
    LONGEST_SEARCH = 256  # in nodes
    WORK_OF_A_VISIT = 12  # in links scanned

cdef enum:
    UNKNOWN, FAILS, ARRIVES


cdef struct Mark:
    # What one thread knows of a node. Stamps tell whether it is still true, so that nothing has to be cleared.
    int32_t target_stamp, search_stamp
    int32_t fate, n_choices
    int32_t previous  # on the best path that the search has found to here
    float regret  # of that path
    Entry choices[CHOICES]  # nearest first, each with its farness


cdef struct Walker:
    Mark *marks
    int64_t *pulls
    int32_t *path
    int32_t target, target_stamp, search_stamp
    int64_t work


cdef struct Tally:
    int64_t arrivals, work


cdef class Detours:
    """The links `onward` from each node, the same links seen `backward`, and each node's unit vector."""

    cdef const int64_t[::1] indptr, backward_indptr
    cdef const int32_t[::1] indices, backward_indices
    cdef const float[:, ::1] vectors
    cdef const float[::1] remoteness
    cdef float most_regret, power
    cdef int threads

    def __init__(self, onward, backward, const float[:, ::1] vectors, int threads):
        self.indptr, self.indices = onward
        self.backward_indptr, self.backward_indices = backward
        self.vectors = vectors
        self.threads = threads

    def pulls(self, const float[::1] remoteness, const int32_t[::1] targets, const int32_t[:, ::1] sources,
              float most_regret, float power):
        """The pull on each node from the routes to each target from its row of sources.

        Also returns the share of those routes that arrive, and the work, as a number of links scanned.
        A detour pulls with ``regret ** -power``, and not at all above `most_regret`.
        """
        cdef Py_ssize_t n = remoteness.shape[0], row
        cdef int thread, threads = team(self.threads, 1e3 * sources.shape[0] * sources.shape[1])
        cdef unsigned char[:, ::1] marks = np.zeros((threads, n * sizeof(Mark)), np.uint8)
        cdef int64_t[:, ::1] pulls = np.zeros((threads, n), np.int64)
        cdef int32_t[:, ::1] paths = np.empty((threads, n), np.int32)
        cdef int64_t work = 0, arrivals = 0
        cdef Tally tally
        self.remoteness, self.most_regret, self.power = remoteness, most_regret, power
        for row in prange(targets.shape[0], nogil=True, schedule="dynamic", chunksize=16, num_threads=threads):
            thread = threadid()
            tally = self.mend(<Mark *> &marks[thread, 0], &pulls[thread, 0], &paths[thread, 0], row, targets[row],
                              &sources[row, 0], sources.shape[1])
            work += tally.work
            arrivals += tally.arrivals
        return np.sum(pulls, axis=0) / <double> PULL_UNIT, arrivals / <double> sources.size, work

    cdef Tally mend(self, Mark *marks, int64_t *pulls, int32_t *path, int32_t row, int32_t target,
                    const int32_t *sources, int32_t n_sources) noexcept nogil:
        """Add the pulls of the routes to one target."""
        cdef Walker walker = Walker(marks, pulls, path, target, row + 1, row * n_sources, 0)
        cdef int64_t link
        cdef int32_t number, end, arrivals = 0
        mark_of(&walker, target).fate = ARRIVES
        for link in range(self.backward_indptr[target], self.backward_indptr[target + 1]):
            mark_of(&walker, self.backward_indices[link]).fate = ARRIVES
        for number in range(n_sources):
            if self.arrives(&walker, sources[number]):
                arrivals += 1
                continue
            end = self.search(&walker, sources[number])
            if end >= 0:
                pull_along(&walker, end, powf(marks[end].regret, -self.power))
        return Tally(arrivals, walker.work)

    cdef bint arrives(self, Walker *walker, int32_t node) noexcept nogil:
        """Follow the greedy route until its fate is known, and note that fate at each of its nodes."""
        cdef Py_ssize_t length = 0, step
        cdef Mark *mark = mark_of(walker, node)
        while mark.fate == UNKNOWN:
            mark.fate = FAILS  # stands if the route comes back here
            walker.path[length] = node
            length += 1
            self.choose(walker, node)
            if mark.n_choices > 0:
                node = mark.choices[0].node
                mark = mark_of(walker, node)
        for step in range(length):
            walker.marks[walker.path[step]].fate = mark.fate
        walker.work += WORK_OF_A_VISIT * (length + 1)
        return mark.fate == ARRIVES

    cdef void choose(self, Walker *walker, int32_t node) noexcept nogil:
        """List the node's neighbours that are nearest the target."""
        cdef Mark *mark = &walker.marks[node]
        cdef Py_ssize_t width = self.vectors.shape[1], count = 0, place
        cdef const float *vectors = &self.vectors[0, 0]
        cdef const float *goal = vectors + walker.target * width
        cdef const float *remoteness = &self.remoteness[0]
        cdef const int32_t *indices = &self.indices[0]
        cdef float farness, bound = INFINITY
        cdef int32_t other
        cdef int64_t link
        for link in range(self.indptr[node], self.indptr[node + 1]):
            other = indices[link]
            farness = remoteness[other] * squared_chord(vectors + other * width, goal, width)
            if farness >= bound:
                continue
            count = min(count + 1, <Py_ssize_t> CHOICES)
            place = count - 1
            while place > 0 and mark.choices[place - 1].key > farness:
                mark.choices[place] = mark.choices[place - 1]
                place -= 1
            mark.choices[place] = Entry(farness, other)
            bound = mark.choices[0].key * self.most_regret
            if count == CHOICES:
                bound = min(bound, mark.choices[CHOICES - 1].key)
        mark.n_choices = count
        walker.work += self.indptr[node + 1] - self.indptr[node]

    cdef int32_t search(self, Walker *walker, int32_t source) noexcept nogil:
        """The first node on the detour from which the greedy route arrives; -1 if none is found."""
        cdef Entry frontier[LONGEST_SEARCH * CHOICES + 1]
        cdef Py_ssize_t size = 0, visits = 0, choice
        cdef Entry entry
        cdef Mark *mark
        cdef float regret
        walker.search_stamp += 1
        offer(walker, frontier, &size, source, -1, 1)
        while size > 0 and visits < LONGEST_SEARCH:
            entry = pop(frontier, &size)
            mark = &walker.marks[entry.node]
            if entry.key > mark.regret:
                continue
            if self.arrives(walker, entry.node):
                return entry.node
            visits += 1
            for choice in range(mark.n_choices):
                regret = entry.key * (mark.choices[choice].key / mark.choices[0].key)
                if regret > self.most_regret:
                    break
                offer(walker, frontier, &size, mark.choices[choice].node, entry.node, regret)
        return -1


cdef inline Mark *mark_of(Walker *walker, int32_t node) noexcept nogil:
    cdef Mark *mark = &walker.marks[node]
    if mark.target_stamp != walker.target_stamp:
        mark.target_stamp = walker.target_stamp
        mark.fate = UNKNOWN
    return mark


cdef inline void offer(Walker *walker, Entry *frontier, Py_ssize_t *size, int32_t node, int32_t previous,
                       float regret) noexcept nogil:
    """Put a node on the frontier, unless the search has a path to it that is as good."""
    cdef Mark *mark = &walker.marks[node]
    if mark.search_stamp == walker.search_stamp and mark.regret <= regret:
        return
    mark.search_stamp = walker.search_stamp
    mark.previous = previous
    mark.regret = regret
    push(frontier, size, regret, node)


cdef inline void pull_along(Walker *walker, int32_t node, float gain) noexcept nogil:
    """Go back along the detour that ends at this node. At a greedy step, the pull and the push cancel."""
    cdef int32_t previous = walker.marks[node].previous
    while previous >= 0:
        prefer(walker.pulls, node, walker.marks[previous].choices[0].node, gain)
        node = previous
        previous = walker.marks[node].previous

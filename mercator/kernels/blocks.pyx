"""Block moves: slide and flip rigid runs of evenly spaced nodes to shorten their links.

The cost is the sum over links of ln(distance + half the link's reach). Nodes come numbered so that
``order`` lists them round the circle, and a block is a run of that list.
"""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.math cimport copysignf, fabs, fabsf, sqrtf
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memset

from mercator.kernels.cache cimport LEAD, prefetch
from mercator.kernels.draws cimport next_bits, stream
from mercator.kernels.openmp cimport team
from mercator.kernels.simd cimport FAN, Bundles, Loops, Stops, active_loops

import numpy as np

cdef enum:
    PARTS = 4  # links are bundled by the quarter of each block in which they end
    LINKS_BETWEEN_SIGNALS = 1 << 24
    SECTORS_BETWEEN_SIGNALS = 64

cdef float LEAST_GAIN = 1e-3
cdef float LEAST_SOFT = 1e-3


cdef struct Member:
    int32_t part   # block * PARTS + quarter
    float offset   # from the block's centre
    float reach


cdef class Arranger:
    """Holds a graph, each node's reach, and the memory that every level of blocks reuses.

    A block slides no farther than the last stop at which its own links cost, on average, at most `slack` more.
    """

    cdef const int64_t[::1] indptr
    cdef const int32_t[::1] indices
    cdef const float[::1] reach
    cdef const Loops *loops
    cdef Py_ssize_t n, blocks
    cdef int threads
    cdef float slack
    cdef Member[::1] members
    cdef Bundles bundles
    cdef object storage
    cdef int64_t[::1] first, last  # each block's bundles
    cdef const int32_t[::1] order, starts
    cdef float[::1] size, centre   # a flipped block's centre is negated
    cdef float[::1] weight         # its outward links
    cdef uint8_t[::1] awake        # whether it has moved or been passed since it was last tried
    cdef int32_t[::1] row          # the blocks round the circle

    def __init__(self, indptr, indices, reach, float slack, int threads):
        self.indptr, self.indices, self.reach, self.slack = indptr, indices, reach, slack
        self.n, self.threads, self.loops = len(reach), threads, active_loops()
        self.members = np.empty(self.n, [("part", np.int32), ("offset", np.float32), ("reach", np.float32)])
        cdef int32_t[::1] other = np.zeros(len(indices) + FAN, np.int32)
        cdef float[:, ::1] values = np.zeros((4, len(indices) + FAN), np.float32)
        self.storage = other, values
        self.bundles = Bundles(&other[0], &values[0, 0], &values[1, 0], &values[2, 0], &values[3, 0])

    def crossing_load(self, const int32_t[::1] order, double soft):
        """How strongly short links cross the gap before each place in the order. This overwrites `members`."""
        cdef double[:, ::1] net = np.empty((2, self.n))
        cdef Py_ssize_t place
        cdef double passed, change
        with nogil:
            for place in prange(self.n, num_threads=team(self.threads, 2 * self.n), schedule="static"):
                self.members[order[place]] = Member(0, place, self.reach[order[place]])  # of one block, from its start
            for place in prange(self.n, num_threads=team(self.threads, 3 * self.indices.shape[0]),
                                schedule="dynamic", chunksize=512):
                self.net_load(order[place], soft, &net[0, place], &net[1, place])
        passed = np.sum(net[1])
        for place in range(self.n):
            change, net[0, place] = net[0, place], passed
            passed += change
        return np.asarray(net[0])

    cdef void net_load(self, int32_t node, float soft, double *change, double *wrapping) noexcept nogil:
        """By how much the load grows past a node, and the load of its links that go forward over the circle's seam."""
        cdef int64_t link
        cdef Member near = self.members[node], far
        cdef float d, weight, length = self.n
        cdef double forward = 0, seam = 0
        for link in range(self.indptr[node], self.indptr[node + 1]):
            far = self.far_end(link)
            d = far.offset - near.offset
            if fabsf(d) <= length / 2:
                forward += copysignf(1 / (fabsf(d) + near.reach * far.reach + soft), d)
            else:
                weight = 1 / (length - fabsf(d) + near.reach * far.reach + soft)
                forward -= copysignf(weight, d)
                seam += weight if d < 0 else 0
        change[0], wrapping[0] = forward, seam

    cdef inline Member far_end(self, int64_t link) noexcept nogil:
        """The node at the end of a link. The links that follow it in memory are mostly the next to be asked for."""
        prefetch(&self.members[self.indices[min(link + 2 * LEAD, self.indices.shape[0] - 1)]])
        return self.members[self.indices[link]]

    def bundle(self, const int32_t[::1] order, const int32_t[::1] starts):
        """Cut `order` into blocks at `starts`, which runs from 0 to N. Returns the number of bundles."""
        cdef Py_ssize_t block, place, low = 0, high, blocks = starts.shape[0] - 1
        cdef int32_t node
        cdef int64_t links, most = 1
        self.order, self.starts, self.blocks = order, starts, blocks
        self.size = np.diff(starts).astype(np.float32)
        self.centre, self.row = np.empty(blocks, np.float32), np.arange(blocks, dtype=np.int32)
        self.weight, self.awake = np.zeros(blocks, np.float32), np.ones(blocks, np.uint8)
        self.first, self.last = np.zeros(blocks + 1, np.int64), np.empty(blocks, np.int64)
        with nogil:
            for block in prange(blocks, num_threads=team(self.threads, 5 * self.n), schedule="static"):
                self.centre[block] = starts[block] + self.size[block] / 2
                links = 0
                for place in range(starts[block], starts[block + 1]):
                    node = order[place]
                    links = links + self.indptr[node + 1] - self.indptr[node]
                    self.members[node] = Member(
                        block * PARTS + <int32_t> ((place - starts[block] + 0.5) * PARTS / self.size[block]),
                        place + 0.5 - self.centre[block], self.reach[node],
                    )
                self.first[block + 1] = links
            for block in range(blocks):
                most = max(most, self.first[block + 1])
                self.first[block + 1] += self.first[block]
        cdef uint32_t[:, :, ::1] tables = np.empty((self.threads, self.table_size(most), 2), np.uint32)
        while low < blocks:
            high = np.searchsorted(self.first, self.first[low] + LINKS_BETWEEN_SIGNALS)
            high = min(max(high, low + self.threads), blocks)
            for block in prange(low, high, nogil=True, num_threads=team(self.threads, 10 * self.indices.shape[0]),
                                schedule="guided"):
                self.bundle_block(block, &tables[threadid(), 0, 0])
            PyErr_CheckSignals()
            low = high
        return int(np.sum(self.last) - np.sum(self.first[:blocks]))

    cdef uint32_t table_size(self, int64_t links) noexcept nogil:
        cdef uint32_t size = 8
        while size < 2 * min(links, 2 * PARTS * PARTS * self.blocks):
            size *= 2
        return size

    cdef void bundle_block(self, int32_t block, uint32_t *table) noexcept nogil:
        """Merge the block's outward links. `table` is a hash table of (key + 1, bundle) pairs."""
        cdef Bundles bundles = self.bundles
        cdef int64_t link, at, first = self.first[block], last = first
        cdef uint32_t key, slot, mask = self.table_size(self.first[block + 1] - first) - 1
        cdef Py_ssize_t place
        cdef Member near, far
        cdef int32_t node, other
        cdef float reach
        memset(table, 0, 2 * (mask + 1) * sizeof(uint32_t))
        for place in range(self.starts[block], self.starts[block + 1]):
            node = self.order[place]
            near = self.members[node]
            for link in range(self.indptr[node], self.indptr[node + 1]):
                far = self.far_end(link)
                other = far.part // PARTS
                if other == block:
                    continue
                reach = near.reach * far.reach
                key = (<uint32_t> far.part * PARTS + near.part % PARTS) * 2 + 1
                key += reach > self.size[block] + self.size[other]  # slack links would blur tight ones
                slot = <uint32_t> ((key * 0x9E3779B97F4A7C15ULL) >> 32) & mask
                while table[2 * slot] != key and table[2 * slot] != 0:
                    slot = (slot + 1) & mask
                if table[2 * slot] == 0:
                    table[2 * slot], table[2 * slot + 1] = key, last - first
                    bundles.other[last] = other
                    bundles.mine[last] = bundles.theirs[last] = bundles.weight[last] = bundles.soft[last] = 0
                    last += 1
                at = first + table[2 * slot + 1]
                bundles.mine[at] += near.offset
                bundles.theirs[at] += far.offset
                bundles.soft[at] += 1 / sqrtf(reach)
                bundles.weight[at] += 1
        self.last[block] = last
        self.average_bundles(block)

    cdef void average_bundles(self, int32_t block) noexcept nogil:
        """Turn the sums over each bundle's links into means."""
        cdef Bundles bundles = self.bundles
        cdef int64_t at
        cdef float links, reach, span, outward = 0
        for at in range(self.first[block], self.last[block]):
            links = bundles.weight[at]
            outward += links
            bundles.mine[at] /= links
            bundles.theirs[at] /= links
            reach = links / bundles.soft[at]  # a mean in which the tight links count most
            span = self.size[block] + self.size[bundles.other[at]] if links > 1 else 0
            bundles.soft[at] = reach * reach / 2 + span / (2 * PARTS * PARTS) + LEAST_SOFT
        self.weight[block] = outward

    def slide(self, int window, Py_ssize_t sectors, uint64_t key):
        """Try each waking block at up to `window` places on either side, both ways round. Returns the gain.

        The circle is cut at a random place into `sectors`. Each is arranged against the others as
        they stood before, so that they can run at once.
        """
        cdef Py_ssize_t place, sector, first = 0, last, blocks = self.blocks
        cdef double reached = 0
        cdef int32_t block
        self.row = np.roll(self.row, stream(key, blocks) % blocks)
        with nogil:
            for place in range(blocks):
                block = self.row[place]
                self.centre[block] = (reached + self.size[block] / 2) * (1 if self.centre[block] > 0 else -1)
                reached += self.size[block]
        cdef float[:, ::1] views = np.array([self.centre] * self.threads)
        cdef float[::1] result = np.empty(blocks, np.float32)
        cdef float[:, :, ::1] scratch = np.zeros((self.threads, 6, (2 * window + FAN) // FAN * FAN), np.float32)
        cdef int32_t[::1] visits = np.array(self.row), rank = np.empty(blocks, np.int32)
        cdef double[::1] gains = np.zeros(sectors)
        while first < sectors:
            last = min(first + SECTORS_BETWEEN_SIGNALS, sectors)
            for sector in prange(first, last, nogil=True, schedule="dynamic",
                                 num_threads=team(self.threads, 1e5 * (sectors - 1))):
                gains[sector] = self.slide_sector(
                    sector * blocks // sectors, (sector + 1) * blocks // sectors, window, stream(key, sector),
                    &views[threadid(), 0], &result[0], &visits[0], &rank[0], scratch, threadid(),
                )
            PyErr_CheckSignals()
            first = last
        self.centre = result
        return float(np.sum(gains))

    cdef double slide_sector(self, Py_ssize_t low, Py_ssize_t high, int window, uint64_t state, float *centre,
                             float *result, int32_t *visits, int32_t *rank, float[:, :, ::1] scratch,
                             int thread) noexcept nogil:
        cdef Py_ssize_t place, pick
        cdef int32_t block
        cdef double gain = 0
        cdef Stops stops = Stops(
            &scratch[thread, 0, 0], &scratch[thread, 1, 0], &scratch[thread, 2, 0],
            &scratch[thread, 3, 0], &scratch[thread, 4, 0], &scratch[thread, 5, 0],
        )
        for place in range(low, high):
            rank[self.row[place]] = place
        for place in range(low, high):
            pick = place + next_bits(&state) % (high - place)
            block, visits[pick] = visits[pick], visits[place]
            if self.awake[block]:
                gain += self.slide_block(
                    block, min(window, rank[block] - low), min(window, high - 1 - rank[block]), centre, rank, &stops
                )
        for place in range(low, high):
            block = self.row[place]
            result[block], centre[block] = centre[block], self.centre[block]
        return gain

    cdef float slide_block(self, int32_t block, int before, int after, float *centre, int32_t *rank,
                           Stops *stops) noexcept nogil:
        """Leave the block at the best stop. Stop `before` is where it stands."""
        cdef int32_t *row = &self.row[rank[block]]
        cdef float size = self.size[block], here = fabs(centre[block]), facing = 1 if centre[block] > 0 else -1
        cdef float at, displaced, cost
        cdef int side, step, stop, steps, winner = before
        cdef int32_t passed
        stops.at[before], stops.low[before], stops.high[before], stops.shift[before] = here, here, here, 0
        for side in range(-1, 2, 2):
            at = here
            for step in range(1, (after if side > 0 else before) + 1):
                passed, stop = row[side * step], before + side * step
                at += side * self.size[passed]
                stops.at[stop], stops.shift[stop] = at, -side * size
                stops.low[stop] = min(here, fabs(centre[passed]))
                stops.high[stop] = max(here, fabs(centre[passed]))
        self.loops.stop_costs(
            &self.bundles, self.first[block], self.last[block], centre, facing, self.n, stops, before + after + 1
        )

        cdef float start = stops.kept[before], best = min(start - LEAST_GAIN, stops.flipped[before])
        cdef float hope = start + self.slack * self.weight[block]
        for side in range(-1, 2, 2):
            displaced, steps = 0, after if side > 0 else before
            while steps and min(stops.kept[before + side * steps], stops.flipped[before + side * steps]) > hope:
                steps -= 1
            for step in range(1, steps + 1):
                passed, stop = row[side * step], before + side * step
                displaced += self.loops.shift_cost(
                    &self.bundles, self.first[passed], self.last[passed], centre, passed, block, -side * size, self.n
                )
                shift_block(centre, passed, -side * size)
                cost = displaced + min(stops.kept[stop], stops.flipped[stop])
                if cost < best:
                    best, winner = cost, stop
            for step in range(1, steps + 1):
                shift_block(centre, row[side * step], side * size)

        side = 1 if winner > before else -1
        for step in range(abs(winner - before)):
            passed = row[side * step] = row[side * (step + 1)]
            rank[passed], self.awake[passed] = rank[passed] - side, True
            shift_block(centre, passed, -side * size)
        row[winner - before] = block
        rank[block] += winner - before
        if stops.flipped[winner] < stops.kept[winner] - LEAST_GAIN:
            facing = -facing
        centre[block], self.awake[block] = facing * stops.at[winner], best < start - LEAST_GAIN
        return start - LEAST_GAIN - best

    def arranged(self):
        """The nodes in the order that the blocks now have."""
        cdef int32_t[::1] order = np.empty(self.n, np.int32)
        cdef Py_ssize_t place, member, filled = 0
        cdef int32_t block, start, end
        with nogil:
            for place in range(self.blocks):
                block = self.row[place]
                start, end = self.starts[block], self.starts[block + 1]
                for member in range(end - start):
                    order[filled + member] = self.order[start + member if self.centre[block] > 0 else end - 1 - member]
                filled += end - start
        return np.asarray(order)


cdef inline void shift_block(float *centre, int32_t block, float shift) noexcept nogil:
    centre[block] += shift if centre[block] > 0 else -shift


def weak_points(const double[::1] load, Py_ssize_t radius):
    """The places whose load is the least within `radius` on either side, round the circle."""
    cdef Py_ssize_t place = 0, step, n = load.shape[0], found = 0
    cdef int32_t[::1] cuts = np.empty(n, np.int32)
    with nogil:
        while place < n:
            step = 1
            while step <= radius and load[wrap(place + step, n)] >= load[place]:
                step += 1
            if step > radius:
                step = 1
                while step <= radius and load[wrap(place - step, n)] >= load[place]:
                    step += 1
                if step > radius:
                    cuts[found] = place
                    found += 1
                step = radius + 1
            place += step
    return np.array(cuts[:found])


cdef inline Py_ssize_t wrap(Py_ssize_t place, Py_ssize_t n) noexcept nogil:
    return place - n if place >= n else place + n if place < 0 else place

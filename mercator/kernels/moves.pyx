"""Single-node moves on the circle: the paper's, and the annealed ones of the multiscale method.

Both score a batch of nodes against frozen positions and then commit it, with draws keyed by node,
so the result is the same on any number of threads.
"""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.math cimport INFINITY, M_PI, atan2, cos, exp, fabs, log1p, sin
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from mercator.kernels.cache cimport prefetch
from mercator.kernels.circle cimport on_circle, separation
from mercator.kernels.draws cimport next_bits, normal, stream
from mercator.kernels.field cimport Field
from mercator.kernels.openmp cimport team
from mercator.kernels.roles cimport by_role, partner
from mercator.kernels.simd cimport FAN, PROBES, Star, Sums

import numpy as np

cdef enum:
    CANDIDATES = 32  # screened by the node's own links; the first is where it stands
    NODES_BETWEEN_SIGNALS = 65_536
    TABLE = 1024     # entries in each table of ready-made draws

cdef double LEAST_SPREAD = 1 / 24.0  # of the circle: the paper's pi / 12


cdef struct Trial:  # one node's choice among its candidate positions
    int32_t node
    uint64_t state  # of its draws
    double tries[CANDIDATES]
    double missing[CANDIDATES]  # -ln p of its links at each
    double stretch[CANDIDATES]  # -ln of their odds, which corrects a survey that counts them as absent
    double screen[CANDIDATES]   # `missing` with noise; the least is the next to be scored in full
    Py_ssize_t pick             # the one that is being scored,
    double luck                 # and the noise on its cost
    double bar                  # a candidate whose links alone cost more is dropped
    double least_cost           # so far,
    double position             # and where,
    double strength[2]          # with this strength in each role


cdef inline void link_costs(Field field, int32_t node, const double *candidates, int32_t count,
                            double *missing, double *stretch) noexcept nogil:
    cdef int64_t first
    cdef int role
    cdef Star star
    memset(missing, 0, count * sizeof(double))
    memset(stretch, 0, count * sizeof(double))
    star.positions, star.grades = &field.x[0], NULL
    for role in range(field.roles):
        if degree(field, node, role) == 0:
            continue
        first = field.indptr[node * field.roles + role]
        star.neighbours, star.degree = &field.indices[first], degree(field, node, role)
        star.power, star.powers = field.power[role, node], &field.power[partner(role, field.roles), 0]
        if field.grading is not None:
            star.grades, star.table, star.trust = &field.grading.grades[first], field.grading.table, field.grading.trust
        field.loops.link_costs(field.trees, candidates, count, &star, missing, stretch)


cdef inline int64_t degree(Field field, int32_t node, int role) noexcept nogil:
    return field.indptr[node * field.roles + role + 1] - field.indptr[node * field.roles + role]


cdef inline Py_ssize_t take_least(double *scores, Py_ssize_t count) noexcept nogil:
    """Index of the least score, which is struck out."""
    cdef Py_ssize_t i, least = 0
    cdef double score = scores[0]
    for i in range(1, count):
        least = i if scores[i] < score else least
        score = min(score, scores[i])
    scores[least] = INFINITY
    return least


def paper_moves(Field field, const int32_t[::1] nodes, const double[::1] pull, int candidates, uint64_t key):
    """Move each of `nodes` to the best of `candidates` normal draws around its neighbours' mean.

    `pull` is each node's weight in that mean.
    """
    cdef Py_ssize_t i, count = nodes.shape[0]
    cdef double[:, :, ::1] scratch = np.zeros((field.threads, 3, (candidates + FAN) // FAN * FAN))
    cdef double[::1] chosen = np.empty(count)
    for i in prange(count, nogil=True, num_threads=team(field.threads, 1e5 * (count - 1)), schedule="dynamic"):
        chosen[i] = best_draw(field, nodes[i], pull, candidates, stream(key, nodes[i]), scratch, threadid())
    field.commit(nodes, chosen, np.asarray(field.log_a)[:, nodes])


cdef double best_draw(Field field, int32_t node, const double[::1] pull, int candidates, uint64_t state,
                      double[:, :, ::1] scratch, int thread) noexcept nogil:
    cdef double *tries = &scratch[thread, 0, 0]
    cdef double *missing = &scratch[thread, 1, 0]
    cdef double *stretch = &scratch[thread, 2, 0]
    cdef double length = field.n, across = 0, along = 0, spread = LEAST_SPREAD * length
    cdef int64_t link, first = field.indptr[node * field.roles], last = field.indptr[(node + 1) * field.roles]
    cdef int32_t other
    cdef Py_ssize_t i, winner = 0
    cdef Sums sums
    for link in range(first, last):
        other = field.indices[link]
        across += pull[other] * sin(2 * M_PI * field.x[other] / length)
        along += pull[other] * cos(2 * M_PI * field.x[other] / length)
    cdef double mean = on_circle(atan2(across, along) * length / (2 * M_PI), length)
    for link in range(first, last):
        spread = max(spread, fabs(separation(field.x[field.indices[link]], mean, length)) / 2)
    tries[0] = field.x[node]
    for i in range(1, candidates + 1):
        tries[i] = on_circle(mean + spread * normal(&state), length)
    link_costs(field, node, tries, candidates + 1, missing, stretch)

    # Absent links only add to the cost, so a candidate whose links alone cost too much cannot win.
    cdef double cost, best = INFINITY
    cdef int role
    for i in range(candidates + 1):
        if missing[i] < best:
            cost = stretch[i]
            for role in range(field.roles):
                field.survey(&node, &tries[i], 1, role, thread, &sums)
                cost += sums.cost
            if cost < best:
                best, winner = cost, i
    return tries[winner]


cdef class Annealer:
    """Noisy moves to positions beside a node's neighbours, at the scale of each link's reach.

    `anchor` is the strength to which each node is held, with a spring of the given `stiffness`;
    an infinite one fixes it. `shortlist` candidates are scored in full, beside the present position.
    A move is taken to save at most the share `relief` of the cost of absent links, so one that needs more is dropped.
    `hold` ties each node to its home; see `model.hold`.
    """

    cdef Field field
    cdef const double[:, :] anchor
    cdef double[::1] reach, steps, noise
    cdef const double[::1] homes, slack
    cdef double stiffness, screening_heat, relief, hold_links
    cdef int shortlist

    def __init__(self, Field field, anchor, rng, *, double stiffness, int shortlist, double screening_heat,
                 double step_scatter, double relief, hold=None):
        if hold is not None:
            self.homes = np.arctan2(hold.homes[:, 1], hold.homes[:, 0])
            self.slack, self.hold_links = hold.slack, hold.links
        self.field, self.anchor, self.relief = field, by_role(anchor), relief
        self.stiffness, self.shortlist, self.screening_heat = stiffness, shortlist, screening_heat
        cdef Py_ssize_t i
        self.reach = np.empty(field.n)
        for i in prange(field.n, nogil=True, num_threads=team(field.threads, 20 * field.n), schedule="static"):
            self.reach[i] = self.reach_of(i)
        self.steps = rng.normal(size=TABLE) * np.exp(step_scatter * rng.normal(size=TABLE))
        self.noise = np.log(-np.log((np.arange(TABLE) + 0.5) / TABLE))  # Gumbel: the least is a Boltzmann draw

    def move(self, const int32_t[::1] nodes, double heat, uint64_t key):
        """Move one batch. At zero heat no node takes a position that costs more than its own."""
        cdef Py_ssize_t i, first = 0, last, count = nodes.shape[0]
        cdef Py_ssize_t chunk = min(max(count // (100 * PROBES), 1), 8)  # neighbours share their part of the tree
        cdef double[::1] position = np.empty(count)
        cdef double[:, ::1] strength = np.empty((count, self.field.roles))
        while first < count:
            last = min(first + NODES_BETWEEN_SIGNALS, count)
            for i in prange(first, last, PROBES, nogil=True, num_threads=team(self.field.threads, 3000 * count),
                            schedule="dynamic", chunksize=chunk):
                self.choose(&nodes[i], min(<Py_ssize_t> PROBES, last - i), heat, key, threadid(), &position[i],
                            &strength[i, 0])
            PyErr_CheckSignals()
            first = last
        self.field.commit(nodes, position, strength.T)
        for i in prange(count, nogil=True, num_threads=team(self.field.threads, 20 * count), schedule="static"):
            self.reach[nodes[i]] = self.reach_of(nodes[i])

    cdef inline double reach_of(self, int32_t node) noexcept nogil:
        cdef double strongest = max(self.field.log_a[0, node], self.field.log_a[self.field.roles - 1, node])
        return exp(min(max(strongest / self.field.beta, -100), 100))

    cdef void propose(self, int32_t node, uint64_t *state, double *tries) noexcept nogil:
        cdef int64_t first = self.field.indptr[node * self.field.roles]
        cdef uint64_t bits, links = self.field.indptr[(node + 1) * self.field.roles] - first
        cdef double length = self.field.n, start, scale
        cdef int32_t other, rival
        cdef int i
        tries[0] = self.field.x[node]
        for i in range(1, CANDIDATES):
            bits = next_bits(state)
            if i % 4 == 0:
                start, scale = tries[0], self.reach[node]
            else:  # the weaker of two neighbours says more about where the node is
                other = self.field.indices[first + ((bits >> 40) * links >> 24)]
                rival = self.field.indices[first + ((bits >> 16 & 0xFFFFFF) * links >> 24)]
                other = rival if self.reach[rival] < self.reach[other] else other
                start, scale = self.field.x[other], self.reach[node] * self.reach[other]
            scale = min(max(scale, 1e-3), length / 4)
            tries[i] = on_circle(start + scale * self.steps[bits % TABLE] * (1 + (bits >> 10 & 63) / 256.0), length)

    cdef void add_hold(self, int32_t node, const double *tries, double *missing, double *stretch) noexcept nogil:
        """The hold counts among the node's own links."""
        cdef double chord, cost
        cdef int i
        for i in range(CANDIDATES):
            chord = 2 * sin(M_PI * tries[i] / self.field.n - self.homes[node] / 2)
            cost = self.hold_links * self.field.beta / 2 * log1p(chord * chord / (self.slack[node] * self.slack[node]))
            missing[i] += cost
            stretch[i] += cost

    cdef void choose(self, const int32_t *nodes, int count, double heat, uint64_t key, int thread,
                     double *positions, double *strengths) noexcept nogil:
        """New positions and strengths for up to PROBES nodes. They go in step, so as to share their surveys."""
        cdef Trial trials[PROBES]
        cdef int i, role, turn
        for i in range(count):
            self.expect(nodes[i])
        for i in range(count):
            self.begin(&trials[i], nodes[i], heat, key)
        for turn in range(self.shortlist + 1):
            self.score_next(trials, count, turn == 0, heat, thread)
        for i in range(count):
            positions[i] = trials[i].position
            for role in range(self.field.roles):
                strengths[i * self.field.roles + role] = trials[i].strength[role]

    cdef void expect(self, int32_t node) noexcept nogil:
        """Start to fetch a node's neighbours from memory."""
        cdef int64_t link
        cdef int32_t other
        for link in range(self.field.indptr[node * self.field.roles], self.field.indptr[(node + 1) * self.field.roles]):
            other = self.field.indices[link]
            prefetch(&self.field.x[other])
            prefetch(&self.field.power[0, other])
            prefetch(&self.reach[other])

    cdef void begin(self, Trial *trial, int32_t node, double heat, uint64_t key) noexcept nogil:
        """Draw a node's candidates, and screen them by its own links."""
        cdef uint64_t bits = 0
        cdef int i
        trial.node, trial.state = node, stream(key, node)
        self.propose(node, &trial.state, trial.tries)
        link_costs(self.field, node, trial.tries, CANDIDATES, trial.missing, trial.stretch)
        if self.hold_links > 0:
            self.add_hold(node, trial.tries, trial.missing, trial.stretch)
        for i in range(1, CANDIDATES):
            bits = next_bits(&trial.state) if i % 6 == 1 else bits // TABLE  # one draw serves six candidates
            trial.screen[i] = trial.missing[i] + (heat + self.screening_heat) * self.noise[bits % TABLE]
        trial.screen[0] = INFINITY

    cdef void score_next(self, Trial *trials, int count, bint is_first, double heat, int thread) noexcept nogil:
        """Score in full the next candidate of each trial, unless it is hopeless. The first is the present position."""
        cdef Trial *hopeful[PROBES]
        cdef int32_t nodes[PROBES]
        cdef double positions[PROBES]
        cdef Sums sums[2 * PROBES]  # for each role
        cdef Trial *trial
        cdef int i, role, n_hopeful = 0
        for i in range(count):
            trial = &trials[i]
            trial.pick = 0 if is_first else take_least(trial.screen, CANDIDATES)
            trial.luck = heat * self.noise[next_bits(&trial.state) % TABLE]
            if is_first or trial.missing[trial.pick] + trial.luck <= trial.bar:
                hopeful[n_hopeful], nodes[n_hopeful], positions[n_hopeful] = trial, trial.node, trial.tries[trial.pick]
                n_hopeful += 1
        for role in range(self.field.roles):
            self.field.survey(nodes, positions, n_hopeful, role, thread, &sums[role * PROBES])
        for i in range(n_hopeful):
            self.judge(hopeful[i], &sums[i], is_first)

    cdef void judge(self, Trial *trial, const Sums *sums, bint is_first) noexcept nogil:
        """Take the pick if it is the best so far. The sums of its second role are PROBES after those of the first."""
        cdef double suited[2]
        cdef double slope, curvature, step
        cdef double cost = trial.stretch[trial.pick] + trial.luck
        cdef double of_links = trial.missing[trial.pick] + trial.luck
        cdef Sums in_role
        cdef int role
        for role in range(self.field.roles):
            in_role = sums[role * PROBES]
            cost += in_role.cost
            suited[role] = self.field.log_a[role, trial.node]
            if self.stiffness < INFINITY:  # judge each position at the strength that suits it
                slope = in_role.degree - degree(self.field, trial.node, role)
                slope += self.stiffness * (suited[role] - self.anchor[role, trial.node])
                curvature = in_role.curvature + self.stiffness
                step = min(max(-slope / curvature, -1), 1)
                cost += step * (slope + step * curvature / 2)
                suited[role] += step
        if is_first or cost < trial.least_cost:
            trial.bar = of_links + self.relief * max(cost - of_links, 0)
            trial.least_cost, trial.position = cost, trial.tries[trial.pick]
            for role in range(self.field.roles):
                trial.strength[role] = suited[role]

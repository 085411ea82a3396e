from libc.stdint cimport int32_t, int64_t

from mercator.kernels.grading cimport Grading
from mercator.kernels.simd cimport Loops, Probe, Sums, Tree


cdef class Field:
    cdef public Grading grading  # of the links' weights, or None. Single-node moves heed it, and `sums` does not
    cdef Tree trees[2]  # one for each role
    cdef const Loops *loops
    cdef list storage
    cdef Py_ssize_t n
    cdef int threads, roles
    cdef double beta, opening, care
    cdef const int64_t[::1] indptr
    cdef const int32_t[::1] indices
    cdef double[::1] x
    cdef double[:, ::1] log_a
    cdef float[:, ::1] power
    cdef int32_t[::1] order, rank, spare
    cdef int32_t[:, ::1] queues

    cdef void build(self) noexcept nogil
    cdef void fill_leaf(self, int role, Py_ssize_t index) noexcept nogil
    cdef void survey(self, const int32_t *nodes, const double *positions, int count, int role, int thread,
                     Sums *sums) noexcept nogil
    cdef void survey_from(self, const Probe *probes, int count, int role, int thread, Sums *sums) noexcept nogil
    cdef void sum_nodes(self, const int32_t *nodes, int count, int role, int thread,
                        double[:, :, ::1] out) noexcept nogil
    cdef void add_links(self, int32_t node, int role, Sums *sums) noexcept nogil
    cdef int commit(self, const int32_t[::1] nodes, const double[::1] new_x, const double[:, :] strength) except -1
    cdef void merge(self, const Py_ssize_t *start, const Py_ssize_t *end, const int32_t *nodes,
                    const Py_ssize_t *arrivals) noexcept nogil

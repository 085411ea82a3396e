from libc.stdint cimport int32_t, int64_t

from mercator.kernels.simd cimport Loops, Sums, Tree


cdef class Field:
    cdef Tree tree
    cdef const Loops *loops
    cdef list storage
    cdef Py_ssize_t n
    cdef int threads
    cdef int32_t capacity
    cdef double opening, care
    cdef const int64_t[::1] indptr
    cdef const int32_t[::1] indices
    cdef double[::1] x, log_a
    cdef float[::1] power
    cdef int32_t[::1] order, rank, spare
    cdef int32_t[:, ::1] queues

    cdef void build(self) noexcept nogil
    cdef void fill_leaf(self, Py_ssize_t index) noexcept nogil
    cdef void survey(self, int32_t node, double position, int thread, Sums *sums) noexcept nogil
    cdef void sum_node(self, int32_t node, int thread, double[:, ::1] out) noexcept nogil
    cdef int commit(self, const int32_t[::1] nodes, object position, object strength) except -1

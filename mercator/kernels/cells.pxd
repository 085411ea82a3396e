from libc.stdint cimport int32_t, uint64_t

from mercator.kernels.simd cimport CloudTree


cdef class Cells:
    cdef CloudTree tree
    cdef object members, shape, starts, storage
    cdef Py_ssize_t n
    cdef int threads
    cdef int32_t[::1] order, rank
    cdef float[:, ::1] nodes, boxes
    cdef float[:, :, ::1] tiles

    cdef arrange(self, points, strength)
    cdef place(self, const double[:, ::1] points, const double[:] strength, const double[::1] softness, uint64_t key)
    cdef void place_node(self, Py_ssize_t place, const double *point, double strength, double softness) noexcept nogil
    cdef void summarise(self, Py_ssize_t index, uint64_t key) noexcept nogil
    cdef void summarise_leaf(self, Py_ssize_t index, uint64_t *state) noexcept nogil
    cdef void merge_children(self, Py_ssize_t index, uint64_t *state) noexcept nogil

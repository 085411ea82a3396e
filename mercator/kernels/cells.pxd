from libc.stdint cimport int32_t, uint64_t

from mercator.kernels.simd cimport CloudTree


cdef class Cells:
    cdef CloudTree tree
    cdef Py_ssize_t n
    cdef int threads
    cdef object players, shape, starts
    cdef list counts
    cdef int32_t[::1] order, rank, children
    cdef float[:, ::1] nodes
    cdef float[:, :, ::1] tiles, bounds
    cdef float[:, :, :, ::1] members

    cdef allocate(self, Py_ssize_t axes)
    cdef arrange(self, points, strength)
    cdef place(self, const double[:, ::1] points, const double[:] strength, const double[::1] softness, uint64_t key)
    cdef void place_node(self, Py_ssize_t place, const double *point, double strength, double softness) noexcept nogil
    cdef void summarise(self, Py_ssize_t row, int cell, bint is_leaf, int size, uint64_t key) noexcept nogil
    cdef inline void draw_member(self, float *member, Py_ssize_t child, bint is_leaf, int draw, int part,
                                 float chance) noexcept nogil
    cdef void enclose(self, float *bounds, const float *lows, const float *highs, int size) noexcept nogil

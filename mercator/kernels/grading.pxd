from libc.stdint cimport uint8_t

from mercator.kernels.simd cimport Grade


cdef class Grading:
    cdef const uint8_t[::1] grades  # one for each entry of the graph
    cdef Grade table[256]
    cdef float trust

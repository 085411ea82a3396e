from libc.stdint cimport uint8_t

from mercator.kernels.simd cimport Grade


cdef class Grading:
    cdef const uint8_t[::1] grades  # one for each entry of the graph
    cdef Grade table[256]
    cdef float trust


cdef inline float added_slope(const Grade *grade, float odds) noexcept nogil:
    """The derivative in z of ``softplus(lower - z) + softplus(z - upper) - softplus(-z)``, given ``exp(z)``.

    That is what a link's weight adds to its cost. It is zero for the cuts 0 and infinity.
    """
    cdef float over_upper = odds * grade.inverse_upper_odds
    return odds / (odds + grade.lower_odds) + over_upper / (1 + over_upper) - odds / (odds + 1)

from libc.stdint cimport uint8_t

from mercator.kernels.simd cimport Grade


cdef class Grading:
    cdef const uint8_t[::1] grades  # one for each entry of the graph
    cdef Grade table[256]
    cdef float trust


cdef inline float slope_of_cuts(const Grade *grade, float odds) noexcept nogil:
    """The derivative in z of ``softplus(lower - z) + softplus(z - upper) - softplus(-z)``, given ``exp(z)``.

    That is what the cuts of a link's weight add to its cost. It is zero for the cuts 0 and infinity.
    """
    cdef float over_upper = odds * grade.inverse_upper_odds
    return odds / (odds + grade.lower_odds) + over_upper / (1 + over_upper) - odds / (odds + 1)


cdef inline float slope_of_trend(const Grade *grade, float log_odds, float pair_strength) noexcept nogil:
    """The derivative in z of half the squared misfit of a link's weight to the trend."""
    return grade.per_log_odds * (grade.per_log_odds * log_odds + grade.per_strength * pair_strength - grade.score)

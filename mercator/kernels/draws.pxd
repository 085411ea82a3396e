# Keyed random draws (SplitMix64). A stream depends on its key alone, never on which thread runs it.

from libc.math cimport M_PI, cos, log, sqrt
from libc.stdint cimport uint64_t


cdef inline uint64_t next_bits(uint64_t *state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = state[0]
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline uint64_t stream(uint64_t key, uint64_t item) noexcept nogil:
    cdef uint64_t state = next_bits(&key) ^ (item * 0xD1342543DE82EF95ULL)
    return next_bits(&state)


cdef inline double uniform(uint64_t *state) noexcept nogil:
    """Strictly between 0 and 1."""
    return (<long long> (next_bits(state) >> 12) + 0.5) * 2.220446049250313e-16


cdef inline double normal(uint64_t *state) noexcept nogil:
    cdef double radius = sqrt(-2 * log(uniform(state)))
    return radius * cos(2 * M_PI * uniform(state))

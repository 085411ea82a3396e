# Away from the centre, the cosh of the hyperbolic distance is exp(r) exp(r') chord**2 / 8, where the chord joins the
# two unit vectors. A target therefore ranks the other nodes by their *farness*, which is exp(r) chord**2. We call
# exp(r), in any unit, a node's *remoteness*.
#
# A *pull* is the gain from moving a node inward. Pulls are added up as integers, whose sum does not depend on how the
# work is shared among threads.

from libc.stdint cimport int64_t

cdef enum:
    PULL_UNIT = 1 << 24


cdef inline float squared_chord(const float *one, const float *other, Py_ssize_t width) noexcept nogil:
    """It is never zero, so that two nodes in one place still have a ratio of farness."""
    cdef float total = <float> 1e-15 + (one[0] - other[0]) * (one[0] - other[0])
    cdef Py_ssize_t axis
    total += (one[1] - other[1]) * (one[1] - other[1])
    for axis in range(2, width):
        total += (one[axis] - other[axis]) * (one[axis] - other[axis])
    return total


cdef inline void prefer(int64_t *pulls, Py_ssize_t wanted, Py_ssize_t rival, float gain) noexcept nogil:
    """Pull one node inward, and push its rival outward as hard."""
    cdef int64_t amount = <int64_t> (gain * <int> PULL_UNIT)
    pulls[wanted] += amount
    pulls[rival] -= amount

# Arithmetic on a circle of a given length.

from libc.math cimport fabs, floor


cdef inline double on_circle(double x, double length) noexcept nogil:
    """The same point, in [0, length)."""
    if 0 <= x < length:
        return x
    x -= length * floor(x / length)
    return x if 0 <= x < length else 0


cdef inline double separation(double x, double y, double length) noexcept nogil:
    """x - y the short way round, for two points on the circle."""
    cdef double d = x - y
    if fabs(d) <= length / 2:
        return d
    return d - length if d > 0 else d + length

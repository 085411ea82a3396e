"""The weights of a graph's links, as the kernels of the likelihood read them. See `mercator.model.grades`."""

from libc.math cimport exp


cdef class Grading:
    """A link of grade g has log-odds, with their noise, between ``lower[g]`` and ``upper[g]``.

    What that adds to the link's cost counts `trust` times.
    """

    def __init__(self, grades, const double[::1] lower, const double[::1] upper, float trust):
        cdef Py_ssize_t grade
        if lower.shape[0] > 256 or upper.shape[0] != lower.shape[0]:
            raise ValueError("it takes two cuts for each of at most 256 grades")
        self.grades, self.trust = grades, trust
        for grade in range(lower.shape[0]):
            self.table[grade] = Grade(exp(lower[grade]), exp(-upper[grade]))

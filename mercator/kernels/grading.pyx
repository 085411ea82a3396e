"""The weights of a graph's links, as the kernels of the likelihood read them. See `mercator.weighting.grades`."""

import numpy as np


cdef class Grading:
    """A grade for each entry of a graph, and the `cuts` and the `trend` of each grade.

    What they add to a link's cost counts `trust` times.
    """

    def __init__(self, grades, cuts, trend, float trust):
        cdef const double[:, ::1] rows = np.column_stack([np.exp(cuts.lower), np.exp(-cuts.upper), *trend])
        cdef Py_ssize_t grade
        if rows.shape[0] > 256:
            raise ValueError("it takes at most 256 grades")
        self.grades, self.trust = grades, trust
        for grade in range(rows.shape[0]):
            self.table[grade] = Grade(rows[grade, 0], rows[grade, 1], rows[grade, 2], rows[grade, 3], rows[grade, 4])

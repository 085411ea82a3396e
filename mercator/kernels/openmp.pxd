cdef int team(int threads, double work) noexcept nogil

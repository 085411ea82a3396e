# A loop that visits the nodes of a large graph at random asks for their entries a few steps early.

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void *) nogil

cdef enum:
    LEAD = 16  # steps

# A loop that visits the nodes of a large graph at random asks for their entries a few steps early.

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void *) nogil

cdef enum:
    LEAD = 16  # steps
    LINE = 64  # bytes


cdef inline aligned_zeros(shape, dtype):
    """An array that starts on a cache line, so that no vector in it lies across two."""
    import numpy as np

    size = np.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + LINE, np.uint8)
    start = -memory.ctypes.data % LINE
    return memory[start:start + size].view(dtype).reshape(shape)

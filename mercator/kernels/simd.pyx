"""Choose, at run time, the instruction set of the vectorised loops in ``lanes/``."""

import os
import warnings


cdef extern from "lanes/dispatch.h" nogil:
    int supported_loops(const Loops **found)

cdef const Loops *supported[3]
cdef int n_supported = supported_loops(supported)
cdef const Loops *active = supported[n_supported - 1]

SEPARATION_FLOOR = LEAST_SEPARATION


cdef const Loops *active_loops() noexcept nogil:
    return active


def available():
    """The instruction sets that this processor can run, slowest first."""
    return [supported[index].name.decode() for index in range(n_supported)]


def selected():
    """The instruction set in use."""
    return active.name.decode()


def select(name):
    """Use one of the available instruction sets, in the whole process."""
    global active
    if name not in available():
        raise ValueError(f"this processor runs {', '.join(available())}, not {name!r}")
    active = supported[<int> available().index(name)]


if os.environ.get("MERCATOR_SIMD"):
    try:
        select(os.environ["MERCATOR_SIMD"])
    except ValueError as error:
        warnings.warn(f"MERCATOR_SIMD is ignored: {error}", stacklevel=2)

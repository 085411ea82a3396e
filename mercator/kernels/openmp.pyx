"""The one place that decides how many OpenMP threads a loop gets."""

import math
import os

cdef extern from *:
    """
    #ifdef _OPENMP
    #define WITH_OPENMP 1
    #else
    #define WITH_OPENMP 0
    #endif
    """
    const bint WITH_OPENMP

cdef double LEAST_WORK = 100_000  # rough nanoseconds; a shorter loop cannot repay waking a thread
cdef bint pool_started = False
cdef bint pool_lost = False

ENABLED = WITH_OPENMP


cdef int team(int threads, double work) noexcept nogil:
    """Threads for a loop of about `work` nanoseconds, when the caller allows `threads`."""
    global pool_started
    if threads < 2 or pool_lost or work < LEAST_WORK:
        return 1
    pool_started = True
    return threads


def default_threads():
    """``OMP_NUM_THREADS`` where it is set, and otherwise the cores that this process may use."""
    if not WITH_OPENMP:
        return 1
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return int(asked) if asked.isdecimal() and int(asked) > 0 else usable_cores()


def usable_cores():
    """Cores within the process's affinity mask and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            quota, period = [int(word) for name in names for word in _words(f"/sys/fs/cgroup/{name}")]
        except (OSError, ValueError):  # another cgroup version, or "max"
            continue
        if quota > 0:
            cores = min(cores, math.ceil(quota / period))
    return cores


def _words(path):
    with open(path, encoding="ascii") as file:
        return file.read().split()


def _after_fork():
    # A forked child inherits the pool but not its threads, and would wait for them for ever.
    global pool_lost
    pool_lost = pool_started


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)

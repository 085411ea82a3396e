"""The one place that decides how many OpenMP threads a loop gets."""

import math
import os

cdef extern from *:
    """
    #ifdef _OPENMP
    #include <omp.h>
    #define WITH_OPENMP 1
    #define BOUND_CORES() (omp_get_proc_bind() == omp_proc_bind_false ? 0 : omp_get_num_procs())
    #else
    #define WITH_OPENMP 0
    #define BOUND_CORES() 0
    #endif
    #if defined(_OPENMP) && __GNUC__ >= 9
    #define RELEASE_POOL() (omp_pause_resource_all(omp_pause_soft) == 0)
    #else
    #define RELEASE_POOL() 0
    #endif
    """
    const bint WITH_OPENMP
    int BOUND_CORES()
    bint RELEASE_POOL()

cdef double LEAST_WORK = 100_000  # rough nanoseconds; a shorter loop cannot repay waking a thread
cdef bint pool_released = False
cdef bint pool_lost = False

ENABLED = WITH_OPENMP
FORKED_WITHOUT_EXEC = 0x40  # a flag of a Linux process


cdef int team(int threads, double work) noexcept nogil:
    """Threads for a loop of about `work` nanoseconds, when the caller allows `threads`."""
    return 1 if pool_lost or work < LEAST_WORK else threads


def default_threads():
    """``OMP_NUM_THREADS`` where it is set, and otherwise the cores that this process may use."""
    if not WITH_OPENMP:
        return 1
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return int(asked) if asked.isdecimal() and int(asked) > 0 else usable_cores()


def usable_cores():
    """Cores within the process's affinity mask and its quota. With OMP_PROC_BIND, this thread's mask has only one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(max(cores, BOUND_CORES()), quota("/proc/self/cgroup", "/sys/fs/cgroup"))


def quota(membership, root):
    """The least limit on cores of the control groups in the file `membership`, and of those above them."""
    least, folders = math.inf, {""}
    for line in _words(membership):
        _, controllers, path = (line.split(":", 2) + ["", ""])[:3]
        if not controllers or "cpu" in controllers.split(","):
            folders.update("/".join(path.split("/")[:depth]) for depth in range(1, path.count("/") + 2))
    for folder in folders:
        first_version = [_words(f"{root}/cpu{folder}/cpu.cfs_{part}_us") for part in ("quota", "period")]
        for words in _words(f"{root}{folder}/cpu.max"), sum(first_version, []):
            if len(words) == 2 and all([word.isdecimal() and int(word) > 0 for word in words]):
                least = min(least, math.ceil(float(words[0]) / float(words[1])))
    return least


def _words(path):
    try:
        with open(path, encoding="ascii", errors="replace") as file:
            return file.read().split()
    except OSError:
        return []


# A forked child inherits OpenMP's pool but not its threads, and would wait for them for ever, whichever library
# started them. So the pool is released before a fork. Where that cannot be done, the child keeps to one thread.
def _before_fork():
    global pool_released
    pool_released = not pool_lost and RELEASE_POOL()


def _after_fork():
    global pool_lost
    pool_lost = not pool_released


def _imported_after_fork():
    fields = " ".join(_words("/proc/self/stat")).rpartition(")")[2].split()
    return len(fields) > 6 and int(fields[6]) & FORKED_WITHOUT_EXEC


pool_lost = _imported_after_fork()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_child=_after_fork)

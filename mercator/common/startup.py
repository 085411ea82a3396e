"""Less time for the processes that the package owns: the command, and a study's runs."""

import ctypes
import sys
from typing import Any

M_TRIM_THRESHOLD, M_MMAP_MAX = -1, -4  # the numbers of these settings in malloc.h
NEVER = -1


def import_igraph_alone() -> None:
    """Importing igraph also imports matplotlib, which can take longer than an embedding.

    This leaves igraph unable to plot, so the library never calls it in a user's process.
    """
    if "matplotlib" not in sys.modules:
        modules: dict[str, Any] = sys.modules
        modules["matplotlib"] = None
        try:
            import igraph  # noqa: F401
        finally:
            del modules["matplotlib"]


def reuse_freed_memory() -> None:
    """Have glibc keep the memory of large arrays for the next ones, which the system would otherwise clear each time.

    That saves a twentieth of the time to map a million nodes. Other work, such as a report, would need more memory.
    """
    mallopt = getattr(ctypes.CDLL(None), "mallopt", None) if sys.platform == "linux" else None
    if mallopt:
        mallopt(M_MMAP_MAX, 0)
        mallopt(M_TRIM_THRESHOLD, NEVER)

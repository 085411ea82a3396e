"""Checks on the options that several functions share."""

import math
import numbers
import secrets
from collections.abc import Collection
from typing import Any

from mercator.errors import InputError
from mercator.kernels.openmp import default_threads

MAX_THREADS = 1024
MAX_EFFORT = 1000
BETA_LIMITS = (0.01, 100.0)  # for a beta that is given; an inferred one has narrower bounds


def positive(name: str, value: Any) -> float:
    """`value`, which must be a finite number above zero."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a positive number, not {value!r}")
    return float(value)


def whole(name: str, value: Any, least: int, most: float = math.inf) -> int:
    """`value`, which must be an integer in the given range."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        wanted = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"{name} must be a whole number {wanted}, not {value!r}")
    return int(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """`value`, which must be among `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; not {value!r}")
    return value


def valid_beta(beta: Any) -> float:
    """`beta`, which must be within the limits of the kernels."""
    if not BETA_LIMITS[0] <= positive("beta", beta) <= BETA_LIMITS[1]:
        raise InputError(f"beta must be from {BETA_LIMITS[0]:g} to {BETA_LIMITS[1]:g}, not {beta!r}")
    return float(beta)


def valid_effort(effort: Any) -> float:
    """`effort`, which must be positive and within reason."""
    if positive("effort", effort) > MAX_EFFORT:
        raise InputError(f"effort must be at most {MAX_EFFORT}, not {effort!r}")
    return float(effort)


def thread_count(threads: int | None) -> int:
    """The number of threads to use; None means all that are available."""
    return min(default_threads(), MAX_THREADS) if threads is None else whole("threads", threads, 1, MAX_THREADS)


def chosen_seed(seed: int | None) -> int:
    """The seed to use; None means a newly drawn one."""
    return secrets.randbits(31) if seed is None else whole("seed", seed, 0)

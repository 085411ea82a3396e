"""The root of a smooth function that is costly to evaluate."""

import math
from collections.abc import Callable

TOLERANCE = 1e-3  # in the logarithm of the root
MAX_TRIALS = 30
STRIDES = (1.4, 2, 2, math.inf)  # the factors by which the search steps out; the last reaches the bound


def rising_root(excess: Callable[[float], float], first: float, lowest: float, highest: float) -> float:
    """Where a rising function of a positive number is zero, or else the nearer bound.

    The search steps out from `first` until the function changes sign, and then closes in by secants.
    """
    near = min(max(first, lowest), highest)
    near_excess = excess(near)
    for stride in STRIDES:
        far = max(near / stride, lowest) if near_excess > 0 else min(near * stride, highest)
        far_excess = excess(far)
        if far_excess * near_excess <= 0:
            break
        if far in (lowest, highest):
            return far
        near, near_excess = far, far_excess
    return _false_position(excess, near, near_excess, far, far_excess)


def _false_position(
    excess: Callable[[float], float], older: float, older_excess: float, latest: float, latest_excess: float
) -> float:
    """The root between two points, by the Anderson-Björck form of false position on a logarithmic scale."""
    for _ in range(MAX_TRIALS):
        if latest_excess == 0:
            break
        step = math.log(older / latest) * latest_excess / (latest_excess - older_excess)
        trial = latest * math.exp(step)
        if abs(step) < TOLERANCE:
            return trial
        trial_excess = excess(trial)
        if trial_excess * latest_excess < 0:
            older, older_excess = latest, latest_excess
        elif abs(trial_excess) < abs(latest_excess):  # an end that stays counts for less, so that it moves in time
            older_excess *= 1 - trial_excess / latest_excess
        else:
            older_excess *= 0.5
        latest, latest_excess = trial, trial_excess
    return latest

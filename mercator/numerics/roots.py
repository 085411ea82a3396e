"""The root of a smooth function that is costly to evaluate."""

import math
from collections.abc import Callable

TOLERANCE = 1e-3  # in the logarithm of the root
MAX_TRIALS = 30


def rising_root(excess: Callable[[float], float], first: float, lowest: float, highest: float) -> float:
    """Where a rising function is zero, or the nearer bound: step out until it changes sign, then use secants."""
    near = min(max(first, lowest), highest)
    at_near = excess(near)
    for factor in (1.4, 2, 2, math.inf):
        far = max(near / factor, lowest) if at_near > 0 else min(near * factor, highest)
        at_far = excess(far)
        if at_far * at_near <= 0:
            break
        if far in (lowest, highest):
            return far
        near, at_near = far, at_far
    for _ in range(MAX_TRIALS):  # the Anderson-Bjorck form of false position
        if at_far == 0:
            break
        step = math.log(near / far) * at_far / (at_far - at_near)
        trial = far * math.exp(step)
        if abs(step) < TOLERANCE:
            return trial
        at_trial = excess(trial)
        if at_trial * at_far < 0:
            near, at_near = far, at_far
        else:
            at_near *= 1 - at_trial / at_far if abs(at_trial) < abs(at_far) else 0.5
        far, at_far = trial, at_trial
    return far

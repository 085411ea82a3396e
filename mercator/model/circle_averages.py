"""A pair of nodes at uniform angles on the circle.

At the angle theta, the pair is linked with probability ``1 / (1 + exp(v))``, where ``v = z + beta ln(theta / pi)``.
The paper averages that over theta with hypergeometric functions. They are integrals of ``t**m / (1 + t**beta)``,
which are tabulated here over v, once for each beta.
"""

import functools
import math

import numpy as np

from mercator.common.types import Floats
from mercator.model.law import LARGEST_EXPONENT

# The grid of v. Beyond its ends the logarithm of the integral is taken to be a straight line.
TABLE_START = -30.0
TABLE_END = 60
TABLE_END_PER_BETA = 30  # is added to the end, since a factor e in the angle moves v by beta
TABLE_STEP = 0.02


class _Table:
    """``ln`` of the integral of ``exp(rate * v) / (1 + exp(v))`` up to z, for ``rate = (power + 1) / beta``."""

    def __init__(self, beta: float, power: int) -> None:
        self.rate = (power + 1) / beta
        self.grid = np.arange(TABLE_START, TABLE_END + TABLE_END_PER_BETA * beta, TABLE_STEP)
        log_integrand = self.rate * self.grid - np.logaddexp(0, self.grid)
        # Each piece of the grid is integrated as an exponential, which falls by `rise` from its higher end.
        rise = np.maximum(np.abs(np.diff(log_integrand)), 1e-12)
        higher_end = np.maximum(log_integrand[1:], log_integrand[:-1])
        log_pieces = higher_end + np.log(-np.expm1(-rise) / rise * TABLE_STEP)
        log_tail = log_integrand[0] - math.log(self.rate)  # the integral up to the start of the grid
        self.values = np.logaddexp.accumulate(np.r_[log_tail, log_pieces])
        self.slopes = np.diff(self.values)

    def __call__(self, z: Floats) -> Floats:
        place = (z - TABLE_START) / TABLE_STEP
        cell = np.clip(place, 0, len(self.slopes) - 1).astype(np.intp)
        return self.values[cell] + (place - cell) * self.slopes[cell]

    def inverse(self, values: Floats) -> Floats:
        """The z at which the table has these values."""
        before_start = np.minimum(values - self.values[0], 0) / self.rate
        return np.interp(values, self.values, self.grid) + before_start


_table = functools.lru_cache(maxsize=8)(_Table)


class CircleAverages:
    """The circle's `Averages`, which describes the methods."""

    def __init__(self, beta: float) -> None:
        self.beta = beta
        self.table = _table(beta, 0)

    def probability(self, z: Floats) -> Floats:
        return np.exp(self.table(z) - self.table.rate * z) * self.table.rate

    def slope(self, z: Floats, probability: Floats) -> Floats:
        when_opposite = 1 / (1 + np.exp(np.minimum(z, LARGEST_EXPONENT)))
        return (probability - when_opposite) / self.beta

    def quantile(self, share: Floats, z: Floats) -> Floats:
        v = self.table.inverse(self.table(z) + np.log(share))
        return math.pi * np.exp(np.minimum(v - z, 0) / self.beta)

    def mean_angle(self, z: Floats) -> Floats:
        """The expected angle of a pair, given that it is linked."""
        return math.pi * np.exp(_table(self.beta, 1)(z) - self.table(z) - z / self.beta)

"""A pair of nodes at uniform angles on the circle.

The paper's hypergeometric functions are integrals of ``t**m / (1 + t**beta)``, tabulated here once
for each beta.
"""

import functools
import math

import numpy as np

from mercator.common.types import Floats

TABLE_START, TABLE_STEP = -30.0, 0.02


class _Table:
    """``ln`` of the integral of ``exp(b v) / (1 + exp(v))`` up to z, for ``b = (m + 1) / beta``."""

    def __init__(self, beta: float, power: int) -> None:
        self.b = (power + 1) / beta
        self.grid = np.arange(TABLE_START, 60 + 30 * beta, TABLE_STEP)
        integrand = self.b * self.grid - np.logaddexp(0, self.grid)
        rise = np.maximum(np.abs(np.diff(integrand)), 1e-12)  # each piece is integrated as an exponential
        pieces = np.maximum(integrand[1:], integrand[:-1]) + np.log(-np.expm1(-rise) / rise * TABLE_STEP)
        self.values = np.logaddexp.accumulate(np.r_[integrand[0] - math.log(self.b), pieces])
        self.slopes = np.diff(self.values)

    def __call__(self, z: Floats) -> Floats:
        place = (z - TABLE_START) / TABLE_STEP
        cell = np.clip(place, 0, len(self.slopes) - 1).astype(np.intp)  # the ends are straight lines
        return self.values[cell] + (place - cell) * self.slopes[cell]

    def inverse(self, values: Floats) -> Floats:
        return np.interp(values, self.values, self.grid) + np.minimum(values - self.values[0], 0) / self.b


_table = functools.lru_cache(maxsize=8)(_Table)


class CircleAverages:
    """See `Averages`."""

    def __init__(self, beta: float) -> None:
        self.beta, self.table = beta, _table(beta, 0)

    def probability(self, z: Floats) -> Floats:
        return np.exp(self.table(z) - self.table.b * z) * self.table.b

    def slope(self, z: Floats, probability: Floats) -> Floats:
        return (probability - 1 / (1 + np.exp(np.minimum(z, 700)))) / self.beta

    def quantile(self, share: Floats, z: Floats) -> Floats:
        return math.pi * np.exp(np.minimum(self.table.inverse(self.table(z) + np.log(share)) - z, 0) / self.beta)

    def mean_angle(self, z: Floats) -> Floats:
        """The expected angle of a pair, given that it is linked."""
        return math.pi * np.exp(_table(self.beta, 1)(z) - self.table(z) - z / self.beta)

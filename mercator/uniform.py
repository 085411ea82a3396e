"""The model averaged over uniform angles: link probabilities, link lengths and mu.

The paper's hypergeometric functions are integrals of ``t**m / (1 + t**beta)``, tabulated here once
for each beta.
"""

import functools
import math

import numpy as np

from mercator import model
from mercator._types import Floats, Ints

TABLE_START, TABLE_STEP = -30.0, 0.02
MAX_CLASSES = 2000  # more distinct values than this are merged with their near equals
MAX_PASSES = 100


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


def _against_antipode(pair_strength: Floats, beta: float, n: int) -> Floats:
    return -model.log_odds(math.pi, pair_strength, beta, n)


def mean_probability(pair_strength: Floats, beta: float, n: int) -> Floats:
    """The probability that a pair at uniform angles is linked."""
    z, table = _against_antipode(pair_strength, beta, n), _table(beta, 0)
    return np.exp(table(z) - table.b * z) * table.b


def mean_link_angle(pair_strength: Floats, beta: float, n: int) -> Floats:
    """The expected angular distance of a pair, given that it is linked."""
    z = _against_antipode(pair_strength, beta, n)
    return math.pi * np.exp(_table(beta, 1)(z) - _table(beta, 0)(z) - z / beta)


def link_angle_quantile(share: Floats, pair_strength: Floats, beta: float, n: int) -> Floats:
    """The angular distance within which `share` of such linked pairs lie."""
    z, table = _against_antipode(pair_strength, beta, n), _table(beta, 0)
    return math.pi * np.exp(np.minimum(table.inverse(table(z) + np.log(share)) - z, 0) / beta)


def classes(kappa: Floats) -> tuple[Floats, Ints, Ints]:
    """Group equal hidden degrees: each class's value, each node's class, and each class's size."""
    values, member, sizes = np.unique(kappa, return_inverse=True, return_counts=True)
    if len(values) > MAX_CLASSES:
        steps = np.log(kappa / values[0]) * ((MAX_CLASSES - 1) / math.log(values[-1] / values[0]))
        _, member, sizes = np.unique(steps.round(), return_inverse=True, return_counts=True)
        values = np.bincount(member, kappa) / sizes
    return values, member, sizes


def class_links(strengths: Floats, sizes: Ints, beta: float) -> Floats:
    """Expected links from one node of each class (rows) to the whole of each class (columns)."""
    others = sizes - np.eye(len(sizes))
    return mean_probability(strengths[:, None] + strengths, beta, int(sizes.sum())) * others


def class_degrees(strengths: Floats, sizes: Ints, beta: float) -> tuple[Floats, Floats]:
    """The expected degree in each class, and its derivative in one node's own strength."""
    pair_strength, n = strengths[:, None] + strengths, int(sizes.sum())
    degrees = class_links(strengths, sizes, beta).sum(axis=1)
    at_antipode = model.probability(-_against_antipode(pair_strength, beta, n))
    least = (at_antipode * sizes).sum(axis=1) - at_antipode.diagonal()
    return degrees, np.maximum((degrees - least) / beta, 1e-9)


def numeric_mu(kappa: Floats, beta: float) -> float:
    """The mu at which the expected mean degree is the mean of `kappa`, at this finite N."""
    values, _, sizes = classes(kappa)
    n = len(kappa)
    wanted = min(float(kappa.mean()), n - 1.01)  # no finite mu links every pair for certain
    mu = model.analytic_mu(beta if abs(beta - 1) > 0.05 else 1, wanted, n)  # the formulas fail near 1
    for _ in range(MAX_PASSES):
        degrees, slopes = class_degrees(model.strength(values, beta, mu), sizes, beta)
        total = float(np.sum(degrees * sizes))
        shortfall = math.log(wanted * n / total)
        if abs(shortfall) < 1e-6:
            break
        mu *= math.exp(np.clip(shortfall * total / np.sum(slopes * sizes) / max(beta, 1), -2, 2))
    return mu

"""The formulas of the S1/H2 model, at any beta.

N nodes lie on a circle of length N. Two at arc length d are linked with odds ``a * a' / d**beta``,
where ``a = (sqrt(mu) * kappa) ** max(beta, 1)``. We call ``ln a`` a node's *strength*, and the
distance at which a pair's odds are 1 its *reach*.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from mercator._types import Floats
from mercator.kernels.simd import SEPARATION_FLOOR

TWO_PI = 2 * math.pi


def strength(kappa: ArrayLike, beta: float, mu: float) -> Floats:
    """``ln a`` for hidden degrees `kappa`."""
    return max(beta, 1) * (np.log(kappa) + math.log(mu) / 2)


def kappa_of(strengths: ArrayLike, beta: float, mu: float) -> Floats:
    """The inverse of `strength`."""
    return np.exp(np.divide(strengths, max(beta, 1)) - math.log(mu) / 2)


def positions(theta: ArrayLike, n: int) -> Floats:
    """Angles as arc lengths on the circle of length `n`."""
    return normalised(theta) * (n / TWO_PI)


def angles(x: ArrayLike, n: int) -> Floats:
    """The inverse of `positions`."""
    return normalised(np.multiply(x, TWO_PI / n))


def normalised(theta: ArrayLike) -> Floats:
    """The same angles, in [0, 2 pi)."""
    turned = np.mod(np.asarray(theta, dtype=np.float64), TWO_PI)
    return np.where(turned < TWO_PI, turned, 0.0)


def angular_distance(theta: ArrayLike, other: ArrayLike) -> Floats:
    """The angle between two directions, in [0, pi]."""
    apart = np.abs(np.subtract(theta, other)) % TWO_PI
    return np.minimum(apart, TWO_PI - apart)


def log_odds(delta_theta: ArrayLike, pair_strength: ArrayLike, beta: float, n: int) -> Floats:
    """``ln(p / (1 - p))`` for a pair at an angular distance, given the sum of its two strengths."""
    arc = np.maximum(np.multiply(delta_theta, n / TWO_PI), SEPARATION_FLOOR)
    return np.subtract(pair_strength, beta * np.log(arc))


def probability(odds_logarithm: ArrayLike) -> Floats:
    """The link probability for given `log_odds`."""
    small = np.exp(-np.abs(odds_logarithm))
    return np.where(np.greater(odds_logarithm, 0), 1.0, small) / (1 + small)


def analytic_mu(beta: float, mean_degree: float, n: int) -> float:
    """The mu at which kappa is the expected degree, for large `n`."""
    if beta > 1:
        return beta * math.sin(math.pi / beta) / (TWO_PI * mean_degree)
    if beta == 1:
        return 1 / (2 * mean_degree * math.log(n))
    return (1 - beta) / (2**beta * mean_degree * n ** (1 - beta))


def rescaled_mu(mu: float, beta: float, n: int, new_n: int) -> float:
    """The mu that keeps every link probability when the same angles lie on a circle of `new_n` nodes."""
    return mu * (new_n / n) ** min(beta, 1)


def disk_radius(kappa_min: float, beta: float, mu: float, n: int) -> float:
    """Radius of the hyperbolic disk whose rim is at `kappa_min`."""
    return 2 * min(beta, 1) * math.log(n / math.pi) - 2 * math.log(mu) - 4 * math.log(kappa_min)


def rim_kappa(kappa: Floats, beta: float, mu: float) -> float:
    """The kappa at the rim: the least one, or less if a hub would otherwise have a negative radius."""
    hub_at_centre = math.exp(disk_radius(1, beta, mu, len(kappa)) / 2) / kappa.max()
    return float(min(kappa.min(), hub_at_centre))


def radii(kappa: Floats, beta: float, mu: float) -> Floats:
    """Radial coordinates in the hyperbolic disk."""
    rim = rim_kappa(kappa, beta, mu)
    return np.maximum(disk_radius(rim, beta, mu, len(kappa)) - 2 * np.log(kappa / rim), 0)


def hyperbolic_distance(r: ArrayLike, other_r: ArrayLike, delta_theta: ArrayLike) -> Floats:
    """Exact distance in the hyperbolic plane, in a form that does not cancel for close points."""
    return 2 * np.arcsinh(
        np.sqrt(squared_half_sinh(np.subtract(r, other_r), np.sinh(r) * np.sinh(other_r), delta_theta))
    )


def squared_half_sinh(delta_r: ArrayLike, sinh_product: ArrayLike, delta_theta: ArrayLike) -> Floats:
    """``sinh(distance / 2) ** 2``, which ranks pairs as their hyperbolic distance does."""
    return np.sinh(np.divide(delta_r, 2)) ** 2 + np.sin(np.divide(delta_theta, 2)) ** 2 * np.asarray(sinh_product)

"""The law of a link, in any space and at any beta.

N nodes lie at unit density in a space of dimension D. Two at distance d are linked with odds
``a * a' / d**beta``, where ``a = (sqrt(mu) * kappa) ** max(beta / D, 1)``. We call ``ln a`` a node's
*strength*, and the distance at which a pair's odds are 1 its *reach*.
"""

import dataclasses
import math

import numpy as np
from numpy.typing import ArrayLike

from mercator.common.types import Floats
from mercator.kernels.simd import SEPARATION_FLOOR
from mercator.model.roles import columns
from mercator.model.space import Space

NO_STRENGTH = -1e6  # that of a kappa of zero. The kernels leave such a role out, and its odds underflow to zero
LARGEST_EXPONENT = 700  # exp() overflows soon after
LOG_REACH_LIMIT = 15  # keeps the product of two reaches within float32
LEAST_PROBABILITY = 1e-300  # stands in for zero in a divisor or a logarithm


@dataclasses.dataclass(frozen=True)
class Law:
    """The model's parameters, for `n` nodes."""

    space: Space
    n: int
    beta: float
    mu: float

    @property
    def sharpness(self) -> float:
        """Beta for each dimension. Above 1, most links are short."""
        return self.beta / self.space.dimension

    @property
    def power(self) -> float:
        """The power of kappa in the odds."""
        return max(self.sharpness, 1)

    @property
    def radius(self) -> float:
        """The radius of the circle or sphere."""
        return self.space.radius(self.n)

    def strength(self, kappa: ArrayLike) -> Floats:
        """``ln a`` for hidden degrees `kappa`."""
        with np.errstate(divide="ignore"):
            return np.maximum(self.power * (np.log(kappa) + math.log(self.mu) / 2), NO_STRENGTH)

    def kappa_of(self, strengths: ArrayLike) -> Floats:
        """The inverse of `strength`."""
        return np.exp(np.divide(strengths, self.power) - math.log(self.mu) / 2)

    def log_odds(self, angle: ArrayLike, pair_strength: ArrayLike) -> Floats:
        """``ln(p / (1 - p))`` for a pair at this angle, given the sum of its two strengths."""
        distance = np.maximum(np.multiply(angle, self.radius), SEPARATION_FLOOR)
        return np.subtract(pair_strength, self.beta * np.log(distance))

    def against_antipode(self, pair_strength: Floats) -> Floats:
        """Minus the log-odds of a pair whose nodes are opposite. This is the `z` that `Averages` takes."""
        return -self.log_odds(math.pi, pair_strength)

    def resized(self, n: int) -> "Law":
        """The law that keeps every link probability when the same points are among `n` nodes."""
        return dataclasses.replace(self, n=n, mu=self.mu * (n / self.n) ** min(self.sharpness, 1))

    def disk_radius(self, rim_kappa: float) -> float:
        """The radius of the hyperbolic disk or ball whose rim is at this kappa.

        It is ``2 min(beta / D, 1) ln(2 R) - (2 / D) ln(mu rim_kappa**2)``, where R is the radius of the space.
        """
        scale = 2 / self.space.dimension
        size = 2 * min(self.sharpness, 1) * math.log(2 * self.radius)
        return size - scale * math.log(self.mu) - 2 * scale * math.log(rim_kappa)

    def rim_kappa(self, kappa: Floats) -> float:
        """The kappa at the rim: the least one, or less if a hub would otherwise have a negative radius."""
        hub_at_centre = math.exp(self.disk_radius(1) * self.space.dimension / 2) / kappa.max()
        return float(min(kappa.min(), hub_at_centre))

    def radii(self, kappa: Floats) -> Floats:
        """Radial coordinates in the hyperbolic disk or ball: ``disk_radius - (2 / D) ln(kappa / rim_kappa)``."""
        rim = self.rim_kappa(kappa)
        return np.maximum(self.disk_radius(rim) - 2 / self.space.dimension * np.log(kappa / rim), 0)


def analytic_law(space: Space, n: int, beta: float, mean_degree: float) -> Law:
    """The law with the mu at which kappa is the expected degree, for large `n`."""
    sharpness = beta / space.dimension
    volume = space.ball_volume
    if sharpness > 1:
        mu = sharpness * math.sin(math.pi / sharpness) / (volume * math.pi * mean_degree)
    elif sharpness == 1:
        mu = 1 / (volume * mean_degree * math.log(n))
    else:
        mu = (1 - sharpness) / (volume**sharpness * mean_degree * n ** (1 - sharpness))
    return Law(space, n, beta, mu)


def reach_factors(strengths: Floats, beta: float) -> Floats:
    """Each node's ``a ** (1 / beta)``, in its stronger role. A pair's reach is about the product of its two factors."""
    return np.exp(np.clip(columns(strengths).max(axis=1) / beta, -LOG_REACH_LIMIT, LOG_REACH_LIMIT))


def probability(log_odds: ArrayLike) -> Floats:
    """The link probability ``1 / (1 + exp(-log_odds))``, in a form that cannot overflow."""
    small = np.exp(-np.abs(log_odds))
    return np.where(np.greater(log_odds, 0), 1.0, small) / (1 + small)

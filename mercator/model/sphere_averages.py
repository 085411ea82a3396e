"""A pair of nodes at uniform points on a sphere, tabulated by quadrature over the angle between them."""

import math
from functools import cached_property

import numpy as np

from mercator.common.types import Floats
from mercator.model.law import LARGEST_EXPONENT
from mercator.numerics.chance import cumulative_ladder

# The grid of z. Its end and its step are multiplied by beta / D, where that is above 1.
FIRST_Z = -15.0
LAST_Z = 32.0
Z_STEP = 0.1

# The grid of logit(angle / pi), times D. In the logit the integrand fades at both ends, so that equal steps converge
# exponentially.
NEAREST = -45.0
FARTHEST = 20.0
ANGLE_STEP = 0.12
FINER_FROM = 10  # beta / D: the probability then falls so abruptly that the step must shrink in proportion


class SphereAverages:
    """A sphere's `Averages`, which describes the methods.

    The angle between uniform points has a density in proportion to ``sin(angle) ** (D - 1)``, and at that angle a pair
    is linked with probability ``1 / (1 + exp(z) (angle / pi) ** beta)``.
    """

    def __init__(self, dimension: int, beta: float) -> None:
        scale = max(beta / dimension, 1)
        self.z = np.arange(FIRST_Z, LAST_Z * scale, Z_STEP * scale)
        self.step = ANGLE_STEP / dimension / max(scale / FINER_FROM, 1)
        self.logits = np.arange(NEAREST / dimension, FARTHEST / dimension + 1, self.step)
        share = 1 / (1 + np.exp(-self.logits))  # angle / pi
        density = np.sin(math.pi * share) ** (dimension - 1) * share * (1 - share)
        self.linked = density / density.sum() / (1 + _odds_against(self.z, share, beta))
        """For each z (rows), the probability that a pair is at each angle (columns) and is linked."""
        self.log_probability = np.log(self.linked.sum(axis=1))
        self.decline = np.maximum(-np.gradient(self.log_probability, self.z), 0)

    def probability(self, z: Floats) -> Floats:
        fall_beyond_grid = self.decline[-1] * np.maximum(z - self.z[-1], 0)
        return np.exp(np.interp(z, self.z, self.log_probability) - fall_beyond_grid)

    def slope(self, z: Floats, probability: Floats) -> Floats:
        return probability * np.interp(z, self.z, self.decline)

    @cached_property
    def _ladder(self) -> tuple[Floats, Floats]:
        """The cumulative ladder of `linked`, and the logit at which each of its rungs is reached."""
        return cumulative_ladder(self.linked), np.tile(self.logits + self.step / 2, len(self.z))

    def quantile(self, share: Floats, z: Floats) -> Floats:
        place = np.interp(z, self.z, np.arange(len(self.z)))
        row = np.minimum(place.astype(np.intp), len(self.z) - 2)
        rungs = row + share
        order = np.argsort(rungs)  # the ladder is long, and is searched far more quickly in order
        below, above = np.empty((2, len(rungs)))
        below[order] = np.interp(rungs[order], *self._ladder)
        above[order] = np.interp(rungs[order] + 1, *self._ladder)
        logit = below + (place - row) * (above - below)
        return math.pi / (1 + np.exp(-logit))


def _odds_against(z: Floats, share: Floats, beta: float) -> Floats:
    """The odds against a link, for each z (rows) and each angle (columns), which is given as a `share` of pi."""
    return np.exp(np.minimum(z[:, None] + beta * np.log(share), LARGEST_EXPONENT))

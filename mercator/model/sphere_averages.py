"""A pair of nodes at uniform points on a sphere, tabulated by quadrature over the angle between them."""

import math
from functools import cached_property

import numpy as np

from mercator.common.types import Floats

FIRST_Z, LAST_Z, Z_STEP = -15.0, 32.0, 0.1  # the last two are multiplied by beta / D, where that is above 1
NEAREST, FARTHEST, ANGLE_STEP = -45.0, 20.0, 0.12  # of logit(angle / pi), times D


class SphereAverages:
    """See `Averages`."""

    def __init__(self, dimension: int, beta: float) -> None:
        scale = max(beta / dimension, 1)
        self.z = np.arange(FIRST_Z, LAST_Z * scale, Z_STEP * scale)
        # In the logit the integrand fades at both ends, so equal steps converge exponentially.
        self.step = ANGLE_STEP / dimension / max(scale / 10, 1)
        self.logits = np.arange(NEAREST / dimension, FARTHEST / dimension + 1, self.step)
        share = 1 / (1 + np.exp(-self.logits))
        density = np.sin(math.pi * share) ** (dimension - 1) * share * (1 - share)
        self.links = density / density.sum() / (1 + np.exp(np.minimum(self.z[:, None] + beta * np.log(share), 700)))
        self.logs = np.log(self.links.sum(axis=1))
        self.decline = np.maximum(-np.gradient(self.logs, self.z), 0)

    def probability(self, z: Floats) -> Floats:
        return np.exp(np.interp(z, self.z, self.logs) - self.decline[-1] * np.maximum(z - self.z[-1], 0))

    def slope(self, z: Floats, probability: Floats) -> Floats:
        return probability * np.interp(z, self.z, self.decline)

    @cached_property
    def _ladder(self) -> tuple[Floats, Floats]:
        """The cumulative share, which climbs from i to i + 1 in row i, and the logit at which each is reached."""
        reached = np.cumsum(self.links, axis=1)
        ladder = reached / reached[:, -1:] + np.arange(len(self.z))[:, None]
        return ladder.ravel(), np.tile(self.logits + self.step / 2, len(self.z))

    def quantile(self, share: Floats, z: Floats) -> Floats:
        place = np.interp(z, self.z, np.arange(len(self.z)))
        row = np.minimum(place.astype(np.intp), len(self.z) - 2)
        below, above = (np.interp(row + next_row + share, *self._ladder) for next_row in (0, 1))
        return math.pi / (1 + np.exp(-(below + (place - row) * (above - below))))

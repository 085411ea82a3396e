"""How near the angles of a map are to true ones."""

import math

import numpy as np

from mercator.common.types import Floats
from mercator.model.circle import CIRCLE, TWO_PI
from mercator.model.space import Space

SAMPLED_PAIRS = 2_000_000  # of more pairs than this, a sample gives the C-score to within about 0.0004
TINY = 1e-300  # in place of a variance of zero, so that equal angles have a correlation of 0


def angle_error(space: Space, points: Floats, true: Floats) -> float:
    """The median angle between a node and its true place, after the best rotation and reflection."""
    align = space.alignment(points, true)
    return float(np.median(space.angle(align(points), true)))


def c_score(theta: Floats, true: Floats, rng: np.random.Generator) -> tuple[float, float | None]:
    """The share of pairs that lie the same way round in both maps; and its standard error, if it is sampled."""
    n = len(theta)
    exact = math.comb(n, 2) <= SAMPLED_PAIRS
    i, j = np.triu_indices(n, 1) if exact else rng.integers(n, size=(2, SAMPLED_PAIRS))
    distinct = i != j

    def is_ahead(angles: Floats) -> np.ndarray:
        return (angles[i] - angles[j])[distinct] % TWO_PI < math.pi

    agrees = is_ahead(theta) == is_ahead(true)
    share = float(np.mean(agrees))
    score = max(share, 1 - share)  # a mirror image is as good a map
    if exact:
        return score, None
    return score, math.sqrt(share * (1 - share) / len(agrees))


def best_pearson(theta: Floats, true: Floats) -> float:
    """The largest Pearson correlation with the true angles, over all rotations and reflections.

    A rotation only moves the place at which the circle is cut. A cut before the k-th lowest angle adds 2 pi to the k
    angles below it, so running sums give the correlations of all N cuts at once. A reflection changes only the sign.
    """
    n = len(theta)
    theta = CIRCLE.normalised(theta)
    order = np.argsort(theta, kind="stable")
    x = CIRCLE.normalised(true)[order]
    y = theta[order]
    x = x - x.mean()
    y = y - y.mean()

    n_below = np.arange(n)
    x_below = np.cumsum(x) - x
    y_below = np.cumsum(y) - y
    covariance = x @ y + TWO_PI * x_below
    y_variance = y @ y + 2 * TWO_PI * y_below + TWO_PI**2 * n_below * (1 - n_below / n)

    can_cut = np.diff(y, prepend=-np.inf) > 0  # no cut falls between equal angles
    scale = np.sqrt(np.maximum(y_variance[can_cut] * (x @ x), TINY))
    return float(np.max(np.abs(covariance[can_cut]) / scale))

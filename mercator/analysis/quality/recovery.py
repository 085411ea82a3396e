"""How near the angles of a map are to true ones."""

import math

import numpy as np

from mercator.common.types import Floats
from mercator.model.circle import CIRCLE, TWO_PI
from mercator.model.space import Space

SAMPLED_PAIRS = 2_000_000


def angle_error(space: Space, points: Floats, true: Floats) -> float:
    """The median angle from the truth, once aligned."""
    return float(np.median(space.angle(space.alignment(points, true)(points), true)))


def c_score(theta: Floats, true: Floats, rng: np.random.Generator) -> tuple[float, float | None]:
    """The share of pairs that lie the same way round in both maps; and its standard error, if it is sampled."""
    n = len(theta)
    exact = n * (n - 1) // 2 <= SAMPLED_PAIRS
    i, j = np.triu_indices(n, 1) if exact else rng.integers(n, size=(2, SAMPLED_PAIRS))
    ahead, truly_ahead = ((angles[i] - angles[j])[i != j] % TWO_PI < math.pi for angles in (theta, true))
    agree = float(np.mean(ahead == truly_ahead))
    return max(agree, 1 - agree), None if exact else math.sqrt(agree * (1 - agree) / len(ahead))


def best_pearson(theta: Floats, true: Floats) -> float:
    """The largest Pearson correlation with the true angles, over all rotations and reflections.

    A rotation only moves the place at which the circle is cut, so running sums give all N at once.
    """
    order = np.argsort(CIRCLE.normalised(theta), kind="stable")
    y, x, n = CIRCLE.normalised(theta)[order], CIRCLE.normalised(true)[order], len(theta)
    x, y, moved = x - x.mean(), y - y.mean(), np.arange(n)
    covariance = x @ y + TWO_PI * (np.cumsum(x) - x)
    variance = y @ y + 2 * TWO_PI * (np.cumsum(y) - y) + TWO_PI**2 * moved * (1 - moved / n)
    cuts = np.diff(y, prepend=-np.inf) > 0  # equal angles turn together
    return float(np.max(np.abs(covariance[cuts]) / np.sqrt(np.maximum(variance[cuts] * (x @ x), 1e-300))))

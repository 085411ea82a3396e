"""Comparing the angles of two maps, which the model fixes only up to a rotation and a reflection."""

import dataclasses
import math
from typing import Any

import numpy as np

from mercator import model
from mercator._types import Floats
from mercator.analysis.pairing import shared_nodes
from mercator.embedding import Embedding
from mercator.io.inf_coord import as_embedding

SAMPLED_PAIRS = 2_000_000


def align(embedding: Any, reference: Any) -> Embedding:
    """A copy of `embedding`, rotated and perhaps reflected so that the nodes it shares with `reference` match best."""
    embedding, reference = as_embedding(embedding), as_embedding(reference)
    mine, theirs = shared_nodes(embedding, reference)
    sign, turn = best_turn(embedding.theta[mine], reference.theta[theirs])
    return dataclasses.replace(embedding, theta=model.normalised(sign * embedding.theta + turn))


def best_turn(theta: Floats, wanted: Floats) -> tuple[int, float]:
    """The sign and the rotation that maximise the mean cosine of the differences."""
    resultants = {sign: complex(np.exp(1j * (wanted - sign * theta)).mean()) for sign in (1, -1)}
    sign = max(resultants, key=lambda sign: abs(resultants[sign]))
    return sign, float(np.angle(resultants[sign]))


def angle_error(theta: Floats, true: Floats) -> float:
    """The median angular distance from the truth, once aligned."""
    sign, turn = best_turn(theta, true)
    return float(np.median(model.angular_distance(sign * theta + turn, true)))


def c_score(theta: Floats, true: Floats, rng: np.random.Generator) -> tuple[float, float | None]:
    """The share of pairs that lie the same way round in both maps; and its standard error, if it is sampled."""
    n = len(theta)
    exact = n * (n - 1) // 2 <= SAMPLED_PAIRS
    i, j = np.triu_indices(n, 1) if exact else rng.integers(n, size=(2, SAMPLED_PAIRS))
    ahead, truly_ahead = ((angles[i] - angles[j])[i != j] % model.TWO_PI < math.pi for angles in (theta, true))
    agree = float(np.mean(ahead == truly_ahead))
    return max(agree, 1 - agree), None if exact else math.sqrt(agree * (1 - agree) / len(ahead))


def best_pearson(theta: Floats, true: Floats) -> float:
    """The largest Pearson correlation with the true angles, over all rotations and reflections.

    A rotation only moves the place at which the circle is cut, so running sums give all N at once.
    """
    order = np.argsort(model.normalised(theta), kind="stable")
    y, x, n = model.normalised(theta)[order], model.normalised(true)[order], len(theta)
    x, y, moved = x - x.mean(), y - y.mean(), np.arange(n)
    covariance = x @ y + model.TWO_PI * (np.cumsum(x) - x)
    variance = y @ y + 2 * model.TWO_PI * (np.cumsum(y) - y) + model.TWO_PI**2 * moved * (1 - moved / n)
    cuts = np.diff(y, prepend=-np.inf) > 0  # equal angles turn together
    return float(np.max(np.abs(covariance[cuts]) / np.sqrt(np.maximum(variance[cuts] * (x @ x), 1e-300))))

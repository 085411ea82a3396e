"""Logistic regression by Newton's method, without BLAS's sums."""

import numpy as np

from mercator.common.types import Floats

MAX_STEPS, TOLERANCE = 50, 1e-7


def fit_logistic(
    features: Floats, positives: Floats, negatives: Floats, ridge: float = 1e-6, offsets: Floats | float = 0.0
) -> Floats:
    """The coefficients, for rows that each stand for some positive and some negative cases.

    Column 0 holds ones. The `offsets` are a known part of each row's log-odds.
    """
    weights, totals = np.zeros(features.shape[1]), positives + negatives
    weights[0] = np.log(positives.sum() / negatives.sum()) - np.mean(offsets)
    hold = np.r_[0, np.full(len(weights) - 1, ridge)]

    def log_odds(trial: Floats) -> Floats:
        return np.einsum("ni,i->n", features, trial) + offsets

    def loss(trial: Floats) -> float:
        z = log_odds(trial)
        return float(np.sum(totals * np.logaddexp(0, z) - positives * z) + np.sum(hold * trial**2) / 2)

    least = loss(weights)
    for _ in range(MAX_STEPS):
        p = np.exp(-np.logaddexp(0, -log_odds(weights)))
        gradient = np.einsum("ni,n->i", features, totals * p - positives) + hold * weights
        hessian = np.einsum("ni,nj->ij", features * (totals * p * (1 - p))[:, None], features) + np.diag(hold + 1e-12)
        step = np.linalg.solve(hessian, gradient)
        while (reached := loss(weights - step)) > least and np.abs(step).max() > TOLERANCE:
            step /= 2
        weights, gain, least = weights - step, least - reached, reached
        if gain < TOLERANCE * least:
            break
    return weights

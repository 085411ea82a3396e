"""Predicting who links to a hub from who links to the other hubs.

Where most pairs have many common neighbours, counting these says little. A ridge regression of each hub's column of
the adjacency matrix on the other columns weighs them against one another. One inverse gives all of these regressions
(Steck, WWW 2019).
"""

from typing import Any

import numpy as np

from mercator.common.types import Ints

HUBS = 1000
MOST_ENTRIES = 4_000_000  # nodes times hubs
RIDGE = 4.0  # relative to the mean square of a column
DIGITS = 6  # of a coefficient, since LAPACK's last digits depend on its threads
SCALE = 0.03  # smaller fitted entries say little


class Regression:
    """The fitted entries in the fullest columns of a sparse matrix."""

    def __init__(self, matrix: Any) -> None:
        n = matrix.shape[0]
        count = max(min(n, HUBS, MOST_ENTRIES // n), 1)
        hubs = np.argsort(-np.bincount(matrix.tocsr().indices, minlength=n), kind="stable")[:count]
        self.place = np.full(n, -1)
        self.place[hubs] = np.arange(count)
        columns = matrix.tocsc()[:, hubs].astype(np.float64)
        products = (columns.T @ columns).toarray()
        inverse = np.linalg.inv(products + RIDGE * products.diagonal().mean() * np.eye(count))
        coefficients = np.eye(count) - inverse / inverse.diagonal()
        coefficients = coefficients.round(DIGITS)
        self.fitted = (columns @ coefficients).astype(np.float32)

    def entries(self, i: Ints, j: Ints) -> np.ndarray:
        """On a scale that is logarithmic for large ones. They are zero where j is no hub."""
        return np.where(self.place[j] >= 0, np.arcsinh(self.fitted[i, self.place[j]] / SCALE), 0)

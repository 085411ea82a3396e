"""From rows to their links: a CSR matrix with a column for each fitted row, of how much each link counts."""

from typing import Any

import numpy as np
from scipy import sparse

from mercator.errors import InputError


def nearest_links(search: Any, rows: Any = None) -> Any:
    """Links from `rows`, or else from the fitted rows, to their nearest neighbours. The j-th nearest counts 1 / j."""
    neighbours = search.kneighbors(rows, return_distance=False)
    n_rows, n_neighbours = neighbours.shape
    weights = np.tile(1 / np.arange(1, n_neighbours + 1), n_rows)
    row_starts = n_neighbours * np.arange(n_rows + 1)
    return sparse.csr_array((weights, neighbours.ravel(), row_starts), shape=(n_rows, search.n_samples_fit_))


def given_links(matrix: Any) -> Any:
    """A link for each entry above zero. All count alike, since the values may be similarities or distances."""
    if matrix.min() < 0:
        raise InputError('Negative values in data cannot be links, as `affinity="precomputed"` takes them to be')
    return sparse.csr_array(matrix > 0, dtype=np.float64).sorted_indices()

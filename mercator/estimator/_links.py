"""From rows to their links: a CSR matrix with a column for each fitted row, of how much each link counts."""

from typing import Any

import numpy as np
from scipy import sparse

from mercator.errors import InputError
from mercator.network import Network

STRONGEST = 15  # the links that place a row of a weighted graph; many weak ones would pull it out of its cluster


def nearest_links(search: Any, rows: Any, *, fitted: bool = False) -> Any:
    """Links from `rows` to their nearest neighbours. The j-th nearest counts 1 / j.

    If they are the `fitted` rows, none is its own neighbour.
    """
    if search.metric == "precomputed" and sparse.issparse(rows):
        # The search takes the first stored entry of a fitted row to be the row itself, even where it is a neighbour.
        _refuse_negative(rows, "distances")
        return _ranked(_off_diagonal(rows) if fitted else rows, limit=search.n_neighbors)
    neighbours = search.kneighbors(None if fitted else rows, return_distance=False)
    n_rows, n_neighbours = neighbours.shape
    weights = np.tile(1 / np.arange(1, n_neighbours + 1), n_rows)
    row_starts = n_neighbours * np.arange(n_rows + 1)
    return sparse.csr_array((weights, neighbours.ravel(), row_starts), shape=(n_rows, search.n_samples_fit_))


def given_links(matrix: Any) -> Any:
    """A link for each entry above zero. All count alike."""
    return (_positive(matrix) > 0).astype(np.float64)


def strongest_links(matrix: Any, weighted: bool | str) -> Any:
    """Each row's links to its nearest nodes, where `weighted` says which values mean nearer."""
    values = _positive(matrix)
    return _ranked(values if weighted == "distance" else -values, limit=STRONGEST)


def given_network(matrix: Any) -> Network:
    """The network of an adjacency matrix. A pair with two different entries has the larger as its weight."""
    values = _positive(matrix)
    pairs = sparse.triu(values.maximum(values.T), k=1)
    return Network(range(matrix.shape[0]), np.column_stack([pairs.row, pairs.col]), pairs.data)


def listed_links(links: Any) -> int:
    """How many links the fitted rows would list in all, if they were new rows.

    A new row has no link to itself, and lists all of its links even if `fit` took one triangle of the matrix.
    """
    above, below = sparse.triu(links, k=1).nnz, sparse.tril(links, k=-1).nnz
    is_one_triangle = above == 0 or below == 0
    return int(2 * (above + below) if is_one_triangle else above + below)


def _positive(matrix: Any) -> Any:
    _refuse_negative(matrix, 'links, as `affinity="precomputed"` takes them to be')
    values = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    values.sum_duplicates()
    values.eliminate_zeros()
    return values


def _refuse_negative(matrix: Any, meaning: str) -> None:
    if matrix.min() < 0:
        raise InputError(f"Negative values in data cannot be {meaning}")


def _off_diagonal(matrix: Any) -> Any:
    """The other stored entries, even those that are zero."""
    entries = matrix.tocoo()
    kept = entries.row != entries.col
    return sparse.csr_array((entries.data[kept], (entries.row[kept], entries.col[kept])), shape=matrix.shape)


def _ranked(distances: Any, limit: int) -> Any:
    """Links for the `limit` least stored entries of each row. The j-th least counts 1 / j, and ties share a rank."""
    entries = distances.tocoo()
    order = np.lexsort((entries.col, entries.data, entries.row))
    rows, columns, values = entries.row[order], entries.col[order], entries.data[order]
    place = np.arange(len(rows))
    row_start = np.searchsorted(rows, rows)
    starts_a_tie = (place == row_start) | (values != np.roll(values, 1))
    tie_start = np.maximum.accumulate(np.where(starts_a_tie, place, 0))
    rank = tie_start - row_start + 1
    kept = rank <= limit
    return sparse.csr_array((1 / rank[kept], (rows[kept], columns[kept])), shape=distances.shape)

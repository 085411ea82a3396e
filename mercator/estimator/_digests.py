"""Recognising the rows that `fit` saw, whatever their type and whether they are stored sparse or dense."""

import hashlib
from typing import Any

import numpy as np
from scipy import sparse

DIGEST_BYTES = 16


def row_digests(table: Any) -> list[bytes]:
    """A digest for each row of an array or a CSR matrix. Two rows have the same one if their values are equal."""
    if not sparse.issparse(table):
        columns = np.arange(table.shape[1])
        return [_digest(columns, row) for row in table]
    table = table.sorted_indices()
    row_ends = table.indptr[1:-1]
    return list(map(_digest, np.split(table.indices, row_ends), np.split(table.data, row_ends)))


def digest_of_zeros() -> bytes:
    """That of a row in which every value is zero."""
    return _digest(np.empty(0), np.empty(0))


def _digest(columns: np.ndarray, values: np.ndarray) -> bytes:
    filled = values != 0
    content = columns[filled].astype(np.int64).tobytes() + values[filled].astype(np.float64).tobytes()
    return hashlib.blake2b(content, digest_size=DIGEST_BYTES).digest()

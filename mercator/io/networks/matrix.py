"""Adjacency matrices, from wherever they come."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mercator.common.types import Floats
from mercator.errors import InputError
from mercator.io.networks.links import Links, sided
from mercator.model.kinds import Kind
from mercator.names import NameIndex
from mercator.network import check_node_count

FULLEST = 0.7
AMBIGUOUS_SIZE = 5  # a square table of numbers up to this size may as well be a list of links
NEARLY_SQUARE = 3  # rows too many or too few
NOT_LINKS = (
    "this looks like a table of points by features, and not like a network. To map points, use "
    "`mercator.estimator.Mercator` in Python, which links each to its nearest neighbours"
)
NOT_AN_EDGE_LIST = "this looks like a matrix, but {}; if it is an edge list, give `columns=`"
TWO_SIDES = 'if rows and columns are two sides, use `kind="bipartite"`'


def from_matrix(
    matrix: Any, kind: Kind, rows: Sequence[Any] | None = None, columns: Sequence[Any] | None = None
) -> Links:
    """Every entry that is not zero is a link. With labels on both edges, the nodes are all that either names."""
    from scipy.sparse import csr_array, issparse

    any_shape = kind.sided or (rows is not None and columns is not None)
    if len(matrix.shape) != 2 or not (any_shape or matrix.shape[0] == matrix.shape[1]):
        raise InputError(f"an adjacency matrix is square, and this has shape {matrix.shape}; {TWO_SIDES}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"an adjacency matrix holds real numbers, and this holds {matrix.dtype}")
    check_node_count(max(matrix.shape))
    entries = csr_array(matrix if issparse(matrix) else np.asarray(matrix, np.float64), dtype=np.float64)
    if kind.sided and not _is_adjacency(entries, rows, columns):
        return _from_incidence(entries, rows, columns)
    names = _distinct(next((labels for labels in (rows, columns) if labels is not None), range(matrix.shape[0])))
    if rows is not None and columns is not None and list(map(str, rows)) != list(map(str, columns)):
        place, entries = NameIndex(names).find(_distinct(columns)), entries.tocoo()
        names += [label for label, found in zip(columns, place, strict=True) if found < 0]
        place[place < 0] = np.arange(len(rows), len(names))
        entries = csr_array((entries.data, (entries.row, place[entries.col])), (len(names),) * 2)
    if not (entries.has_canonical_format and entries.data.all() and np.isfinite(entries.data).all()):
        entries = _cleaned(entries.copy())
    row, mirror = np.repeat(np.arange(len(names), dtype=np.int32), np.diff(entries.indptr)), entries.T.tocsr()
    symmetric = np.array_equal(entries.indices, mirror.indices) and np.array_equal(entries.indptr, mirror.indptr)
    symmetric = symmetric and (
        np.array_equal(entries.data, mirror.data) or np.allclose(entries.data, mirror.data, 1e-6, 0)
    )
    kept = row <= entries.indices if symmetric else np.s_[:]
    one_triangle = symmetric or not (np.any(row < entries.indices) and np.any(row > entries.indices))
    pairs, weights = np.stack([row[kept], entries.indices[kept]]).T, entries.data[kept]
    plain = np.all((weights == 1) | (pairs[:, 0] == pairs[:, 1]))
    return Links(
        names, pairs, not one_triangle, None if plain else weights, mutual=bool(symmetric), weights_from="the entries"
    )


def _is_adjacency(entries: Any, rows: Sequence[Any] | None, columns: Sequence[Any] | None) -> bool:
    """Whether rows and columns are the same nodes: by their labels, or as it is symmetric with no diagonal."""
    if entries.shape[0] != entries.shape[1]:
        return False
    if rows is not None and columns is not None:
        if set(map(str, rows)) != set(map(str, columns)):
            return False
        if not "".join(map(str, rows)).isdecimal():
            return True
    return not entries.diagonal().any() and (entries != entries.T).nnz == 0


def _from_incidence(entries: Any, rows: Sequence[Any] | None, columns: Sequence[Any] | None) -> Links:
    """The rows are side 0, and the columns side 1."""
    entries, (height, width) = entries.tocoo(), entries.shape
    if not np.isfinite(entries.data).all():
        raise InputError("the matrix holds NaN or infinity; use zero where there is no link")
    names = [
        *_distinct(range(height) if rows is None else rows),
        *_distinct(range(width) if columns is None else columns),
    ]
    side, linked = np.repeat([0, 1], entries.shape), entries.data != 0
    pairs = np.c_[entries.row, height + entries.col][linked]
    return Links(sided(names, side), pairs, weights=entries.data[linked], side=side, weights_from="the entries")


def is_incidence(table: Any) -> bool:
    """Whether a rectangle of numbers has the many zeros of a bipartite network's matrix, which rows of links lack."""
    (height, width), count = table.shape, (table != 0).sum()
    if count == (table == 1).sum():
        return min(height, width) > 2
    numbered = (table[:, :2] != 0).sum() > FULLEST * 2 * height  # as nodes would be, before columns of flags
    return bool(min(height, width) > 3 and count < FULLEST * height * width and not numbered)


def is_two_sided(table: Floats) -> bool:
    """Whether a rectangle of numbers is the matrix of a network known to be bipartite, and not rows of links.

    A full matrix has no zeros to tell it by, but fractions in its first two columns cannot be numbers of nodes.
    """
    return is_incidence(table) or (min(table.shape) > 3 and are_measurements(table[:, :2]))


def are_measurements(table: Floats) -> bool:
    """Whether a rectangle of numbers is nearly all fractions, as features are and counts are not."""
    return bool(np.mean(table % 1 > 0) > FULLEST)


def _distinct(labels: Sequence[Any]) -> list[Any]:
    seen: set[Any] = set()
    for label in labels:
        if label in seen:
            raise InputError(f"the matrix has the label {label!r} twice, so its nodes cannot be told apart")
        seen.add(label)
    return list(labels)


def _cleaned(entries: Any) -> Any:
    """NaN is no link where it stands for the diagonal, or for the half that the other repeats."""
    entries.sum_duplicates()
    offsets = entries.indices - np.repeat(np.arange(entries.shape[0]), np.diff(entries.indptr))
    side = np.sign(offsets)
    gaps = np.isnan(entries.data)
    halves = set(side[gaps].tolist()) - {0}
    if len(halves) == 2 or any(np.any(entries.data[(side == half) & ~gaps]) for half in halves):
        first = np.argmax(gaps & (side != 0))
        row, column = entries.indices[first] - offsets[first] + 1, entries.indices[first] + 1
        raise InputError(
            f"the adjacency matrix holds NaN in {gaps.sum():,} entries, first in row {row} and column {column}; "
            "use zero where there is no link"
        )
    entries.data[gaps | (np.isinf(entries.data) & (side == 0))] = 0
    if np.isinf(entries.data).any():
        raise InputError("the adjacency matrix holds infinity; use zero where there is no link")
    entries.eliminate_zeros()
    return entries


def is_plausible(square: Floats) -> bool:
    """Whether a square of numbers with no labels is a matrix, and not as many links as it has columns."""
    values = np.nan_to_num(square)
    return len(values) > AMBIGUOUS_SIZE or (
        len(values) > 2 and bool(np.isin(values, (0, 1)).all() or np.ptp(values.diagonal()) == 0)
    )


def labels_overlap(rows: Sequence[Any], columns: Sequence[Any]) -> bool:
    """Whether the two edges of a table name the same things, as those of an adjacency matrix do."""
    first, second = set(map(str, rows)), set(map(str, columns))
    return len(first) == len(rows) and len(first & second) >= max(min(len(first), len(second)) / 3, 2)

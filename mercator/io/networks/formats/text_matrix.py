"""Matrices as text."""

from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.errors import InputError
from mercator.io import table
from mercator.io.networks.layout import MatrixLayout
from mercator.io.networks.links import Links
from mercator.io.networks.matrix import NOT_AN_EDGE_LIST, from_matrix
from mercator.io.source import Source
from mercator.kernels.rows import RowError
from mercator.model.kinds import Kind
from mercator.provenance import Layout

TOTALS = ("total", "totals", "sum", "all", "grand total")


def read_matrix(source: Source, layout: MatrixLayout, kind: Kind) -> Links:
    matrix, left = _entries(source, layout)
    top = layout.top
    if left and top and len(left) == len(top) and not kind.sided and set(left).isdisjoint(top):
        if "".join(left).isdecimal():
            left = None  # the rows are only numbered
        elif (matrix != matrix.T).nnz == 0:
            top = None  # the same nodes, as R spells the names of columns
    try:
        links = from_matrix(matrix, kind, left, top)
    except InputError as error:
        raise source.error(str(error)) from None
    links.names = list(map(str, links.names))
    links.layout = Layout(format="matrix", delimiter=layout.delimiter, decimal=layout.decimal)

    on_one_edge = set(left) ^ set(top) if left and top and links.side is None else set()
    if totals := [edge[-1] for edge in (left, top) if edge and edge[-1].casefold() in TOTALS]:
        warn(f"{source.name}: {totals[0]!r} is read as a node; if it holds sums, take it out of the matrix")
    elif 0 < len(on_one_edge) <= 2:
        warn(
            f"{source.name}: {min(on_one_edge)!r} labels only one edge of the matrix, and is read as a node of its own"
        )
    return links


def _entries(source: Source, layout: MatrixLayout) -> tuple[Any, list[str] | None]:
    """The numbers as a sparse array, and the labels of the rows."""
    from scipy.sparse import csr_array

    scanner = table.scanner(source, layout.delimiter, layout.start, layout.decimal)
    try:
        labels, widths, (values, columns, row_ends) = scanner.read_numbers(layout.has_left)
    except RowError as error:
        offset, cell = error.args
        cause = NOT_AN_EDGE_LIST.format(f"it has {cell!r:.40} where a number belongs")
        raise source.error(cause, source.line_at(offset)) from None
    height, width = layout.shape
    absent_rows = height - len(widths)  # a triangle with no diagonal has an empty row, which the text may lack
    if layout.triangle == "upper":
        rows = np.repeat(np.arange(len(widths)), np.diff(row_ends))
        columns = columns + rows + (0 if layout.has_diagonal else 1)

    rows_fit = absent_rows == 0 or (absent_rows == 1 and layout.triangle)
    columns_fit = columns.max(initial=0) < width and (not layout.top or len(layout.top) == width)
    has_short_row = layout.delimiter == table.BLANKS and not layout.triangle and widths.min() < width
    if has_short_row or not (rows_fit and columns_fit):
        raise source.error(NOT_AN_EDGE_LIST.format(f"not all of its {len(widths)} rows fit its {width} columns"))
    row_ends = np.pad(row_ends, (absent_rows, 0) if layout.triangle == "lower" else (0, absent_rows), "edge")
    return csr_array((values, columns, row_ends), layout.shape), labels if layout.has_left else None

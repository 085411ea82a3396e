"""Links that are in memory as rows or as columns: pairs, arrays and DataFrames."""

import itertools
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mercator.common.types import is_instance
from mercator.errors import InputError
from mercator.io.networks import header
from mercator.io.networks.columns import best_columns
from mercator.io.networks.links import Links, is_missing, numbered, weight_title
from mercator.io.networks.matrix import TWO_SIDES
from mercator.io.networks.options import Options
from mercator.io.table import SAMPLE_ROWS, as_number


def rows_of(given: Any, options: Options) -> Links:
    """Links from anything with a row for each, or with a list of sources and one of targets."""
    if is_instance(given, "pandas", "DataFrame"):
        return _from_columns([given.iloc[:, i] for i in range(given.shape[1])], list(given.columns), options)
    if is_instance(given, "networkx.classes.reportviews", "OutEdgeView"):  # a mapping too, from links to their data
        given = list(given)
    if isinstance(given, Mapping) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        raise InputError(f"a network is a file, a graph, a matrix, a table or pairs; not {type(given).__name__}")
    if isinstance(given, np.ndarray) and (given.ndim != 1 or given.dtype != object):
        rows = np.asarray(given)
        rows = rows.T if rows.ndim == 2 and len(rows) == 2 < rows.shape[1] and options.columns is None else rows
        if rows.ndim != 2 or rows.shape[1] < 2 or (rows.shape[1] > max(len(rows), 3) and options.columns is None):
            raise InputError(
                f"an array must be square, or have one row for each link; this has shape {rows.shape}; {TWO_SIDES}"
            )
        return _from_columns(list(rows.T), [""] * rows.shape[1], options)
    items = list(given)
    for number, item in enumerate(items):
        if isinstance(item, str | bytes | Mapping) or not hasattr(item, "__len__") or len(item) < 2:
            raise InputError(f"item {number} is not a pair of nodes: {item!r:.60}")
    if options.columns is None and _are_columns(items, isinstance(given, tuple)):
        return _from_columns(items, [""] * len(items), options)
    columns = list(zip(*items, strict=False)) or [(), ()]
    if len(columns) == 3 and all(isinstance(data, Mapping) for data in columns[2]):  # networkx's edges(data=True)
        title = weight_title(dict.fromkeys(key for data in columns[2] for key in data), options.weights)
        columns, options = (
            columns[:2] if title is None else [*columns[:2], tuple(data.get(title) for data in columns[2])],
            Options(kind=options.kind),
        )
    return _from_columns(columns, [""] * len(columns), options)


def _are_columns(items: list[Any], in_tuple: bool) -> bool:
    """Whether these are ``[sources, targets]``, perhaps with weights, and not two or three links."""
    if len(items) not in (2, 3) or len(sizes := set(map(len, items))) > 1:
        return False
    size = sizes.pop()
    alike = len({isinstance(cell, str) or type(cell) for item in items[:2] for cell in item}) == 1
    arrays = in_tuple and not any(isinstance(item, list | tuple) for item in items)
    return arrays or (alike and size > len(items) + isinstance(items[0], tuple))


def _from_columns(columns: list[Any], titles: list[Any], options: Options) -> Links:
    if len(columns) < 2:
        raise InputError(f"a table of links needs two columns, and this has {len(columns)}")
    sample = [[str(cell) for cell in row] for row in itertools.islice(zip(*columns, strict=True), SAMPLE_ROWS)]
    numeric = [
        i
        for i, column in enumerate(columns)
        if all(isinstance(cell, numbers.Real) or is_missing(cell) for cell in itertools.islice(column, SAMPLE_ROWS))
    ]

    def read(ends: header.Columns) -> Links:
        links = _from_ends(*(columns[end] for end in ends))
        if (third := header.weight_column(titles, numeric, ends, options.weights)) is not None:
            links.weights = np.array(list(map(as_number, columns[third])), np.float64)
        links.with_data = len(links.pairs) * (len(columns) > 2)
        return links

    settled = header.locate(options.columns, titles) if options.columns else header.usual_columns(titles)
    if not settled and len(titles) > 2 and titles[0] == "Unnamed: 0":  # the index of a saved DataFrame
        settled = 1, 2
    links = (
        read(settled) if settled else best_columns("input", read((0, 1)), sample, str(titles[0]), read, options.kind)
    )
    links.format = "a table"
    return links.by_columns() if options.kind.sided else links


def _from_ends(first: Any, second: Any) -> Links:
    if all(
        isinstance(getattr(column, "dtype", None), np.dtype) and column.dtype.kind in "iuf"
        for column in (first, second)
    ):
        ends = np.c_[first, second]
        if ends.dtype.kind == "f" and np.all(np.abs(ends) < 2**53) and np.all(ends == ends.round()):
            ends = ends.astype(np.int64)
        if ends.dtype.kind in "iu":
            names, pairs = np.unique(ends, return_inverse=True)
            return Links(names.tolist(), pairs.reshape(-1, 2))
    first, second = (column.tolist() if hasattr(column, "tolist") else column for column in (first, second))
    try:
        links = numbered(zip(first, second, strict=True))
    except TypeError as error:
        raise InputError(f"node names must be hashable: {error}") from None
    links.names = [name.item() if isinstance(name, np.generic) else name for name in links.names]
    for number in (number for number, name in enumerate(links.names) if is_missing(name)):
        row = int(np.argmax((links.pairs == number).any(axis=1)))
        raise InputError(
            f"row {row} has a missing value for a node; with pandas, names such as NA need keep_default_na=False"
        )
    return links

"""Links that are in memory as rows or as columns: pairs, arrays and data frames."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mercator.common.types import is_instance
from mercator.errors import InputError
from mercator.io.frames import Frame
from mercator.io.networks.links import Links, as_name, is_missing, numbered
from mercator.io.networks.matrix import AMBIGUOUS_SIZE, TWO_SIDES
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing.evidence import Columns
from mercator.io.networks.sniffing.numbers import as_weight, decimal_mark
from mercator.io.networks.sniffing.roles import assign_roles
from mercator.io.networks.sniffing.sample import ROWS_ACROSS
from mercator.io.networks.sniffing.titles import titled_ends
from mercator.io.table import SAMPLE_ROWS


def from_frame(frame: Frame, options: Options) -> Links:
    """Links from a data frame with a row for each, or with two long rows."""
    titles, columns = list(map(str, frame.titles)), frame.columns
    is_on_its_side = len(columns) > AMBIGUOUS_SIZE and len(columns[0]) == 2
    if is_on_its_side and options.columns is None and not titled_ends(titles):
        titles, columns = list(map(str, frame.row_labels or ["", ""])), list(np.column_stack(columns))
    return _from_columns(columns, titles, options)


def rows_of(source: Any, options: Options) -> Links:
    """Links from anything with a row for each, or with a list of sources and one of targets."""
    if is_instance(source, "networkx.classes.reportviews", "OutEdgeView"):  # a mapping too, from links to their data
        source = list(source)
    if isinstance(source, Mapping) or not isinstance(source, Iterable) or getattr(source, "ndim", 1) == 0:
        raise InputError(f"a network is a file, a graph, a matrix, a table or pairs; not {type(source).__name__}")
    if isinstance(source, np.ndarray) and (source.ndim != 1 or source.dtype != object):
        rows = np.asarray(source)
        if rows.ndim == 2 and len(rows) == 2 < rows.shape[1] and options.columns is None:
            rows = rows.T
        if rows.ndim != 2 or rows.shape[1] < 2 or (rows.shape[1] > max(len(rows), 3) and options.columns is None):
            raise InputError(
                f"an array must be square, or have one row for each link; this has shape {rows.shape}; {TWO_SIDES}"
            )
        return _from_columns(list(rows.T), [""] * rows.shape[1], options)
    items = list(source)
    for number, item in enumerate(items):
        if isinstance(item, str | bytes | Mapping) or not hasattr(item, "__len__") or len(item) < 2:
            raise InputError(f"item {number} is not a pair of nodes: {item!r:.60}")
    if options.columns is None and _are_columns(items, isinstance(source, tuple)):
        items = [np.asarray(item) if hasattr(item, "dtype") else item for item in items]
        return _from_columns(items, [""] * len(items), options)
    columns: list[Any] = list(zip(*items, strict=False)) or [(), ()]
    if len(columns) > 2 and options.weights is None and _are_keys(*columns[:3]):
        del columns[2]
    if len(columns) == 3 and all(isinstance(data, Mapping) for data in columns[2]):  # networkx's edges(data=True)
        links = _from_ends(columns[0], columns[1])
        titles = dict.fromkeys(title for data in columns[2] for title in data)
        links.take_link_data(titles, lambda title: [data.get(title) for data in columns[2]], options.weights)
        return links.by_columns() if options.kind.sided else links
    return _from_columns(columns, [""] * len(columns), options)


def _are_columns(items: list[Any], in_tuple: bool) -> bool:
    """Whether these are ``[sources, targets]``, perhaps with weights, and not two or three links."""
    if len(items) not in (2, 3) or len(set(map(len, items))) > 1:
        return False
    if in_tuple and not any(isinstance(item, list | tuple) for item in items):  # as numpy.nonzero returns them
        return True
    types = {str if isinstance(cell, str) else type(cell) for item in items[:2] for cell in item}
    return len(types) == 1 and len(items[0]) > (len(items) + 1 if isinstance(items[0], tuple) else len(items))


def _are_keys(sources: Sequence[Any], targets: Sequence[Any], third: Sequence[Any]) -> bool:
    """Whether the third column counts the repeats of each pair from 0, as the keys of networkx's multigraphs do."""
    seen: Counter[tuple[str, str]] = Counter()
    for source, target, key in zip(sources, targets, third, strict=True):
        if type(key) is not int or key != seen[pair := (str(source), str(target))]:
            return False
        seen[pair] += 1
    return True


def _from_columns(columns: list[Any], titles: list[str], options: Options) -> Links:
    if len(columns) < 2:
        raise InputError(f"a table of links needs two columns, and this has {len(columns)}")
    height = len(columns[0])
    if not height:
        return numbered([])

    def sample(rows: Iterable[int]) -> list[list[str]]:
        return [["" if is_missing(column[row]) else str(column[row]) for column in columns] for row in rows]

    stretch = sample(range(min(height, SAMPLE_ROWS)))
    spread = np.sort(np.random.default_rng(0).choice(height, min(height, ROWS_ACROSS), replace=False))
    across = sample(spread.tolist()) if len(columns) > 2 else stretch
    roles = assign_roles(Columns("input", titles, stretch, across), options)
    links = _from_ends(*(columns[end] for end in roles.ends))
    links.with_data = height if len(columns) > 2 else 0
    if roles.weights is not None:
        cells = columns[roles.weights]
        if _is_numeric(cells):
            links.weights = cells.astype(np.float64)
        else:
            decimal = options.decimal or decimal_mark("input", {cell for cell in cells if isinstance(cell, str)}, None)
            links.weights = np.array([as_weight(cell, decimal) for cell in cells], np.float64)
    if options.needs_layers and roles.layers:
        layers = zip(map(as_name, columns[roles.layers[0]]), map(as_name, columns[roles.layers[-1]]), strict=True)
        links.layers = [first if first == second else None for first, second in layers]
    return links.with_roles(roles)


def _is_numeric(column: Any) -> bool:
    return isinstance(column, np.ndarray) and column.dtype.kind in "iuf"


def _from_ends(first: Any, second: Any) -> Links:
    if _is_numeric(first) and _is_numeric(second):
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
    if missing := [number for number, name in enumerate(links.names) if is_missing(name)]:
        row = int(np.argmax(np.isin(links.pairs, missing).any(axis=1)))
        raise InputError(
            f"row {row} has a missing value for a node; with pandas, names such as NA need keep_default_na=False"
        )
    return links

"""Networks that are already in memory. No library is imported to recognise its objects."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mercator.errors import InputError
from mercator.io.networks import header
from mercator.io.networks.links import Links, first_unique, numbered
from mercator.network import Network, check_node_count


def is_instance(item: Any, module: str, name: str) -> bool:
    """``isinstance`` for a class of a library that may not be installed."""
    return isinstance(item, getattr(sys.modules.get(module), name, ()))


def read_object(given: Any, columns: Any = None) -> Network:
    """Graphs and matrices keep their order of nodes. Lists of links get the order that a file would."""
    if is_instance(given, "igraph", "Graph"):
        return from_igraph(given).network(sort=False)
    if is_instance(given, "networkx", "Graph"):
        return _from_networkx(given).network(sort=False)
    if is_instance(given, "scipy.sparse", "sparray") or is_instance(given, "scipy.sparse", "spmatrix"):
        return from_matrix(given).network(sort=False)
    chosen = header.parse_columns(columns)
    if is_instance(given, "pandas", "DataFrame"):
        return _from_dataframe(given, chosen)
    if is_instance(given, "networkx.classes.reportviews", "OutEdgeView"):  # a mapping too, from links to their data
        given = list(given)
    if isinstance(given, Mapping) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        raise InputError(f"a network is a file, a graph, a matrix, a table or pairs; not {type(given).__name__}")
    rows = np.asarray(given) if isinstance(given, np.ndarray) else list(given)
    if chosen is None and _is_matrix(rows):
        return from_matrix(np.asarray(rows)).network(sort=False)
    return _from_rows(rows, chosen).network(sort=True)


def igraph_names(graph: Any) -> list[Any]:
    """Each vertex's name or label, where these are unique, and otherwise its index."""
    labels = [graph.vs[title] for title in ("name", "label") if title in graph.vs.attributes()]
    return first_unique(*labels, range(graph.vcount()))


def from_igraph(graph: Any) -> Links:
    weighted = graph.ecount() * any(title in graph.es.attributes() for title in ("weight", "value"))
    return Links(igraph_names(graph), np.array(graph.get_edgelist(), np.int32), graph.is_directed(), weighted)


def _from_networkx(graph: Any) -> Links:
    edges = list(graph.edges(data="weight"))
    links = numbered(edges, graph)
    return Links(links.names, links.pairs, graph.is_directed(), sum(edge[2] is not None for edge in edges))


def from_matrix(matrix: Any) -> Links:
    """Every entry that is not zero is a link."""
    from scipy.sparse import coo_array, csr_array

    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix is square, and this has shape {matrix.shape}")
    check_node_count(matrix.shape[0])
    entries = coo_array(matrix.astype(np.float32) if matrix.dtype == np.float16 else matrix)
    if np.isnan(entries.data).any():
        raise InputError("the adjacency matrix holds NaN; use zero where there is no link")
    present = entries.data != 0
    row, column, values = entries.row[present], entries.col[present], entries.data[present]
    pattern = csr_array((np.ones(len(row), bool), (row, column)), matrix.shape)
    directed = (pattern != pattern.T).nnz > 0
    kept = directed | (row <= column)
    return Links(list(range(matrix.shape[0])), np.c_[row, column][kept], directed, int(np.sum(values[kept] != 1)))


def _is_matrix(rows: Any) -> bool:
    """Square, numeric and larger than 2 by 2. Tuples are always links."""
    if not isinstance(rows, np.ndarray):
        if not all(isinstance(row, list | np.ndarray) and np.shape(row[:0]) == (0,) for row in rows[:1]):
            return False
        try:
            rows = np.array(rows) if rows and len(rows[0]) == len(rows) else np.empty(0)
        except ValueError:
            return False
    square = rows.ndim == 2 and rows.shape[0] == rows.shape[1]
    return square and (rows.dtype.kind == "b" or (rows.dtype.kind in "iuf" and len(rows) > 2))


def _from_rows(rows: Any, chosen: list[Any] | None) -> Links:
    if isinstance(rows, np.ndarray):
        return _from_array(rows, chosen)
    for number, row in enumerate(rows):
        if isinstance(row, str | bytes | Mapping) or not hasattr(row, "__len__") or len(row) < 2:
            raise InputError(f"item {number} is not a pair of nodes: {row!r:.60}")
    rows = [row if isinstance(row, tuple | list) else tuple(row) for row in rows]
    first, second = header.locate(chosen, min(rows, key=len)) if chosen and rows else (0, 1)
    links = _from_ends([row[first] for row in rows], [row[second] for row in rows])
    links.weighted = sum(len(row) > 2 and not (isinstance(row[2], dict) and not row[2]) for row in rows)
    return links


def _from_array(rows: np.ndarray, chosen: list[Any] | None) -> Links:
    if rows.ndim != 2 or rows.shape[1] < 2 or (rows.shape[1] > max(len(rows), 3) and chosen is None):
        raise InputError(f"an array must be square, or have one row for each link; this has shape {rows.shape}")
    ends = rows[:, header.locate(chosen, [""] * rows.shape[1]) if chosen else (0, 1)]
    if ends.dtype.kind == "f" and np.all(np.abs(ends) < 2**53) and np.all(ends == ends.round()):
        ends = ends.astype(np.int64)
    if ends.dtype.kind in "iu":
        names, pairs = np.unique(ends, return_inverse=True)
        links = Links(names.tolist(), pairs)
    else:
        links = _from_ends(*ends.T.tolist())
    links.weighted = len(rows) * (rows.shape[1] > 2)
    return links


def _from_ends(first: list[Any], second: list[Any]) -> Links:
    try:
        links = numbered(zip(first, second, strict=True))
    except TypeError as error:
        raise InputError(f"node names must be hashable: {error}") from None
    links.names = [name.item() if isinstance(name, np.generic) else name for name in links.names]
    for number, name in enumerate(links.names):
        if name is None or (isinstance(name, float) and name != name):
            raise _missing(int(np.argmax((links.pairs == number).any(axis=1))))
    return links


def _missing(row: int) -> InputError:
    return InputError(
        f"row {row} has a missing value for a node; with pandas, names such as NA need keep_default_na=False"
    )


def _from_dataframe(frame: Any, chosen: list[Any] | None) -> Network:
    titles = list(frame.columns)
    if chosen is None and titles == list(frame.index) and (len(titles) > 2 or titles != [0, 1]):
        try:
            matrix = frame.to_numpy(np.float64)
        except (ValueError, TypeError):
            pass  # as many links as columns, by chance
        else:
            links = from_matrix(matrix)
            links.names = first_unique(titles, links.names)
            return links.network(sort=False)
    if len(titles) < 2:
        raise InputError(f"a table of links needs two columns, and this has {len(titles)}")
    ends = frame.iloc[:, list(header.locate(chosen, titles) if chosen else header.usual_columns(titles) or (0, 1))]
    if (absent := ends.isna().to_numpy().any(axis=1)).any():
        raise _missing(int(absent.argmax()))
    links = _from_ends(ends.iloc[:, 0].tolist(), ends.iloc[:, 1].tolist())
    links.weighted = len(frame) * (len(titles) > 2)
    return links.network(sort=True)

"""Networks that are already in memory. No library is imported to recognise its objects."""

import contextlib
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.common.types import is_instance
from mercator.io.networks import header
from mercator.io.networks.link_rows import rows_of
from mercator.io.networks.links import Links, first_unique, from_records, weight_title
from mercator.io.networks.matrix import AMBIGUOUS_SIZE, from_matrix, is_incidence, is_plausible, labels_overlap
from mercator.io.networks.options import Options
from mercator.io.table import as_number
from mercator.model.kinds import Kind
from mercator.network import Network


def read_object(given: Any, options: Options) -> tuple[Network, str]:
    """The network, and what the object is: "a graph", "a matrix" or "a table".

    Graphs and matrices keep their order of nodes. Lists of links get the order that a file would.
    """
    given = list(given) if isinstance(given, Iterator) else given
    links = _ordered_links(given, options)
    if links is None:
        return rows_of(given, options).network(sort=True, kind=options.kind), "a table"
    is_graph = is_instance(given, "igraph", "Graph") or is_instance(given, "networkx", "Graph")
    return links.network(sort=False, kind=options.kind), "a graph" if is_graph else "a matrix"


def _ordered_links(given: Any, options: Options) -> Links | None:
    if is_instance(given, "igraph", "Graph"):
        return from_igraph(given, options.weights)
    if is_instance(given, "networkx", "Graph"):
        return from_records(
            dict(given.nodes(data=True)), list(given.edges(data=True)), given.is_directed(), options.weights
        )
    if is_instance(given, "scipy.sparse", "sparray") or is_instance(given, "scipy.sparse", "spmatrix"):
        return from_matrix(given, options.kind)
    if options.columns is not None:
        return None
    if is_instance(given, "pandas", "DataFrame"):
        return _frame_as_matrix(given, options.kind)
    return None if (matrix := as_matrix(given, options.kind)) is None else from_matrix(matrix, options.kind)


def igraph_names(graph: Any) -> list[Any]:
    """Each vertex's name or label, where these are unique, and otherwise its index."""
    labels = [graph.vs[title] for title in ("name", "label") if title in graph.vs.attributes()]
    return first_unique(*labels, range(graph.vcount()))


def from_igraph(graph: Any, wanted: Any, named: bool = True) -> Links:
    """With `named`, the nodes are called as `igraph_names` says. Otherwise they are numbered from 1."""
    names = igraph_names(graph) if named else list(range(1, graph.vcount() + 1))
    attributes = {title: graph.vs[title] for title in graph.vs.attributes()}
    if named and "name" in attributes and not first_unique(attributes["name"], None) and names:
        warn("some names of the graph's vertices are missing or repeated, so none is used")
    title = weight_title(graph.es.attributes(), wanted)
    weights = None if title is None else np.array(list(map(as_number, graph.es[title])))
    links = Links(
        names, np.array(graph.get_edgelist(), np.int32), graph.is_directed(), weights, mutual=not graph.is_directed()
    )
    links.attributes = {
        title: column for title, column in attributes.items() if not (named and first_unique(column, None) == names)
    }
    return links


def as_matrix(rows: Any, kind: Kind) -> np.ndarray | None:
    """The numbers of an array or a list of lists that is square, and boolean or larger than 2 by 2.

    That of a bipartite network may have any shape.
    """
    if (
        isinstance(rows, list | tuple)
        and rows
        and isinstance(rows[0], list | np.ndarray)
        and np.shape(rows[0][:0]) == (0,)
    ):
        with contextlib.suppress(ValueError):
            rows = np.array(rows) if len(rows[0]) == len(rows) or kind.sided else rows
    if not isinstance(rows, np.ndarray) or rows.ndim != 2:
        return None
    if rows.shape[0] != rows.shape[1]:
        return np.asarray(rows) if kind.sided and rows.dtype.kind in "biuf" and is_incidence(rows) else None
    if rows.dtype == object and all(isinstance(cell, numbers.Real) for cell in rows.flat):
        rows = rows.astype(np.float64)
    return np.asarray(rows) if rows.dtype.kind == "b" or (rows.dtype.kind in "iufc" and len(rows) > 2) else None


def _frame_as_matrix(frame: Any, kind: Kind) -> Links | None:
    """The labels of the rows may be the index, or the first column, or absent."""
    titles, counted = list(frame.columns), list(frame.index) == list(range(len(frame)))
    if len(titles) > 2 and counted and not header.usual_columns(titles):
        first = frame.iloc[:, 0].tolist()
        named = len(titles) == len(frame) + 1 > AMBIGUOUS_SIZE and all(isinstance(cell, str) for cell in first)
        if named or (isinstance(titles[0], str) and not titles[0].isdecimal() and labels_overlap(first, titles[1:])):
            frame, titles, counted = frame.iloc[:, 1:].set_axis(first), titles[1:], False
    rows, square = list(frame.index), frame.shape[0] == frame.shape[1]
    same = square and set(map(str, rows)) == set(map(str, titles)) and (len(titles) > 2 or titles != [0, 1])
    crossed = frame.index.name is not None and frame.columns.name is not None
    worded = not counted and len(titles) > AMBIGUOUS_SIZE and all(isinstance(label, str) for label in rows)
    labelled = (
        same
        or crossed
        or worded
        or (not counted and isinstance(titles[0] if titles else 0, str) and labels_overlap(rows, titles))
    )
    if not (labelled or square or kind.sided) or (not same and not crossed and header.usual_columns(titles)):
        return None
    try:
        plain = all(isinstance(dtype, np.dtype) and dtype.kind != "O" for dtype in frame.dtypes)
        matrix = (frame if plain else frame.astype(object).where(frame.notna(), np.nan)).to_numpy(np.float64)
    except (ValueError, TypeError):
        return None
    if kind.sided and not labelled and not square:
        return from_matrix(matrix, kind, rows, titles) if is_incidence(matrix) else None
    if not same and not crossed and square and np.array_equal(matrix, matrix.T) and not labels_overlap(rows, titles):
        labelled, titles = False, titles if counted else rows
    if labelled:
        return from_matrix(np.nan_to_num(matrix) if crossed else matrix, kind, rows, titles)
    return from_matrix(matrix, kind, None, titles) if is_plausible(matrix) else None

"""Networks that are already in memory: graphs, matrices, data frames and pairs."""

import contextlib
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.common.types import is_instance
from mercator.errors import InputError
from mercator.io.frames import Frame, as_frame
from mercator.io.networks.link_rows import from_frame, rows_of
from mercator.io.networks.links import Links, first_unique, from_records, is_missing
from mercator.io.networks.matrix import (
    AMBIGUOUS_SIZE,
    NOT_LINKS,
    TWO_SIDES,
    are_measurements,
    from_matrix,
    is_plausible,
    is_two_sided,
    labels_overlap,
)
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing.titles import titled_ends
from mercator.model.kinds import Kind


def read_object(source: Any, options: Options) -> tuple[Links, str]:
    """The links, and what the object is: "a graph", "a matrix" or "a table"."""
    source = list(source) if isinstance(source, Iterator) else source
    if is_instance(source, "igraph", "Graph"):
        return from_igraph(source, options.weights), "a graph"
    if is_instance(source, "networkx", "Graph"):
        nodes, edges = dict(source.nodes(data=True)), list(source.edges(data=True))
        return from_records(nodes, edges, source.is_directed(), options.weights), "a graph"
    if is_instance(source, "scipy.sparse", "sparray") or is_instance(source, "scipy.sparse", "spmatrix"):
        return from_matrix(source, options.kind), "a matrix"
    frame = source if isinstance(source, Frame) else as_frame(source)
    if options.columns is None:
        if frame and (links := _frame_as_matrix(frame, options.kind)):
            return links, "a matrix"
        if not frame and (matrix := as_matrix(source, options.kind)) is not None:
            return from_matrix(matrix, options.kind), "a matrix"
    return from_frame(frame, options) if frame else rows_of(source, options), "a table"


def igraph_names(graph: Any) -> list[Any]:
    """Each vertex's name or label, where these are unique, and otherwise its index."""
    labels = [graph.vs[title] for title in ("name", "label") if title in graph.vs.attributes()]
    return first_unique(*labels, range(graph.vcount()))


def from_igraph(graph: Any, weights: Any, named: bool = True) -> Links:
    """With `named`, the nodes are called as `igraph_names` says. Otherwise they are numbered from 1."""
    names = igraph_names(graph) if named else list(range(1, graph.vcount() + 1))
    attributes = {title: graph.vs[title] for title in graph.vs.attributes()}
    if named and "name" in attributes and not first_unique(attributes["name"], None) and names:
        warn("some names of the graph's vertices are missing or repeated, so none is used")
    links = Links(names, np.array(graph.get_edgelist(), np.int32), graph.is_directed(), mutual=not graph.is_directed())
    links.take_link_data(graph.es.attributes(), graph.es.__getitem__, weights)
    links.attributes = {
        title: column for title, column in attributes.items() if not (named and first_unique(column, None) == names)
    }
    return links


def as_matrix(rows: Any, kind: Kind) -> np.ndarray | None:
    """The numbers of an array or a list of lists that is square, and boolean or larger than 2 by 2.

    That of a bipartite network may have any shape.
    """
    first = rows[0] if isinstance(rows, list | tuple) and rows else None
    is_row = isinstance(first, list) or (isinstance(first, np.ndarray) and first.ndim == 1)
    if is_row and (len(rows[0]) == len(rows) or kind.sided):
        with contextlib.suppress(ValueError):
            rows = np.array(rows)
    if not isinstance(rows, np.ndarray) or rows.ndim != 2:
        return None
    if rows.shape[0] != rows.shape[1]:
        return np.asarray(rows) if kind.sided and rows.dtype.kind in "biuf" and is_two_sided(rows) else None
    if rows.dtype == object and all(isinstance(cell, numbers.Real) for cell in rows.flat):
        rows = rows.astype(np.float64)
    return np.asarray(rows) if rows.dtype.kind == "b" or (rows.dtype.kind in "iufc" and len(rows) > 2) else None


def _frame_as_matrix(frame: Frame, kind: Kind) -> Links | None:
    """The links, if the frame's labels or its numbers are those of a matrix."""
    if len(frame.titles) < 2:
        return None
    titles, columns, labels, is_crossed = _with_row_labels(frame)
    is_square = len(columns[0]) == len(titles)
    rows = labels or list(range(len(titles) if is_square else 0))
    edges_agree = is_square and set(map(str, rows)) == set(map(str, titles)) and titles != [0, 1]
    is_certain = edges_agree or is_crossed
    edges_overlap = bool(labels) and labels_overlap(rows, titles)
    has_words = bool(labels) and len(titles) > AMBIGUOUS_SIZE and all(isinstance(label, str) for label in rows)
    has_default_titles = len(titles) <= AMBIGUOUS_SIZE and str(titles[0]) == "0"
    is_labelled = is_certain or has_words or (edges_overlap and isinstance(titles[0], str) and not has_default_titles)
    if not is_certain and (titled_ends(titles) or not (is_labelled or is_square or kind.sided)):
        return None
    try:
        matrix = np.column_stack([_numbers(column) for column in columns])
    except (ValueError, TypeError):
        return None

    is_symmetric = is_square and np.array_equal(matrix, matrix.T)
    if has_words and not (is_certain or edges_overlap or kind.sided):
        if is_symmetric:
            return from_matrix(matrix, kind, None, rows)
        if are_measurements(matrix):
            raise InputError(f"{NOT_LINKS}; {TWO_SIDES}")
    if is_labelled or (kind.sided and not is_square and is_two_sided(matrix)):
        return from_matrix(np.nan_to_num(matrix) if is_crossed else matrix, kind, labels or range(len(matrix)), titles)
    if is_square and is_plausible(matrix):
        return from_matrix(matrix, kind, None, labels if labels and is_symmetric else titles)
    return None


def _with_row_labels(frame: Frame) -> Frame:
    """A matrix that was saved and read again has the labels of its rows in its first column."""
    titles, columns = frame.titles, frame.columns
    if frame.row_labels is not None or len(titles) <= 2 or titled_ends(titles) or len(columns[0]) >= 3 * len(titles):
        return frame
    first = columns[0].tolist()
    are_names = len(titles) == len(first) + 1 > AMBIGUOUS_SIZE and all(isinstance(cell, str) for cell in first)
    if are_names or (not str(titles[0]).isdecimal() and labels_overlap(first, titles[1:])):
        return frame._replace(titles=titles[1:], columns=columns[1:], row_labels=first)
    return frame


def _numbers(column: np.ndarray) -> np.ndarray:
    if column.dtype == object:
        return np.array([np.nan if is_missing(cell) else cell for cell in column], np.float64)
    return column.astype(np.float64)

"""An embedding as CSV, as GraphML, and as attributes of a graph."""

import csv
import io
import math
import numbers
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.common.types import Floats, StrPath, is_instance
from mercator.embedding import Embedding, columns_of
from mercator.errors import InputError, OutputError
from mercator.io.atomic import write_text
from mercator.io.maps import inf_coord
from mercator.io.networks.objects import igraph_names
from mercator.io.node_table import columns_about
from mercator.io.tokens import distinct_texts
from mercator.model.kinds import DIRECTED, UNDIRECTED, kind_of
from mercator.names import NameIndex

FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r\n])")
DRAWING_RADIUS = 1000
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def save(embedding: Embedding, path: StrPath, nodes: Any = None) -> None:
    """Write the format that the end of `path` names."""
    writers, ending = {".csv": _csv, ".graphml": _graphml}, Path(path).suffix.lower()
    if ending in writers:
        lines = writers[ending](embedding, columns_about(embedding.names, embedding.network, nodes))
    elif nodes is not None:
        raise InputError(f"{path}: only a .csv or a .graphml file can carry a node table")
    else:
        if ending not in (".inf_coord", ".truth", ""):
            warn(
                f"{path} is written in the .inf_coord format; the endings that choose one are .inf_coord, "
                f"{', '.join(writers)}"
            )
        lines = inf_coord.lines(embedding, folder=Path(path).parent)
    write_text(path, lines, [embedding.network.path] if embedding.network else [])


def _with_table(
    columns: dict[str, Floats], table: dict[str, list[Any]], reserved: tuple[str, ...]
) -> dict[str, list[Any]]:
    """Our columns, and then the table's. One whose title we use gets a prefix."""
    own = {title: column.tolist() for title, column in columns.items()}
    taken = {*own, *reserved}
    return own | {
        "input_" * (title.casefold() in taken or bool(re.fullmatch(r"x\d+|theta|side|kappa_(out|in)", title)))
        + title: column
        for title, column in table.items()
    }


def csv_lines(rows: Iterable[Iterable[Any]], delimiter: str = ",") -> Iterator[str]:
    """CSV in which text that a spreadsheet would run as a formula starts with an apostrophe."""
    line = io.StringIO()
    writers = [csv.writer(line, delimiter=delimiter, quoting=how) for how in (csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC)]
    for row in map(list, rows):
        fragile = any(isinstance(cell, str) and (cell != cell.strip() or cell[:1] in tuple("#%(")) for cell in row)
        writers[fragile].writerow(
            [f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell for cell in row]
        )
        yield line.getvalue().removesuffix("\r\n") + "\n"
        line.seek(0)
        line.truncate()


def unescaped(cell: str) -> str:
    """The text that `csv_lines` was given."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell[1:]) else cell


def _csv(embedding: Embedding, table: dict[str, list[Any]]) -> Iterator[str]:
    texts = distinct_texts(embedding.names)
    names = [
        name if type(name) is int and str(name) == text else text
        for name, text in zip(embedding.names, texts, strict=True)
    ]
    columns = _with_table(columns_of(embedding), table, ("name",))
    return csv_lines([("name", *columns), *zip(names, *columns.values(), strict=True)])


def _graphml(embedding: Embedding, table: dict[str, list[Any]]) -> Iterator[str]:
    """Written here, since igraph's writer keeps only 15 digits."""
    from xml.sax.saxutils import escape, quoteattr

    def data(key: str, value: Any) -> str:
        text = escape(NOT_XML.sub("\ufffd", str(value)), {"\r": "&#13;"})
        return "" if value is None else f"<data key={key}>{text}</data>"

    names = distinct_texts(embedding.names)
    for name in filter(NOT_XML.search, names):
        raise OutputError(f"XML cannot hold the control character in the name {name!r}; save a .inf_coord instead")
    known = {key: [value] for key, value in _graph_facts(embedding, "method", "seed").items()}
    columns = {"name": names, "label": names} | _with_table(
        columns_of(embedding) | _drawing(embedding), table, ("name", "label", *known)
    )
    keys = {title: quoteattr(NOT_XML.sub("\ufffd", title)) for title in columns | known}
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for title, column in (columns | known).items():
        owner = "graph" if title in known else "node"
        yield f'<key id={keys[title]} for="{owner}" attr.name={keys[title]} attr.type="{_xml_type(column)}"/>\n'
    yield f'<graph edgedefault="{DIRECTED if kind_of(embedding).directed else UNDIRECTED}">\n'
    yield from (data(keys[title], value) + "\n" for title, (value,) in known.items())
    ids = [quoteattr(name) for name in names]
    for node, *row in zip(ids, *columns.values(), strict=True):
        yield f"<node id={node}>{''.join(map(data, keys.values(), row))}</node>\n"
    links = embedding.network.links.tolist() if embedding.network else []
    yield from (f"<edge source={ids[i]} target={ids[j]}/>\n" for i, j in links)
    yield "</graph>\n</graphml>\n"


def _graph_facts(embedding: Embedding, *more: str) -> dict[str, Any]:
    known = {key: value for key in ("beta", "mu", *more) if (value := getattr(embedding, key)) is not None}
    return known | inf_coord.kind_facts(embedding)


def _xml_type(column: list[Any]) -> str:
    kinds = set(map(type, column)) - {type(None)}
    if bool in kinds or not all(issubclass(kind, numbers.Real) for kind in kinds):
        return "string"
    return "long" if all(issubclass(kind, numbers.Integral) for kind in kinds) else "double"


def _drawing(embedding: Embedding) -> dict[str, Floats]:
    """The keys by which Gephi places and sizes a node. It keeps `r` for red, so the radius has a second key."""
    place = embedding.positions * (DRAWING_RADIUS * embedding.r / (embedding.r.max() or 1))[:, None]
    size = 3 + 27 * np.sqrt(embedding.kappa / embedding.kappa.max())
    return {"radius": embedding.r, **dict(zip("xyz", place.T, strict=False)), "size": size}


def annotate(embedding: Embedding, graph: Any) -> Any:
    """See `Embedding.annotate`."""
    from_igraph = is_instance(graph, "igraph", "Graph")
    if not from_igraph and not is_instance(graph, "networkx", "Graph"):
        raise InputError(f"annotate takes an igraph or networkx graph, not {type(graph).__name__}")
    names = igraph_names(graph) if from_igraph else list(graph)
    found = NameIndex(embedding.names).find(names)
    if not (found >= 0).any():
        raise InputError("the graph and the embedding have no node name in common")
    for title, column in columns_of(embedding).items():
        values = np.where(found >= 0, column[found], math.nan).tolist()
        if from_igraph:
            graph.vs[title] = values
        else:
            for name, value in zip(names, values, strict=True):
                graph.nodes[name][title] = value
    for title, value in _graph_facts(embedding).items():
        (graph if from_igraph else graph.graph)[title] = value
    return graph

"""An embedding as CSV, as GraphML, and as attributes of a graph."""

import csv
import io
import math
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
from mercator.io.tokens import distinct_texts
from mercator.names import NameIndex

FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r\n])")
DRAWING_RADIUS = 1000
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def save(embedding: Embedding, path: StrPath) -> None:
    """Write the format that the end of `path` names."""
    writers, ending = {".inf_coord": inf_coord.lines, ".csv": _csv, ".graphml": _graphml}, Path(path).suffix.lower()
    if ending not in (*writers, "", ".truth"):
        warn(f"{path} is written in the .inf_coord format; the endings that choose one are {', '.join(writers)}")
    writer = writers.get(ending, inf_coord.lines)
    write_text(path, writer(embedding), [embedding.network.path] if embedding.network else [])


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


def _csv(embedding: Embedding) -> Iterator[str]:
    texts = distinct_texts(embedding.names)
    names = [
        name if type(name) is int and str(name) == text else text
        for name, text in zip(embedding.names, texts, strict=True)
    ]
    columns = columns_of(embedding)
    return csv_lines([("name", *columns), *zip(names, *(column.tolist() for column in columns.values()), strict=True)])


def _graphml(embedding: Embedding) -> Iterator[str]:
    """Written here, since igraph's writer keeps only 15 digits."""
    from xml.sax.saxutils import escape, quoteattr

    names = distinct_texts(embedding.names)
    for name in filter(NOT_XML.search, names):
        raise OutputError(f"XML cannot hold the control character in the name {name!r}; save a .inf_coord instead")
    columns = columns_of(embedding) | _drawing(embedding)
    known = {key: value for key in ("beta", "mu") if (value := getattr(embedding, key)) is not None}
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    keys = [("name", "node", "string"), ("label", "node", "string"), *((key, "node", "double") for key in columns)]
    for key, owner, kind in keys + [(key, "graph", "double") for key in known]:
        yield f'<key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>\n'
    yield '<graph edgedefault="undirected">\n'
    yield from (f'<data key="{key}">{value!r}</data>\n' for key, value in known.items())
    ids, returns = [quoteattr(name) for name in names], {"\r": "&#13;"}
    for i, row in enumerate(np.column_stack([*columns.values()]).tolist()):
        data = "".join(f'<data key="{key}">{value!r}</data>' for key, value in zip(columns, row, strict=True))
        texts = "".join(f'<data key="{key}">{escape(names[i], returns)}</data>' for key in ("name", "label"))
        yield f"<node id={ids[i]}>{texts}{data}</node>\n"
    links = embedding.network.links.tolist() if embedding.network else []
    yield from (f"<edge source={ids[i]} target={ids[j]}/>\n" for i, j in links)
    yield "</graph>\n</graphml>\n"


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
    for title in "beta", "mu":
        if getattr(embedding, title) is not None:
            (graph if from_igraph else graph.graph)[title] = getattr(embedding, title)
    return graph

"""The file formats other than edge lists."""

import io
import re
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from mercator.errors import InputError
from mercator.io import table
from mercator.io.networks import objects, xml_scan
from mercator.io.networks.links import Links, first_unique, numbered
from mercator.io.source import Source
from mercator.network import check_node_count

LABELS = ("label", "name", "shared name", "id")
ESCAPED = {38: b"&amp;", 34: b"&quot;"}


def read_graphml(source: Source) -> Links:
    text = xml_scan.scan(source, "graphml")
    return _through_igraph(source, "Read_GraphML", text)


def read_gml(source: Source) -> Links:
    def letter(reference: re.Match[bytes]) -> bytes:  # igraph knows only the named entities
        code = int(reference[1]) if reference[1] else int(reference[2], 16)
        return ESCAPED.get(code) or (chr(code).encode(errors="replace") if 0 < code <= 0x10FFFF else reference[0])

    return _through_igraph(source, "Read_GML", re.sub(rb"&#(?:(\d{1,7})|x([0-9a-fA-F]{1,6}));", letter, source.text))


def read_pajek(source: Source) -> Links:
    source.check_line_lengths()
    for declared in re.finditer(rb"(?i)\*vertices\s+(\S+)", source.text):
        _check_size(source, declared[1], declared.start())
    return _through_igraph(source, "Read_Pajek", source.text)


def _check_size(source: Source, count: bytes, offset: int) -> None:
    try:
        if not re.fullmatch(rb"\d{1,30}", count):
            raise InputError(f"{count[:30].decode(errors='ignore')!r} is not a number of nodes")
        check_node_count(int(count))
    except InputError as error:
        raise source.error(str(error), source.line_at(offset)) from None


def _through_igraph(source: Source, reader: str, text: bytes) -> Links:
    import igraph

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about attributes, which are not used
        (path := Path(folder, "network")).write_bytes(text)
        try:
            graph = getattr(igraph.Graph, reader)(str(path))
            titles = {title.casefold(): title for title in graph.vs.attributes()}
            labels = [[_as_text(item) for item in graph.vs[titles[title]]] for title in LABELS if title in titles]
        except (igraph.InternalError, NotImplementedError, ValueError, OverflowError) as error:
            cause = " ".join(re.sub(r"^Error at \S+:\d+: | -- .*$", "", str(error).strip()).split())
            line = re.search(r"[Ll]ine (\d+)", cause)
            raise source.error(f"not valid {reader[5:]}: {cause}", line and int(line[1])) from None
    numbers = [str(i + 1) for i in range(graph.vcount())]
    links = objects.from_igraph(graph)
    links.names = first_unique(*labels, numbers)
    return links


def _as_text(value: Any) -> str | None:
    if isinstance(value, float):
        return None if value != value else str(int(value) if value.is_integer() else value)
    return None if value is None else str(value)


def read_gexf(source: Source) -> Links:
    labels: dict[str, str | None] = {}
    pairs, state = [], {"directed": False, "weighted": 0}

    def visit(tag: str, attributes: dict[str, str], line: int) -> None:
        try:
            if tag == "node":
                labels[attributes["id"]] = attributes.get("label")
            elif tag == "edge":
                pairs.append((attributes["source"], attributes["target"]))
                state["weighted"] += "weight" in attributes
            elif tag == "graph":
                state["directed"] = attributes.get("defaultedgetype") == "directed"
        except KeyError as missing:
            raise source.error(f"<{tag}> has no {missing.args[0]}", line) from None

    xml_scan.scan(source, "gexf", visit)
    links = numbered(pairs, labels)
    names = first_unique([labels.get(name) for name in links.names], links.names)
    return Links(names, links.pairs, bool(state["directed"]), state["weighted"])


def read_matrix_market(source: Source) -> Links:
    from scipy.io import mmread

    source.check_line_lengths()
    banner = re.match(rb"(?i)\s*%+ ?matrixmarket([^\n]*)", source.text)
    size = next(table.rows(source, table.BLANKS), None)
    if not banner or not size:
        raise source.error("a Matrix Market file needs its %%MatrixMarket line and then its size; see --format", 1)
    line, counts = source.line_at(size.offset), size.fields
    _check_size(source, counts[0].encode(), size.offset)
    if counts[1:2] != counts[:1]:
        raise source.error(f"an adjacency matrix is square, and this is {' by '.join(counts[:2])}", line)
    body = re.sub(rb"\n\s*(?=\n)", b"", source.text[size.offset :])
    declared = int(counts[2]) if re.fullmatch(r"[0-9]{1,30}", "".join(counts[2:3])) else int(counts[0]) ** 2 // 3
    if declared > body.count(b"\n"):
        raise source.error(f"the file is truncated: it has fewer entries than its size, {' '.join(counts)}, says", line)
    head = b"%%MatrixMarket " + b" ".join(banner[1].lower().split()) + b"\n" + b"%\n" * (line - 2)
    try:
        matrix = mmread(io.BytesIO(head + body))
    except (ValueError, OverflowError, RuntimeError, IndexError) as error:
        raise source.error(f"not valid Matrix Market: {error}") from None
    try:
        links = objects.from_matrix(matrix)
    except InputError as error:
        raise source.error(str(error)) from None
    links.names = np.arange(1, len(links.names) + 1).astype(str).tolist()
    return links


def read_sif(source: Source) -> Links:
    """Rows of a node, a kind of link, and any number of partners. Tabs, where a file has any, separate them."""
    source.check_line_lengths()
    nodes, pairs = [], []
    for offset, cells in table.rows(source, "\t" if b"\t" in source.text else table.BLANKS):
        fields = [cell for cell in cells if cell]
        if len(fields) == 2:
            cause = "a SIF row has a node alone, or a node, a kind of link and its partners; this has two fields"
            raise source.error(cause, source.line_at(offset))
        nodes += fields[:1]
        pairs += [(fields[0], other) for other in fields[2:]]
    return numbered(pairs, nodes)


READERS: dict[str, Callable[[Source], Links]] = {
    "graphml": read_graphml,
    "gml": read_gml,
    "pajek": read_pajek,
    "gexf": read_gexf,
    "mtx": read_matrix_market,
    "sif": read_sif,
}

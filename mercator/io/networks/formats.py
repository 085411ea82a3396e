"""The formats of text files, and how each is recognised."""

import re
from collections.abc import Callable
from typing import NamedTuple

from mercator.common.options import one_of
from mercator.io.networks import (
    adjacency,
    edge_list,
    gexf,
    gml,
    graphml,
    matrix_market,
    node_link,
    pajek,
    sif,
    tables,
    text_matrix,
    ucinet,
)
from mercator.io.networks.links import Links
from mercator.io.networks.options import Options
from mercator.io.source import Source

Reader = Callable[[Source, Options], Links]


class Format(NamedTuple):
    """`opening` matches the start of any such file. It counts for more than a file's ending."""

    read: Reader
    endings: tuple[str, ...] = ()
    opening: bytes | None = None


FORMATS = {
    "edgelist": Format(edge_list.read_edge_list),
    "matrix": Format(text_matrix.read_matrix),
    "adjlist": Format(adjacency.read_adjacency_list, (".adjlist",)),
    "metis": Format(adjacency.read_metis, (".metis",)),
    "graphml": Format(graphml.read_graphml, (".graphml",), rb"(?s)\s*(?=<).*?<(\w+:)?graphml[\s>]"),
    "gexf": Format(gexf.read_gexf, (".gexf",), rb"(?s)\s*(?=<).*?<(\w+:)?gexf[\s>]"),
    "mtx": Format(matrix_market.read_matrix_market, (".mtx",), rb"(?i)\s*%+ ?matrixmarket"),
    "pajek": Format(pajek.read_pajek, (), rb"(?i)(\s*+([%#]|/\*).*\n)*+\s*+\*(vertices|network)\s"),
    "gml": Format(gml.read_gml, (".gml",), rb"(\s*+(#|Creator|Version).*\n)*+\s*+graph\s*+\["),
    "dl": Format(ucinet.read_dl, (), rb"(?is)\s*+dl[\s,]++(n[rcm]?\s*=|format\s*=|n[rcm]?\s.*data\s*:)"),
    "json": Format(node_link.read_json, (".json", ".cyjs"), rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{])'),
    "sif": Format(sif.read_sif, (".sif",)),
}
SYNONYMS = {"csv": "edgelist", "tsv": "edgelist", "edge": "edgelist", "net": "pajek", "matrixmarket": "mtx"}
NOT_NETWORKS = {
    rb"\s*<(\?xml|!DOCTYPE|html)": "XML or HTML, but neither GraphML nor GEXF",
    rb"(?s)(#[^\n]*\n)*?# +Vertex +Inf\.Kappa": (
        "a saved embedding, not a network; to continue from it, use `inf_coord=`"
    ),
    rb"\s*(strict\s+)?(di)?graph\b[^\n]*\{\s*\n": "Graphviz DOT, which is not a supported format",
}


def named_reader(format: object) -> Reader:
    """The reader of the format that the user named."""
    name = str(format).lower()
    return FORMATS[one_of("format", SYNONYMS.get(name, name), FORMATS)].read


def reader_of(file: Source) -> Reader:
    """The reader that a file's start calls for, or else its ending, or else its shape as a table."""
    start = file.text[:8192]
    for format in FORMATS.values():
        if format.opening and re.match(format.opening, start):
            return format.read
    for format in FORMATS.values():
        if file.suffix in format.endings:
            return format.read
    for pattern, what in NOT_NETWORKS.items():
        if re.match(pattern, start):
            raise file.error(f'the file is {what} (if it is an edge list, use `format="edgelist"`)', 1)
    return tables.read_table

"""The formats of text files, and how each is recognised."""

import re
from collections.abc import Callable
from typing import NamedTuple

from mercator.common.options import one_of
from mercator.io.networks import tables
from mercator.io.networks.formats import (
    adjacency,
    edge_list,
    gexf,
    gml,
    graphml,
    lgl,
    matrix_market,
    node_link,
    pajek,
    sif,
    text_matrix,
    ucinet,
)
from mercator.io.networks.links import Links
from mercator.io.networks.options import Options
from mercator.io.source import Source

Reader = Callable[[Source, Options], Links]

OPENING_BYTES = 8192  # how much of a file the patterns below see

# XML, with this root element, which may have a namespace.
GRAPHML_OPENING = re.compile(rb"(?s)\s*(?=<).*?<(\w+:)?graphml[\s>]")
GEXF_OPENING = re.compile(rb"(?s)\s*(?=<).*?<(\w+:)?gexf[\s>]")
MATRIX_MARKET_OPENING = re.compile(rb"(?i)\s*%+ ?matrixmarket")
# Any comments, and then *Vertices or *Network.
PAJEK_OPENING = re.compile(rb"(?i)(\s*+([%#]|/\*).*\n)*+\s*+\*(vertices|network)\s")
# Any comments or lines about the writer, and then "graph [".
GML_OPENING = re.compile(rb"(\s*+(#|Creator|Version).*\n)*+\s*+graph\s*+\[")
# "DL", and then a size or the format. A size with no equals sign counts only if "data:" follows.
DL_OPENING = re.compile(rb"(?is)\s*+dl[\s,]++(n[rcm]?\s*=|format\s*=|n[rcm]?\s.*data\s*:)")
# An object with its first key, or a list of lists or of objects.
JSON_OPENING = re.compile(rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{])')
# A line with only "#" and a name. An edge list may start so too.
LGL_OPENING = re.compile(rb"\s*#[ \t]*\S+[ \t]*\n")
OTHER_XML_OPENING = re.compile(rb"\s*<(\?xml|!DOCTYPE|html)")
# Comments, up to the titles of the columns.
INF_COORD_OPENING = re.compile(rb"(?s)(#[^\n]*\n)*?# +Vertex +Inf\.Kappa")
# A line such as "digraph name {".
DOT_OPENING = re.compile(rb"\s*(strict\s+)?(di)?graph\b[^\n]*\{\s*\n")


class Format(NamedTuple):
    """A reader, and the signs of its files."""

    read: Reader
    endings: tuple[str, ...] = ()
    opening: re.Pattern[bytes] | None = None
    """Matches the start of such files and of no others. It counts for more than a file's ending."""
    needed_opening: re.Pattern[bytes] | None = None
    """The ending counts only if this matches too."""

    def has_opening(self, start: bytes) -> bool:
        return bool(self.opening and self.opening.match(start))

    def has_ending(self, ending: str, start: bytes) -> bool:
        if self.needed_opening and not self.needed_opening.match(start):
            return False
        return ending in self.endings


FORMATS = {
    "edgelist": Format(edge_list.read_edge_list),
    "matrix": Format(text_matrix.read_matrix),
    "adjlist": Format(adjacency.read_adjacency_list, (".adjlist",)),
    "metis": Format(adjacency.read_metis, (".metis",)),
    "graphml": Format(graphml.read_graphml, (".graphml",), GRAPHML_OPENING),
    "gexf": Format(gexf.read_gexf, (".gexf",), GEXF_OPENING),
    "mtx": Format(matrix_market.read_matrix_market, (".mtx",), MATRIX_MARKET_OPENING),
    "pajek": Format(pajek.read_pajek, (), PAJEK_OPENING),
    "gml": Format(gml.read_gml, (".gml",), GML_OPENING),
    "dl": Format(ucinet.read_dl, (), DL_OPENING),
    "json": Format(node_link.read_json, (".json", ".cyjs"), JSON_OPENING),
    "sif": Format(sif.read_sif, (".sif",)),
    "lgl": Format(lgl.read_lgl, (".lgl",), needed_opening=LGL_OPENING),
}
SYNONYMS = {"csv": "edgelist", "tsv": "edgelist", "edge": "edgelist", "net": "pajek", "matrixmarket": "mtx"}
NOT_NETWORKS = {
    OTHER_XML_OPENING: "XML or HTML, but neither GraphML nor GEXF",
    INF_COORD_OPENING: "a saved embedding, not a network; to continue from it, use `inf_coord=`",
    DOT_OPENING: "Graphviz DOT, which is not a supported format",
}


def named_reader(format: object) -> Reader:
    """The reader of the format that the user named."""
    name = str(format).lower()
    return FORMATS[one_of("format", SYNONYMS.get(name, name), FORMATS)].read


def reader_of(file: Source) -> Reader:
    """The reader that a file's start calls for, or else its ending, or else its shape as a table."""
    start = file.text[:OPENING_BYTES]
    for format in FORMATS.values():
        if format.has_opening(start):
            return format.read
    for format in FORMATS.values():
        if format.has_ending(file.suffix, start):
            return format.read
    for opening, what in NOT_NETWORKS.items():
        if opening.match(start):
            raise file.error(f'the file is {what} (if it is an edge list, use `format="edgelist"`)', 1)
    return tables.read_table

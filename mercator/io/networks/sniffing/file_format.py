"""The formats of text files, how each is recognised, and those that are refused by name."""

import re
from collections.abc import Callable
from typing import NamedTuple

from mercator.common.options import one_of
from mercator.io.networks.formats import (
    edge_list,
    gexf,
    gml,
    graphml,
    lgl,
    matrix_market,
    metis,
    node_link,
    pajek,
    sif,
    ucinet,
)
from mercator.io.networks.links import Links
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing import shape
from mercator.io.source import Source

Reader = Callable[[Source, Options], Links]

OPENING_BYTES = 8192  # how much of a file the patterns below see

# XML, with this root element, which may have a namespace.
GRAPHML_OPENING = re.compile(rb"(?s)\s*(?=<).*?<(\w+:)?graphml[\s>]")
GEXF_OPENING = re.compile(rb"(?s)\s*(?=<).*?<(\w+:)?gexf[\s>]")
MATRIX_MARKET_OPENING = re.compile(rb"(?i)\s*%+ ?matrixmarket")
# Any comments, and then *Vertices or *Network; or another section, such as *Description, with *Vertices below it.
PAJEK_OPENING = re.compile(
    rb"(?i)(\s*+([%#]|/\*).*\n)*+\s*+\*((vertices|network)\s|[a-z](.*\n)+?[ \t]*+\*vertices[ \t]++[0-9])"
)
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
# Any comments, and then a line such as "digraph name {".
DOT_OPENING = re.compile(rb'(?is)(\s++|/\*.*?\*/|(//|#)[^\n]*+)*+(strict\s+)?(di)?graph\b\s*+("[^"]*"|\w*)\s*+\{')
# Any rows of comment, and then the row that states the problem, such as "p edge 40 111".
DIMACS_OPENING = re.compile(
    rb"(\s*+[c%#].*\n)*+\s*+p +[a-z]+ +\d+ +\d+ *\n(\s*+[cnvxd].*\n)*+\s*+([ea] |[cnvxd].*\Z|\Z)"
)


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
    "edgelist": Format(shape.read_as_edge_list),
    "matrix": Format(shape.read_as_matrix),
    "adjlist": Format(shape.read_as_adjacency_list, (".adjlist",)),
    "metis": Format(metis.read_metis, (".metis",)),
    "graphml": Format(graphml.read_graphml, (".graphml",), GRAPHML_OPENING),
    "gexf": Format(gexf.read_gexf, (".gexf",), GEXF_OPENING),
    "mtx": Format(matrix_market.read_matrix_market, (".mtx",), MATRIX_MARKET_OPENING),
    "pajek": Format(pajek.read_pajek, (), PAJEK_OPENING),
    "gml": Format(gml.read_gml, (".gml",), GML_OPENING),
    "dl": Format(ucinet.read_dl, (), DL_OPENING),
    "json": Format(node_link.read_json, (".json", ".cyjs"), JSON_OPENING),
    "sif": Format(sif.read_sif, (".sif",)),
    "dimacs": Format(edge_list.read_dimacs, (), DIMACS_OPENING),
    "lgl": Format(lgl.read_lgl, (".lgl",), needed_opening=LGL_OPENING),
}
SYNONYMS = {"csv": "edgelist", "tsv": "edgelist", "edge": "edgelist", "net": "pajek", "matrixmarket": "mtx"}
NOT_NETWORKS = {
    OTHER_XML_OPENING: "XML or HTML, but neither GraphML nor GEXF",
    INF_COORD_OPENING: "a saved embedding, not a network; to continue from it, use `inf_coord=`",
    **{
        opening: f"{name}, which is not a supported format; {way_out}"
        for name, opening, way_out in [
            ("Graphviz DOT", DOT_OPENING, "convert it with Graphviz's gv2gml"),
            (
                "TNTP",
                re.compile(rb"\s*<(NUMBER OF \w+|TOTAL OD FLOW)>"),
                "save the rows below its line of titles as an edge list",
            ),
            ("GDF", re.compile(rb"(?i)\s*nodedef>"), "export it from Gephi as GraphML"),
            ("Netdraw's VNA", re.compile(rb"(?i)\s*\*(node|tie) (data|properties)"), "export it from Gephi as GraphML"),
            ("Tulip's TLP", re.compile(rb'\s*\(tlp "'), "export it from Tulip as GML"),
            ("LEDA", re.compile(rb"(\s*#.*\n)*+\s*LEDA\.GRAPH"), "convert it with networkx.read_leda"),
            (
                "RDF in Turtle",
                re.compile(rb"(?i)(\s*#.*\n)*+\s*(@prefix|@base|prefix) +\S*\s*<"),
                "save it as N-Triples",
            ),
        ]
    },
}


def format_named(format: object) -> str:
    """The format that the user named, as a key of `FORMATS`."""
    name = str(format).lower()
    return one_of("format", SYNONYMS.get(name, name), FORMATS)


def format_of(file: Source) -> str | None:
    """The format that a file's start calls for, or else its ending. None leaves it to the shape of its table."""
    start = file.text[:OPENING_BYTES]
    for name, format in FORMATS.items():
        if format.has_opening(start):
            return name
    for name, format in FORMATS.items():
        if format.has_ending(file.suffix, start):
            return name
    for opening, what in NOT_NETWORKS.items():
        if opening.match(start):
            raise file.error(f'the file is {what} (if it is an edge list, use `format="edgelist"`)', 1)
    return None

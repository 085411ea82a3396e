"""GML, through igraph."""

import html
import html.entities
import re
from typing import Any

from mercator.common.journal import warn
from mercator.io.networks.formats.igraph_reading import read_with
from mercator.io.networks.links import Links, labelled
from mercator.io.networks.objects import from_igraph
from mercator.io.networks.options import Options
from mercator.io.source import Source

ENTITY = re.compile(r"&#?\w{1,32};")  # such as &eacute; or &#233;
ESCAPED = {"&": "&amp;", '"': "&quot;"}
# A pattern that starts with this passes over strings and comments, and finds its own group only outside them.
SKIPPING_TEXT = r'"[^"]*"|(?m:^[ \t]*#.*)|'
LONG_NAME = r"\b(?P<key>(?:label|name)\s+)(?P<digits>-?\d{15,})(?=\s|\])"  # a number that igraph would round
LINK_START = re.compile(SKIPPING_TEXT + r"\b(edge)\s*\[")


def read_gml(source: Source, options: Options) -> Links:
    return labelled(from_igraph(gml_graph(source), options.weights, named=False))


def gml_graph(source: Source) -> Any:
    """The file's graph, as igraph's object."""
    import igraph

    text = ENTITY.sub(_letter, source.text.decode())
    if re.search(LONG_NAME, text):
        text = re.sub(SKIPPING_TEXT + LONG_NAME, _quoted_name, text)
    graph = read_with(igraph.Graph.Read_GML, text.encode(errors="replace"), source, "GML")
    declared = LINK_START.findall(text).count("edge")
    if declared > graph.ecount():
        warn(
            f"{source.name}: only {graph.ecount():,} of its {declared:,} links are read; "
            "it has several graphs, or nested ones"
        )
    return graph


def _letter(match: re.Match[str]) -> str:
    """The letter that an entity stands for, since igraph knows only the five entities of XML."""
    entity = match[0]
    is_numeric = entity.startswith("&#")
    letter = html.unescape(entity) if is_numeric else html.entities.html5.get(entity.removeprefix("&"), entity)
    return ESCAPED.get(letter, letter)


def _quoted_name(match: re.Match[str]) -> str:
    return f'{match["key"]}"{match["digits"]}"' if match["digits"] else match[0]

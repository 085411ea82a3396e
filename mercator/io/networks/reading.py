"""`read`: any supported input as a Network."""

import logging
import re
from collections.abc import Iterable
from typing import Any, Protocol

from mercator.common.journal import note
from mercator.common.options import one_of
from mercator.common.types import FileLike
from mercator.errors import InputError
from mercator.io.networks.edge_list import read_edge_list
from mercator.io.networks.formats import READERS
from mercator.io.networks.objects import read_object
from mercator.io.source import Source, is_file, open_source
from mercator.names import look_alikes
from mercator.network import Network

FORMATS = ("edgelist", *READERS)
SYNONYMS = {"csv": "edgelist", "tsv": "edgelist", "edge": "edgelist", "net": "pajek", "matrixmarket": "mtx"}
SUFFIXES = {".graphml": "graphml", ".gml": "gml", ".gexf": "gexf", ".mtx": "mtx", ".sif": "sif"}
OPENINGS = {
    "graphml": rb"(?s)\s*(?=<).*?<(\w+:)?graphml[\s>]",
    "gexf": rb"(?s)\s*(?=<).*?<(\w+:)?gexf[\s>]",
    "mtx": rb"(?i)\s*%+ ?matrixmarket",
    "pajek": rb"(?i)(\s*+%.*\n)*+\s*+\*(vertices|network)\s",
    "gml": rb"(\s*+(#|Creator|Version).*\n)*+\s*+graph\s*+\[",
}
NOT_NETWORKS = {
    rb"\s*<(\?xml|!DOCTYPE|html)": "XML or HTML, but neither GraphML nor GEXF",
    rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{])': "JSON, which is not a supported format",
    rb"(?s)(#[^\n]*\n)*?# +Vertex +Inf\.Kappa": "a saved embedding, not a network; to continue from it, use -r",
    rb"\s*(strict\s+)?(di)?graph\b[^\n]*\{\s*\n": "Graphviz DOT, which is not a supported format",
}


class IgraphLike(Protocol):
    def get_edgelist(self) -> Any: ...


NetworkLike = Network | FileLike | IgraphLike | Iterable[Any]  # matrices, tables and networkx graphs are iterable


def read(
    source: NetworkLike,
    *,
    format: str | None = None,
    columns: Any = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a network from a file or an object. docs/input.md gives the rules.

    Parameters
    ----------
    source : a path, ``"-"``, an open file, an igraph or networkx graph, a sparse or dense adjacency
        matrix, pairs of names, or a DataFrame.
    format : edgelist, graphml, gml, pajek, gexf, mtx or sif. By default the content and the name tell.
    columns : the two columns that hold the nodes, by title or by number from 1.
    header : whether an edge list starts with a row of titles.
    delimiter, encoding : those of the file.

    Raises
    ------
    InputError : with the file, the line and the cause.

    Examples
    --------
    >>> read([("b", "a"), ("b", "c")]).names
    ['a', 'b', 'c']
    """
    if header not in (None, True, False):
        raise InputError(f"header must be True, False or None, not {header!r}")
    if format is not None:
        format = one_of("format", SYNONYMS.get(str(format).lower(), str(format).lower()), FORMATS)
    if isinstance(source, Network):
        return source
    if not is_file(source):
        return _noting_drops("input", read_object(source, columns))
    file = open_source(source, encoding)
    format = format or _format_of(file)
    links = READERS[format](file) if format in READERS else read_edge_list(file, columns, header, delimiter)
    if not len(links.pairs):
        raise file.error("the file has no links")
    try:
        network = links.network(sort=True)
    except InputError as error:
        raise file.error(str(error)) from None
    network.path = file.path
    if alike := look_alikes(network.names):
        example = " and ".join(map(ascii, alike[0]))
        note(f"{file.name}: names that look alike ({len(alike):,}), such as {example}, are kept apart", logging.WARNING)
    return _noting_drops(file.name, network)


def _format_of(file: Source) -> str:
    opening = file.text[:8192]
    for format, pattern in OPENINGS.items():
        if re.match(pattern, opening):
            return format
    if file.suffix in SUFFIXES:
        return SUFFIXES[file.suffix]
    for pattern, what in NOT_NETWORKS.items():
        if re.match(pattern, opening):
            raise file.error(f"the file is {what} (if it is an edge list, use --format edgelist)", 1)
    return "edgelist"


def _noting_drops(name: str, network: Network) -> Network:
    if network.ignored:
        counts = ", ".join(f"{what} ({count:,})" for what, count in network.ignored.items())
        note(f"{name}: dropped {counts}", logging.WARNING)
    return network

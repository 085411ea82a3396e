"""GML, through igraph."""

import html
import html.entities
import re
import tempfile
import warnings
from pathlib import Path

from mercator.common.journal import warn
from mercator.errors import InputError
from mercator.io.networks.links import Links, labelled
from mercator.io.networks.objects import from_igraph
from mercator.io.networks.options import Options
from mercator.io.source import Source

ESCAPED = {"&": "&amp;", '"': "&quot;"}


def read_gml(source: Source, options: Options) -> Links:
    import igraph

    text = re.sub(r"&#?\w{1,32};", _letter, source.text.decode())
    text = re.sub(r"\b((?:label|name)\s+)(-?\d{15,})(?=\s|\])", r'\1"\2"', text)  # igraph would round it
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about nested attributes, which are not used
        (path := Path(folder, "network")).write_bytes(text.encode(errors="replace"))
        try:
            graph = igraph.Graph.Read_GML(str(path))
            links = from_igraph(graph, options.weights, named=False)
        except InputError:
            raise
        except (igraph.InternalError, NotImplementedError, ValueError, OverflowError) as error:
            cause = " ".join(re.sub(r"^Error at \S+:\d+: | -- .*$", "", str(error).strip()).split())
            line = re.search(r"[Ll]ine (\d+)", cause)
            raise source.error(f"not valid GML: {cause}", line and int(line[1])) from None
    declared = re.findall(r'"[^"]*"|(?m:^[ \t]*#.*)|\b(edge)\s*\[', text).count("edge")
    if declared > graph.ecount():
        warn(
            f"{source.name}: only {graph.ecount():,} of its {declared:,} links are read; "
            "it has several graphs, or nested ones"
        )
    return labelled(links)


def _letter(entity: re.Match[str]) -> str:
    """igraph knows only the five entities of XML."""
    letter = html.unescape(entity[0]) if entity[0][1] == "#" else html.entities.html5.get(entity[0][1:], entity[0])
    return ESCAPED.get(letter, letter)

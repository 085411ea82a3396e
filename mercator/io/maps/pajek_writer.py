"""A map as a Pajek network, through igraph."""

import itertools
import math
import re
from collections.abc import Iterator

from mercator.common.journal import warn
from mercator.embedding import Embedding
from mercator.io.maps import commented_map
from mercator.io.maps.exported_columns import DRAWING_RADIUS, Columns, drawing_columns, writable_names
from mercator.io.maps.igraph_writing import (
    bare_graph,
    character_reference,
    link_weights,
    warn_about_empty_name,
    written_lines,
)

CENTRE = 0.5  # of Pajek's drawing, which is the unit cube
SCALE = 0.48 / DRAWING_RADIUS  # leaves a margin
# A label that needs character references: it would end its quotes or its line, or it seems to hold a reference.
NEEDS_REFERENCES = re.compile(r'["\\\n\r]|&#')
SPECIAL_CHARACTER = re.compile(r'["\\\n\r&]')
UNKNOWN_WEIGHT = "NaN"  # a link with no number would have a weight of 1


def lines(embedding: Embedding, attributes: Columns) -> Iterator[str]:
    """The nodes with their places in a drawing, the links with their weights, and the whole map as comments."""
    names = writable_names(embedding, "Pajek")
    warn_about_empty_name(names)
    if attributes:
        titles = ", ".join(map(repr, attributes))
        warn(f"a Pajek file holds no attributes of nodes, so these are left out: {titles}; .graphml and .gml keep them")

    graph = bare_graph(embedding)
    labels = [_label(name) for name in names]
    graph.vs["name"] = labels
    graph.vs["id"] = labels  # where igraph 0.11 looks for them
    drawing = drawing_columns(embedding)
    graph.vs["x"] = [CENTRE + SCALE * x for x in drawing["x"]]
    graph.vs["y"] = [CENTRE - SCALE * y for y in drawing["y"]]  # Pajek's y runs downwards
    graph.vs["z"] = [CENTRE + SCALE * z for z in drawing.get("z", [0])]
    if embedding.side is not None:
        graph.vs["type"] = embedding.side.astype(bool).tolist()  # makes it a two-mode network

    yield "*Network map\n"
    yield from commented_map.lines(embedding, "%")  # networkx would take later comments for links
    written = written_lines(graph.write_pajek)
    yield from itertools.islice(written, len(names) + 2)  # *Vertices, the nodes, and *Edges or *Arcs
    weights = link_weights(embedding)
    if weights is None:
        yield from written
    else:
        for line, weight in zip(written, weights, strict=True):
            yield f"{line.rstrip()} {UNKNOWN_WEIGHT if math.isnan(weight) else weight}\n"


def _label(name: str) -> str:
    if not NEEDS_REFERENCES.search(name):
        return name
    return SPECIAL_CHARACTER.sub(lambda match: character_reference(match[0]), name)

"""A map in Graphviz's DOT language, through igraph."""

from collections.abc import Iterator
from typing import Any

from mercator.embedding import Embedding
from mercator.io.maps import commented_map
from mercator.io.maps.exported_columns import (
    Columns,
    coordinate_columns,
    drawing_columns,
    file_facts,
    retitled,
    warn_about_unwritable_text,
    writable_names,
    writable_text,
)
from mercator.io.maps.igraph_writing import MARK, bare_graph, link_weights, written_lines
from mercator.io.networks.links import is_missing

POINTS_PER_INCH = 72
GRAPH_STYLE = {"layout": "nop", "outputorder": "edgesfirst"}  # the layout "nop" leaves each node at its `pos`
# The attributes of a node that Graphviz acts on. Under such a title, users' text could become a link or a file to load.
GRAPHVIZ_TITLES = (
    *("area", "class", "color", "colorscheme", "comment", "distortion", "fillcolor", "fixedsize", "fontcolor"),
    *("fontname", "fontsize", "gradientangle", "group", "height", "href", "id", "image", "imagepos", "imagescale"),
    *("label", "labelloc", "layer", "margin", "nojustify", "ordering", "orientation", "penwidth", "peripheries"),
    *("pin", "pos", "rects", "regular", "root", "samplepoints", "shape", "shapefile", "showboxes", "sides", "skew"),
    *("sortv", "style", "target", "tooltip", "url", "vertices", "width", "xlabel", "xlp", "z"),
)
GAP = f'="{MARK}"\n'  # how the line of a missing value ends


def lines(embedding: Embedding, attributes: Columns) -> Iterator[str]:
    """The nodes with their coordinates and attributes, the links with their weights, and the whole map as comments."""
    names = writable_names(embedding, "DOT")
    warn_about_unwritable_text(attributes)
    labels = [name.replace("&", "&amp;") for name in names]  # Graphviz decodes the entities in a label
    columns = {"label": labels} | coordinate_columns(embedding) | _drawing(embedding)
    columns |= retitled(attributes, reserved=[*columns, "name", *GRAPHVIZ_TITLES], spell=_allowed_title)

    graph = bare_graph(embedding)
    for title, value in (file_facts(embedding) | GRAPH_STYLE).items():
        graph[title] = _cell(value)
    for title, column in columns.items():
        key = title if title.isidentifier() else MARK + title
        graph.vs[key] = [_cell(value) for value in column]
    if weights := link_weights(embedding):
        graph.es["weight"] = [_cell(weight) for weight in weights]

    written = written_lines(graph.write_dot)
    next(written)  # a comment with igraph's version
    for line in written:
        if not line.endswith(GAP):
            yield line.replace(MARK, "")
    yield from commented_map.lines(embedding, "//")


def _allowed_title(title: str) -> str:
    return writable_text(title).replace("\r", " ") or "_"


def _cell(value: Any) -> str:
    """The value as text for igraph. The mark makes igraph quote it, and the mark alone is a gap."""
    if is_missing(value):
        return MARK
    return MARK + writable_text(str(value)).replace("\r", "&#13;")


def _drawing(embedding: Embedding) -> Columns:
    """The attributes by which Graphviz places and sizes a node. Places are in points, and sizes in inches."""
    drawing = drawing_columns(embedding)
    return {
        "pos": [f"{x:.2f},{y:.2f}!" for x, y in zip(drawing["x"], drawing["y"], strict=True)],
        "width": [f"{size / POINTS_PER_INCH:.4f}" for size in drawing["size"]],
        "shape": ["circle"] * len(embedding),
        "fixedsize": ["shape"] * len(embedding),
    }

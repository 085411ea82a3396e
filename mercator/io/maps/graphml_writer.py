"""A map as GraphML. igraph's writer keeps only 15 digits, and fills the gaps in a column of text with "None"."""

import math
from collections.abc import Iterator
from typing import Any

from mercator.embedding import Embedding
from mercator.io.maps.exported_columns import (
    Columns,
    column_type,
    coordinate_columns,
    drawing_columns,
    file_facts,
    retitled,
    unused_title,
    warn_about_unwritable_text,
    writable_names,
    writable_text,
)
from mercator.model.kinds import kind_of
from mercator.network import Network

OPENING = '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
TEXT_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})


def gephi_columns(embedding: Embedding) -> Columns:
    """The keys by which Gephi places and sizes a node. It keeps `r` for red, so the radius has a second key."""
    return {"radius": embedding.r.tolist()} | drawing_columns(embedding)


def lines(embedding: Embedding, attributes: Columns) -> Iterator[str]:
    """The nodes with their coordinates and attributes, the links with their weights, and the map's facts."""
    from xml.sax.saxutils import quoteattr  # slow to import

    names = writable_names(embedding, "XML")
    facts = file_facts(embedding)
    warn_about_unwritable_text(attributes)
    columns = {"name": names, "label": names} | coordinate_columns(embedding) | gephi_columns(embedding)
    columns |= retitled(attributes, reserved=[*columns, *facts], spell=writable_text)
    keys = {title: quoteattr(title) for title in [*columns, *facts]}
    weight_key = quoteattr(unused_title("weight", set(keys)))  # the nodes may have a weight too
    network = embedding.network

    yield OPENING
    for title, column in columns.items():
        yield _key(keys[title], "node", keys[title], column)
    for title, value in facts.items():
        yield _key(keys[title], "graph", keys[title], [value])
    if network and network.weights is not None:
        yield f'<key id={weight_key} for="edge" attr.name="weight" attr.type="double"/>\n'
    direction = "directed" if kind_of(embedding).directed else "undirected"
    yield f'<graph edgedefault="{direction}">\n'
    for title, value in facts.items():
        yield _data(keys[title], value) + "\n"
    node_ids = [quoteattr(name) for name in names]
    node_keys = [keys[title] for title in columns]
    for node_id, *row in zip(node_ids, *columns.values(), strict=True):
        yield f"<node id={node_id}>{''.join(map(_data, node_keys, row))}</node>\n"
    if network:
        yield from _edges(network, node_ids, weight_key)
    yield "</graph>\n</graphml>\n"


def _key(key: str, owner: str, quoted_title: str, column: list[Any]) -> str:
    return f'<key id={key} for="{owner}" attr.name={quoted_title} attr.type="{column_type(column).value}"/>\n'


def _data(key: str, value: Any) -> str:
    if value is None:
        return ""
    if type(value) is float:  # the usual case, with nothing to escape
        return f"<data key={key}>{value}</data>"
    return f"<data key={key}>{writable_text(str(value)).translate(TEXT_ESCAPES)}</data>"


def _edges(network: Network, node_ids: list[str], weight_key: str) -> Iterator[str]:
    starts = (f"<edge source={node_ids[i]} target={node_ids[j]}" for i, j in network.links.tolist())
    if network.weights is None:
        return (f"{start}/>\n" for start in starts)
    known_weights = (None if math.isnan(weight) else weight for weight in network.weights.tolist())
    weighted = zip(starts, known_weights, strict=True)
    return (f"{start}>{_data(weight_key, weight)}</edge>\n" for start, weight in weighted)

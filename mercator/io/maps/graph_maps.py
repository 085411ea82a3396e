"""Maps in graph files, which hold the links too: our GraphML, GML, Pajek and DOT exports."""

import dataclasses
import re
from typing import Any

import numpy as np

from mercator.embedding import Embedding
from mercator.io.maps.commented_map import read_commented_map
from mercator.io.maps.coordinate_table import has_coordinates, map_from_columns
from mercator.io.maps.exported_columns import Columns
from mercator.io.maps.graphml_writer import gephi_columns
from mercator.io.networks.formats.gml import gml_graph
from mercator.io.networks.formats.graphml import Document
from mercator.io.networks.formats.pajek import read_pajek
from mercator.io.networks.links import Links, from_records, is_missing, labelled
from mercator.io.networks.objects import from_igraph
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.io.table import as_number
from mercator.model.kinds import KINDS, UNDIRECTED, kind_of
from mercator.names import NameIndex
from mercator.network import Network

COORDINATE_TITLE = re.compile(r"kappa(_out|_in)?|side|theta|r|x\d\d?")
NAME_TITLES = ("name", "label")


def read_graphml_map(source: Source) -> Embedding:
    """The map, with its network if the file has links."""
    document = Document(source)
    links = from_records(document.nodes, document.edges, document.directed, None)
    listed = len(document.nodes)
    columns = {title: column[:listed] for title, column in links.attributes.items()}
    first_node = next(iter(document.nodes.values()), {})
    coordinates = {title: columns.pop(title) for title in _coordinate_titles(first_node, document.data)}
    embedding = _map_of(source, "GraphML", list(document.nodes), coordinates, document.data)
    if columns.get("radius") == coordinates["r"]:  # our own export, whose drawing is no attribute of the input
        for title in gephi_columns(embedding):
            columns.pop(title, None)
    if len(links.names) == listed:
        embedding.network = _network_of(embedding, links, columns)
    return embedding


def read_gml_map(source: Source) -> Embedding:
    """The map, with its network if the file has links."""
    graph = gml_graph(source)
    facts = {title: graph[title] for title in graph.attributes()}
    if "seed" in facts:
        facts["seed"] = _seed(source, facts["seed"])
    links = from_igraph(graph, None, named=False)
    labels = links.attributes.get("label")
    links = labelled(links)
    if labels and labels.count("") == 1 and len(set(labels)) == len(labels):  # a map may have one empty name
        links.names = labels
    columns = {title: _restored(column) for title, column in links.attributes.items() if title != "id"}
    coordinates = {title: columns.pop(title) for title in _coordinate_titles(columns, facts)}
    embedding = _map_of(source, "GML", links.names, coordinates, facts)
    embedding.network = _network_of(embedding, links, columns)
    return embedding


def read_pajek_map(source: Source) -> Embedding:
    """The map in the file's comments, with its network if the file has links."""
    embedding = _commented_map(source, "Pajek")
    if source.text.endswith((b"*Edges\n", b"*Arcs\n")):
        return embedding
    links = read_pajek(source, Options())
    rows = NameIndex(embedding.names).find(links.attributes.get("label", links.names))
    if np.array_equal(np.sort(rows), np.arange(len(embedding))):
        embedding.network = _network_of(embedding, dataclasses.replace(links, pairs=rows[links.pairs]), {})
    return embedding


def read_dot_map(source: Source) -> Embedding:
    """The map in the file's comments. DOT itself is not read, so the map has no network."""
    return _commented_map(source, "DOT")


def _commented_map(source: Source, format_name: str) -> Embedding:
    embedding = read_commented_map(source)
    if embedding is None:
        raise source.error(f"this {format_name} file is no map: it lacks the comments in which Mercator saves one")
    return embedding


def _coordinate_titles(node_data: dict[str, Any], facts: dict[str, Any]) -> list[str]:
    """Unless the file says that the map is bipartite, a side is some other fact about the nodes."""
    kind = KINDS.get(facts.get("kind", ""), UNDIRECTED)
    titles = [title for title in node_data if COORDINATE_TITLE.fullmatch(title)]
    return titles if kind.sided else [title for title in titles if title != "side"]


def _map_of(source: Source, format_name: str, names: list[str], columns: Columns, facts: dict[str, Any]) -> Embedding:
    if not has_coordinates(columns):
        raise source.error(f"the nodes of this {format_name} have no r and theta, so it is no map")
    numbers = {title: np.array([as_number(value) for value in column]) for title, column in columns.items()}
    return map_from_columns(source, names, numbers, facts)


def _network_of(embedding: Embedding, links: Links, attributes: Columns) -> Network | None:
    """The network on the map's nodes, to which `links` refers by their places; None if there is no link."""
    if not len(links.pairs):
        return None
    attributes = {
        title: column
        for title, column in attributes.items()
        if title not in NAME_TITLES or [name or "" for name in column] != embedding.names
    }
    on_map = Links(embedding.names, links.pairs, weights=links.weights, attributes=attributes, side=embedding.side)
    return on_map.network(sort=False, kind=kind_of(embedding))


def _seed(source: Source, value: float | str) -> int:
    """igraph gives a short seed as a float, and a long one is saved as text."""
    try:
        return int(value)
    except (ValueError, OverflowError):
        raise source.error(f"the seed {value!r:.40} is not a whole number") from None


def _restored(column: list[Any]) -> list[Any]:
    """A column that igraph read from GML, with None in its gaps, and with integers if all its numbers are whole."""
    cells = [None if is_missing(cell) or cell == "" else cell for cell in column]
    if all(isinstance(cell, float) and cell.is_integer() for cell in cells if cell is not None):
        return [None if cell is None else int(cell) for cell in cells]
    return cells

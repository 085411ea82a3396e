"""Saving a map in the format that a file's ending names, and as another library's graph."""

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mercator.common.journal import warn
from mercator.common.types import StrPath, is_instance
from mercator.embedding import Embedding, columns_of, network_on
from mercator.errors import InputError, OutputError, import_extra
from mercator.io.atomic import write_text
from mercator.io.maps import csv_writer, dot_writer, gml_writer, graphml_writer, inf_coord, pajek_writer, word2vec
from mercator.io.maps.exported_columns import Columns, model_facts
from mercator.io.networks.objects import igraph_names
from mercator.io.node_table import columns_about
from mercator.io.source import reads_from
from mercator.model.kinds import kind_of
from mercator.names import NameIndex


class Writer(NamedTuple):
    """`lines` gives a file's text from a map and the attributes of its nodes."""

    lines: Callable[[Embedding, Columns], Iterable[str]]
    holds_attributes: bool = True


WRITERS = {
    ".csv": Writer(csv_writer.lines),
    ".graphml": Writer(graphml_writer.lines),
    ".gml": Writer(gml_writer.lines),
    ".net": Writer(pajek_writer.lines, holds_attributes=False),
    ".pajek": Writer(pajek_writer.lines, holds_attributes=False),
    ".dot": Writer(dot_writer.lines),
    ".gv": Writer(dot_writer.lines),
    ".vec": Writer(word2vec.lines, holds_attributes=False),
    ".w2v": Writer(word2vec.lines, holds_attributes=False),
    ".word2vec": Writer(word2vec.lines, holds_attributes=False),
}
ENDINGS_WITH_ATTRIBUTES = tuple(ending for ending, writer in WRITERS.items() if writer.holds_attributes)
INF_COORD_ENDINGS = (".inf_coord", ".truth", "")


def save(embedding: Embedding, path: StrPath, nodes: Any = None) -> None:
    """Write the format that the end of `path` names."""
    ending = Path(path).suffix.lower()
    if nodes is not None:
        _check_node_table(nodes, path, ending)
    if ending in WRITERS:
        attributes = columns_about(embedding.names, embedding.network, nodes)
        lines = WRITERS[ending].lines(embedding, attributes)
    else:
        if ending not in INF_COORD_ENDINGS:
            warn(
                f"{path} is written in the .inf_coord format; the endings that choose one are .inf_coord, "
                f"{', '.join(WRITERS)}"
            )
        lines = inf_coord.lines(embedding, folder=Path(path).parent)
    inputs = [embedding.network.path] if embedding.network else []
    if embedding.provenance and embedding.provenance.input and embedding.provenance.input.is_absolute():
        inputs.append(embedding.provenance.input)
    write_text(path, lines, inputs)


def _check_node_table(nodes: Any, path: StrPath, ending: str) -> None:
    """Refuse a node table that the file could not hold, or would replace."""
    if ending not in ENDINGS_WITH_ATTRIBUTES:
        raise InputError(
            f"{path}: only a file that ends in one of {', '.join(ENDINGS_WITH_ATTRIBUTES)} can carry a node table"
        )
    if reads_from(nodes, path):
        raise OutputError(f"{path}: writing it would overwrite the node table; choose another output name")


def to_networkx(embedding: Embedding) -> Any:
    """See `Embedding.to_networkx`."""
    networkx, network = import_extra("networkx", "networkx"), embedding.network or network_on(embedding, [])
    graph = networkx.DiGraph() if kind_of(embedding).directed else networkx.Graph()
    for node, name in enumerate(embedding.names):
        attributes = {title: column[node] for title, column in network.attributes.items() if column[node] is not None}
        graph.add_nodes_from([(name, attributes)])
    pairs = [(embedding.names[i], embedding.names[j]) for i, j in network.links.tolist()]
    if network.weights is None:
        graph.add_edges_from(pairs)
    else:
        graph.add_weighted_edges_from(
            (*pair, weight) for pair, weight in zip(pairs, network.weights.tolist(), strict=True)
        )
    return annotate(embedding, graph)


def to_igraph(embedding: Embedding) -> Any:
    """See `Embedding.to_igraph`."""
    network = embedding.network or network_on(embedding, [])
    graph = network.to_igraph()
    for title, column in (network.attributes | {"name": embedding.names}).items():
        graph.vs[title] = column
    if network.weights is not None:
        graph.es["weight"] = network.weights.tolist()
    return annotate(embedding, graph)


def annotate(embedding: Embedding, graph: Any) -> Any:
    """See `Embedding.annotate`."""
    if is_instance(graph, "igraph", "Graph"):
        for title, column in _coordinates_by_name(embedding, igraph_names(graph)).items():
            graph.vs[title] = column
        for title, value in model_facts(embedding).items():
            graph[title] = value
    elif is_instance(graph, "networkx", "Graph"):
        names = list(graph)
        for title, column in _coordinates_by_name(embedding, names).items():
            for name, value in zip(names, column, strict=True):
                graph.nodes[name][title] = value
        graph.graph.update(model_facts(embedding))
    else:
        raise InputError(f"annotate takes an igraph or networkx graph, not {type(graph).__name__}")
    return graph


def _coordinates_by_name(embedding: Embedding, names: list[Any]) -> Columns:
    """The map's columns in the order of `names`, with NaN for a name that the map lacks."""
    rows = NameIndex(embedding.names).find(names)
    in_map = rows >= 0
    if not in_map.any():
        raise InputError("the graph and the embedding have no node name in common")
    return {title: np.where(in_map, column[rows], math.nan).tolist() for title, column in columns_of(embedding).items()}

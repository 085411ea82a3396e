"""Adjacency lists: each row has a node, and then its neighbours."""

from mercator.io.networks.links import Links, numbered
from mercator.io.source import Source
from mercator.model.kinds import Kind
from mercator.provenance import Layout


def read_adjacency_list(source: Source, rows: list[list[str]], kind: Kind) -> Links:
    """In a bipartite network whose links are listed once, the nodes that start the rows are one side."""
    rows = without_colons(rows)
    if any(row[1].startswith("{") for row in rows[:100] if len(row) > 1):
        raise source.error(
            "this is networkx's multi-line adjacency list; save the network as an edge list or as GraphML"
        )
    links = numbered(((row[0], other) for row in rows for other in row[1:]), (row[0] for row in rows))
    links.directed, links.layout = links.is_asymmetric(), Layout(format="adjlist")
    return links.by_columns() if kind.sided and not links.is_two_colourable() else links


def without_colons(rows: list[list[str]]) -> list[list[str]]:
    """The rows of a list that is written "a: b c" or "a: b, c"; any other as it is."""
    if not all(row[0].endswith(":") or ": " in row[0] for row in rows):
        return rows
    return [[*filter(None, map(str.strip, row[0].rsplit(":", 1))), *row[1:]] or [":"] for row in rows]

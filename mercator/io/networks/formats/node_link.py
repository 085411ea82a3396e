"""JSON: nodes and links as networkx, D3 and Cytoscape write them; pairs; or a list of neighbours for each node."""

import json
from typing import Any

from mercator.errors import InputError
from mercator.io.networks.links import Links, from_records, labelled
from mercator.io.networks.options import Options
from mercator.io.source import Source

Record = dict[str, Any]
Edge = tuple[Any, Any, Record]

WRAPPERS = ("elements", "graph")  # Cytoscape's key around the network, and the JSON Graph Format's
ID_KEYS = ("id", "key", "name")
LINK_KEYS = ("adjacency", "links", "edges")
CX_MARKS = ("CXVersion", "numberVerification", "metaData")  # the keys with which CX and CX2 files start
WRONG_SHAPE = (ValueError, TypeError, KeyError, IndexError, AttributeError, RecursionError)  # what other JSON raises


def read_json(source: Source, options: Options) -> Links:
    try:
        return _links(json.loads(source.text), options)
    except json.JSONDecodeError as error:
        raise source.error(f"the JSON is truncated or malformed: {error.msg}", error.lineno) from None
    except InputError as error:
        raise source.error(str(error)) from None
    except WRONG_SHAPE:
        raise source.error(
            'this JSON is not a network: it needs "nodes", and "links" or "edges" with a source and a target'
        ) from None


def _links(document: Any, options: Options) -> Links:
    if isinstance(document, list):
        _refuse_cx(document)
        document = {"links": document}
    for wrapper in WRAPPERS:
        if isinstance(document.get(wrapper), dict) and "edges" in document[wrapper]:
            document = document[wrapper]
    if "nodes" in document or any(key in document for key in LINK_KEYS):
        return _from_nodes_and_links(document, options)
    return _from_neighbours(document, options)


def _refuse_cx(items: list[Any]) -> None:
    """A CX file is a list of "aspects", such as ``{"nodes": [...]}``, where a list of links would have records."""
    first = items[0] if items else None
    if not isinstance(first, dict) or "source" in first or "from" in first:
        return
    is_aspect = len(first) == 1 and isinstance(first.get("nodes", first.get("edges")), list)
    if any(mark in first for mark in CX_MARKS) or (is_aspect and len(items) > 1):
        version = "CX2" if "CXVersion" in first else "CX"
        raise InputError(
            f"the file is {version}, the format of NDEx and Cytoscape, which is not supported; "
            "export the network from Cytoscape as GraphML, SIF or Cytoscape.js JSON"
        )


def _from_neighbours(document: Record, options: Options) -> Links:
    """``{node: [neighbour, ...]}``, or ``{node: {neighbour: data}}``."""
    if not all(isinstance(neighbours, list | dict) for neighbours in document.values()):
        raise TypeError("a node has no list of neighbours")
    edges = []
    for node, neighbours in document.items():
        for neighbour in neighbours:
            data = neighbours[neighbour] if isinstance(neighbours, dict) else None
            edges.append((node, str(_id(neighbour)), data if isinstance(data, dict) else {}))
    names = [*document, *(neighbour for _, neighbour, _ in edges)]
    return from_records({name: {} for name in names}, edges, None, options.weights)


def _from_nodes_and_links(document: Record, options: Options) -> Links:
    records = _node_records(document.get("nodes", []))
    ids = [_node_id(record, place) for place, record in enumerate(records)]
    edges = _edges(document, ids)
    if _refer_to_places(edges, ids):
        if len(set(ids)) < len(ids):
            ids = list(range(len(ids)))
        edges = [(ids[start], ids[end], data) for start, end, data in edges]
    nodes = {}
    for node_id, record in zip(ids, records, strict=True):
        nodes[str(node_id)] = {key: value for key, value in record.items() if key != "id"}
    edges = [(str(start), str(end), data) for start, end, data in edges]
    directed = document.get("directed")
    if not isinstance(directed, bool):
        directed = None
    return labelled(from_records(nodes, edges, directed, options.weights), ["label", "name"])


def _node_records(nodes: Any) -> list[Record]:
    """The nodes are a list of records or of ids, or a record for each id."""
    if isinstance(nodes, dict):
        nodes = [{"id": node_id} | data for node_id, data in nodes.items()]
    return [_record(node) if isinstance(node, dict) else {"id": node} for node in nodes]


def _node_id(record: Record, place: int) -> Any:
    for key in ID_KEYS:
        if key in record:
            return _id(record[key])
    return place


def _edges(document: Record, ids: list[Any]) -> list[Edge]:
    if "adjacency" in document:
        rows = enumerate(document["adjacency"])
        return [(ids[place], _id(data["id"]), data) for place, row in rows for data in row]
    items = document["links"] if "links" in document else document["edges"]
    return [_edge_from_list(item) if isinstance(item, list) else _edge_from_record(item) for item in items]


def _refer_to_places(edges: list[Edge], ids: list[Any]) -> bool:
    """Whether the links name a node by its place in the list, as D3's do, and not by its id."""
    ends = {end for edge in edges for end in edge[:2]}
    if ends <= set(ids):
        return False
    return all(type(end) is int and 0 <= end < len(ids) for end in ends)


def _record(item: Record) -> Record:
    """Cytoscape keeps everything under "data", and graphology the rest under "attributes"."""
    merged = item | item.get("data", {}) | item.get("attributes", {})
    return {key: value for key, value in merged.items() if not isinstance(value, dict) or key in ("source", "target")}


def _edge_from_list(item: list[Any]) -> Edge:
    """Two ends, and perhaps a weight or a record."""
    if len(item) > 3:
        raise ValueError("a link has too many entries")
    data = item[2] if len(item) == 3 else {}
    if not isinstance(data, dict):
        data = {"weight": data}
    return _id(item[0]), _id(item[1]), data


def _edge_from_record(item: Record) -> Edge:
    data = _record(item)
    start, end = ("source", "target") if "source" in data or "from" not in data else ("from", "to")
    if (start in data) != (end in data):
        raise InputError(f'a link needs both "{start}" and "{end}", and this has one: {json.dumps(item):.80}')
    return _id(data[start]), _id(data[end]), data


def _id(value: Any) -> Any:
    """A node's id, from itself or from the node's record. networkx writes a tuple as a list."""
    if value is None:
        raise InputError("a node or a link has null for a name")
    if isinstance(value, dict):
        return _id(value["id"])
    if isinstance(value, list):
        return tuple(map(_id, value))
    return value

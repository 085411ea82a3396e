"""JSON: nodes and links as networkx, D3 and Cytoscape write them; pairs; or a list of neighbours for each node."""

import json
from typing import Any

from mercator.errors import InputError
from mercator.io.networks.links import Links, from_records, labelled
from mercator.io.networks.options import Options
from mercator.io.source import Source


def read_json(source: Source, options: Options) -> Links:
    try:
        return _links(json.loads(source.text), options)
    except json.JSONDecodeError as error:
        raise source.error(f"the JSON is truncated or malformed: {error.msg}", error.lineno) from None
    except InputError as error:
        raise source.error(str(error)) from None
    except (ValueError, TypeError, KeyError, IndexError, AttributeError, RecursionError):
        raise source.error(
            'this JSON is not a network: it needs "nodes", and "links" or "edges" with a source and a target'
        ) from None


def _links(document: Any, options: Options) -> Links:
    if isinstance(document, list):
        document = {"links": document}
    for wrapper in "elements", "graph":
        if isinstance(document.get(wrapper), dict) and "edges" in document[wrapper]:
            document = document[wrapper]
    listed = document.get("nodes", [])
    listed = [{"id": key} | data for key, data in listed.items()] if isinstance(listed, dict) else listed
    records = [_record(node) if isinstance(node, dict) else {"id": node} for node in listed]
    ids = [_id(record.get("id", record.get("key", record.get("name", place)))) for place, record in enumerate(records)]
    if "adjacency" in document:
        edges = [(ids[place], _id(data["id"]), data) for place, row in enumerate(document["adjacency"]) for data in row]
    elif "links" in document or "edges" in document:
        edges = list(map(_edge, document.get("links", document.get("edges"))))
    elif "nodes" not in document and all(isinstance(row, list | dict) for row in document.values()):
        edges = [
            (node, str(_id(other)), row[other] if isinstance(row, dict) and isinstance(row[other], dict) else {})
            for node, row in document.items()
            for other in row
        ]
        return from_records(
            {node: {} for node in [*document, *(edge[1] for edge in edges)]}, edges, None, options.weights
        )
    else:
        raise KeyError("links")
    ends, known = {end for edge in edges for end in edge[:2]}, set(ids)
    if ids and not ends <= known and all(type(end) is int and 0 <= end < len(ids) for end in ends):
        if len(known) < len(ids):
            ids = list(range(len(ids)))
        edges = [(ids[first], ids[second], data) for first, second, data in edges]  # D3 refers to a node by its place
    nodes = {
        str(name): {key: value for key, value in record.items() if key != "id"}
        for name, record in zip(ids, records, strict=True)
    }
    edges = [(str(first), str(second), data) for first, second, data in edges]
    directed = said if isinstance(said := document.get("directed"), bool) else None
    return labelled(from_records(nodes, edges, directed, options.weights), ["label", "name"])


def _record(item: dict[str, Any]) -> dict[str, Any]:
    """Cytoscape keeps everything under "data", and graphology the rest under "attributes"."""
    return {
        key: value
        for key, value in (item | item.get("data", {}) | item.get("attributes", {})).items()
        if not isinstance(value, dict) or key in ("source", "target")
    }


def _edge(item: Any) -> tuple[Any, Any, dict[str, Any]]:
    if isinstance(item, list):
        if len(item) > 3:
            raise KeyError("pair")
        return (
            _id(item[0]),
            _id(item[1]),
            item[2] if item[2:] and isinstance(item[2], dict) else {"weight": item[2]} if item[2:] else {},
        )
    data = _record(item)
    first, second = ("source", "target") if "source" in data else ("from", "to")
    return _id(data[first]), _id(data[second]), data


def _id(value: Any) -> Any:
    if value is None:
        raise InputError("a node or a link has null for a name")
    return _id(value["id"]) if isinstance(value, dict) else tuple(map(_id, value)) if isinstance(value, list) else value

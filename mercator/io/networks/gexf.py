"""Gephi's GEXF."""

from typing import Any

from mercator.io.networks import xml_scan
from mercator.io.networks.graphml import typed
from mercator.io.networks.links import Links, from_records, labelled
from mercator.io.networks.options import Options
from mercator.io.source import Source


def read_gexf(source: Source, options: Options) -> Links:
    nodes: dict[str, dict[str, Any]] = {}
    edges: list[tuple[str, str, dict[str, Any]]] = []
    keys: dict[tuple[str, str], tuple[str, str]] = {}
    directed: list[bool] = []
    scope, usual, owner = "node", "undirected", dict[str, Any]()

    def visit(tag: str, attributes: dict[str, str]) -> None:
        nonlocal scope, usual, owner
        if tag == "node":
            scope, owner = tag, nodes.setdefault(attributes["id"], {"label": attributes.get("label")})
        elif tag == "edge":
            scope, owner = tag, {"weight": attributes["weight"]} if "weight" in attributes else {}
            edges.append((attributes["source"], attributes["target"], owner))
            directed.append(attributes.get("type", usual) == "directed")
        elif tag == "attributes":
            scope = attributes.get("class", "node")
        elif tag == "attribute":
            keys[scope, attributes["id"]] = attributes.get("title", attributes["id"]), attributes.get("type", "string")
        elif tag == "attvalue" and (key := keys.get((scope, attributes.get("for", attributes.get("id", ""))))):
            owner.setdefault(key[0], typed(attributes.get("value", ""), key[1]))
        usual = attributes.get("defaultedgetype", usual)

    xml_scan.scan(source, "gexf", visit)
    return labelled(from_records(nodes, edges, directed, options.weights), ["label"])

"""GraphML. igraph's reader passes over nested and later graphs, and rounds long numbers."""

import re
from typing import Any

from mercator.common.journal import warn
from mercator.io.networks import xml_scan
from mercator.io.networks.links import Links, from_records, labelled
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.io.table import as_number


class Document:
    """The nodes, links and data of all graphs in a file."""

    def __init__(self, source: Source) -> None:
        self.nodes: dict[str, dict[str, Any]] = {}
        self.edges: list[tuple[str, str, dict[str, Any]]] = []
        self.data: dict[str, Any] = {}
        self.directed: list[bool] = []
        self.graphs, self.hyperedges = 0, 0
        self._keys: dict[str, tuple[str, str]] = {}
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self._owners: list[dict[str, Any]] = [self.data]
        self._key, self._scope, self._default_direction = "", "", False
        xml_scan.scan(source, "graphml", self._visit, self._leave)

    def _visit(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "data":
            self._key = attributes["key"]
        elif tag == "key":
            self._key, self._scope = attributes["id"], attributes.get("for", "all")
            if "yfiles.type" not in attributes:
                self._keys[self._key] = attributes.get("attr.name", self._key), attributes.get("attr.type", "string")
        elif tag == "node":
            self._owners.append(self.nodes.setdefault(attributes["id"], dict(self._defaults["node"])))
        elif tag == "edge":
            self._owners.append(dict(self._defaults["edge"]))
            self.edges.append((attributes["source"], attributes["target"], self._owners[-1]))
            self.directed.append(attributes.get("directed", str(self._default_direction)).lower() == "true")
        elif tag == "graph":
            self.graphs += len(self._owners) == 1
            self._owners.append(self.data if len(self._owners) == 1 else {})
            self._default_direction = attributes.get("edgedefault") == "directed"
        self.hyperedges += tag == "hyperedge"

    def _leave(self, tag: str, text: str) -> None:
        if tag in ("node", "edge", "graph"):
            self._owners.pop()
        elif tag in ("data", "default") and self._key in self._keys:
            title, kind = self._keys[self._key]
            scopes = [owner for scope, owner in self._defaults.items() if self._scope in (scope, "all")]
            for owner in self._owners[-1:] if tag == "data" else scopes:
                owner[title] = typed(text, kind)


def typed(text: str, kind: str) -> Any:
    """A value of a type that GraphML or GEXF declares."""
    if kind in ("int", "integer", "long") and re.fullmatch(r"\s*[-+]?[0-9]{1,100}\s*", text):
        return int(text)
    if kind == "boolean":
        return text.strip().lower() in ("true", "1")
    return as_number(text) if kind in ("int", "integer", "long", "float", "double") else text


def read_graphml(source: Source, options: Options) -> Links:
    document = Document(source)
    if document.graphs > 1:
        warn(f"{source.name}: the file has {document.graphs} graphs, which are read as one network, matched by node id")
    if document.hyperedges:
        warn(f"{source.name}: its {document.hyperedges:,} hyperedges are not links, and are left out")
    return labelled(from_records(document.nodes, document.edges, document.directed, options.weights))

"""GraphML. igraph's reader passes over nested and later graphs, and rounds long numbers."""

import re
from typing import Any, NamedTuple

from mercator.common.journal import warn
from mercator.io.networks.formats import xml_scan
from mercator.io.networks.links import Links, from_records, labelled
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.io.table import as_number

INTEGER_TYPES = ("int", "integer", "long")
NUMBER_TYPES = (*INTEGER_TYPES, "float", "double")
INTEGER = re.compile(r"\s*[-+]?[0-9]{1,100}\s*")


class Key(NamedTuple):
    """An attribute, as a GraphML or GEXF file declares it."""

    title: str
    type: str

    def value(self, text: str) -> Any:
        """The text, as a value of the attribute's type."""
        if self.type in INTEGER_TYPES and INTEGER.fullmatch(text):
            return int(text)
        if self.type in NUMBER_TYPES:
            return as_number(text)
        if self.type == "boolean":
            return text.strip().lower() in ("true", "1")
        return text


class Document:
    """The nodes, links and data of all graphs in a file."""

    def __init__(self, source: Source) -> None:
        self.nodes: dict[str, dict[str, Any]] = {}
        self.edges: list[tuple[str, str, dict[str, Any]]] = []
        self.data: dict[str, Any] = {}
        self.directed: list[bool] = []
        self.graphs = 0
        self.hyperedges = 0
        self._keys: dict[str, Key] = {}
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self._owners: list[dict[str, Any]] = [self.data]  # the data of each open element, the innermost last
        self._key_id = ""  # of the latest <key> or <data>
        self._key_scope = ""  # the elements that the latest <key> is for
        self._directed_by_default = False
        xml_scan.scan(source, "graphml", self._visit, self._leave)

    def _visit(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "data":
            self._key_id = attributes["key"]
        elif tag == "edge":
            self._open_edge(attributes)
        elif tag == "node":
            self._owners.append(self.nodes.setdefault(attributes["id"], dict(self._defaults["node"])))
        elif tag == "key":
            self._open_key(attributes)
        elif tag == "graph":
            self._open_graph(attributes)
        elif tag == "hyperedge":
            self.hyperedges += 1

    def _open_edge(self, attributes: dict[str, str]) -> None:
        data = dict(self._defaults["edge"])
        self._owners.append(data)
        self.edges.append((attributes["source"], attributes["target"], data))
        if "directed" in attributes:
            self.directed.append(attributes["directed"].lower() == "true")
        else:
            self.directed.append(self._directed_by_default)

    def _open_key(self, attributes: dict[str, str]) -> None:
        self._key_id = attributes["id"]
        self._key_scope = attributes.get("for", "all")
        if "yfiles.type" not in attributes:  # yEd's drawing instructions
            title = attributes.get("attr.name", self._key_id)
            self._keys[self._key_id] = Key(title, attributes.get("attr.type", "string"))

    def _open_graph(self, attributes: dict[str, str]) -> None:
        is_nested = len(self._owners) > 1
        if is_nested:
            self._owners.append({})
        else:
            self.graphs += 1
            self._owners.append(self.data)
        self._directed_by_default = attributes.get("edgedefault") == "directed"

    def _leave(self, tag: str, text: str) -> None:
        if tag in ("node", "edge", "graph"):
            self._owners.pop()
        elif tag == "data" and (key := self._keys.get(self._key_id)):
            self._owners[-1][key.title] = key.value(text)
        elif tag == "default" and (key := self._keys.get(self._key_id)):
            for scope, defaults in self._defaults.items():
                if self._key_scope in (scope, "all"):
                    defaults[key.title] = key.value(text)


def read_graphml(source: Source, options: Options) -> Links:
    document = Document(source)
    if document.graphs > 1:
        warn(f"{source.name}: the file has {document.graphs} graphs, which are read as one network, matched by node id")
    if document.hyperedges:
        warn(f"{source.name}: its {document.hyperedges:,} hyperedges are not links, and are left out")
    return labelled(from_records(document.nodes, document.edges, document.directed, options.weights))

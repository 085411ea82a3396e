"""GraphML. igraph's reader passes over nested and later graphs, and rounds long numbers."""

import re
from typing import Any, NamedTuple

from mercator.common.journal import warn
from mercator.io.networks.formats import xml_scan
from mercator.io.networks.links import Links, from_records, labelled
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.io.table import as_number

INTEGER_TYPES = ("int", "integer", "long", "short", "byte", "biginteger")
NUMBER_TYPES = (*INTEGER_TYPES, "float", "double", "bigdecimal")
INTEGER = re.compile(r"\s*[-+]?[0-9]{1,100}\s*")
TRUE = ("true", "1")  # in XML Schema
PARTS = ("port", "hyperedge", "endpoint")  # elements whose data is not that of the node or the graph around them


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
            return text.strip().lower() in TRUE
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
        self.locators = 0
        self._keys: dict[str, Key] = {}
        self._edge_keys: dict[str, Key] = {}  # some programs give one id to a key of nodes and to a key of links
        self._node_keys: dict[str, Key] = {}
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        # The data of each open element, the innermost last, and the keys that are meant for it.
        self._owners: list[tuple[dict[str, Any], dict[str, Key]]] = [(self.data, self._keys)]
        self._key_id = ""  # of the latest <key> or <data>
        self._key_scope = ""  # the elements that the latest <key> is for
        self._directed_by_default = [False]  # in each open graph, the innermost last
        self._depth_in_value = 0  # a <data> or a <default> may hold any XML, which is not part of the graph
        xml_scan.scan(source, "graphml", self._visit, self._leave)

    def _visit(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth_in_value:
            self._depth_in_value += 1
        elif tag == "data":
            self._key_id = attributes["key"]
            self._depth_in_value = 1
        elif tag == "edge":
            self._open_edge(attributes)
        elif tag == "node":
            data = self.nodes.setdefault(attributes["id"], dict(self._defaults["node"]))
            self._owners.append((data, self._node_keys))
        elif tag == "key":
            self._open_key(attributes)
        elif tag == "default":
            self._depth_in_value = 1
        elif tag == "graph":
            self._open_graph(attributes)
        elif tag == "locator":
            self.locators += 1
        elif tag in PARTS:
            self._owners.append(({}, self._keys))
            if tag == "hyperedge":
                self.hyperedges += 1

    def _open_edge(self, attributes: dict[str, str]) -> None:
        data = dict(self._defaults["edge"])
        self._owners.append((data, self._edge_keys))
        self.edges.append((attributes["source"], attributes["target"], data))
        if "directed" in attributes:
            self.directed.append(attributes["directed"].strip().lower() in TRUE)
        else:
            self.directed.append(self._directed_by_default[-1])

    def _open_key(self, attributes: dict[str, str]) -> None:
        self._key_id = attributes["id"]
        self._key_scope = attributes.get("for", "all")
        if "yfiles.type" in attributes:  # yEd's drawing instructions
            return
        key = Key(attributes.get("attr.name", self._key_id), attributes.get("attr.type", "string"))
        self._keys[self._key_id] = key
        for scope, keys in ("node", self._node_keys), ("edge", self._edge_keys):
            if self._key_scope == scope or self._key_id not in keys:
                keys[self._key_id] = key

    def _open_graph(self, attributes: dict[str, str]) -> None:
        is_nested = len(self._owners) > 1
        if is_nested:
            self._owners.append(({}, self._keys))
        else:
            self.graphs += 1
            self._owners.append((self.data, self._keys))
        if "edgedefault" in attributes:
            self._directed_by_default.append(attributes["edgedefault"].strip().lower() == "directed")
        else:
            self._directed_by_default.append(self._directed_by_default[-1])

    def _leave(self, tag: str, text: str) -> None:
        if self._depth_in_value > 1:
            self._depth_in_value -= 1
        elif tag == "data":
            self._depth_in_value = 0
            data, keys = self._owners[-1]
            if key := keys.get(self._key_id):
                data[key.title] = key.value(text)
        elif tag in ("edge", "node") or tag in PARTS:
            self._owners.pop()
        elif tag == "graph":
            self._owners.pop()
            self._directed_by_default.pop()
        elif tag == "default":
            self._depth_in_value = 0
            self._set_default(text)

    def _set_default(self, text: str) -> None:
        if key := self._keys.get(self._key_id):
            for scope, defaults in self._defaults.items():
                if self._key_scope in (scope, "all"):
                    defaults[key.title] = key.value(text)


def read_graphml(source: Source, options: Options) -> Links:
    document = Document(source)
    if document.graphs > 1:
        warn(f"{source.name}: the file has {document.graphs} graphs, which are read as one network, matched by node id")
    if document.hyperedges:
        warn(f"{source.name}: its {document.hyperedges:,} hyperedges are not links, and are left out")
    if document.locators:
        warn(f"{source.name}: parts of the graph ({document.locators:,}) are in other files, which are not read")
    return labelled(from_records(document.nodes, document.edges, document.directed, options.weights))

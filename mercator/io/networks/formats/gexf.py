"""Gephi's GEXF."""

from typing import Any

from mercator.io.networks.formats import xml_scan
from mercator.io.networks.formats.graphml import Key
from mercator.io.networks.links import Links, from_records, labelled
from mercator.io.networks.options import Options
from mercator.io.source import Source


def read_gexf(source: Source, options: Options) -> Links:
    document = _Document(source)
    return labelled(from_records(document.nodes, document.edges, document.directed, options.weights), ["label"])


class _Document:
    """The nodes and links of a file, each with its data."""

    def __init__(self, source: Source) -> None:
        self.nodes: dict[str, dict[str, Any]] = {}
        self.edges: list[tuple[str, str, dict[str, Any]]] = []
        self.directed: list[bool] = []
        self._keys: dict[tuple[str, str], Key] = {}  # by scope and id
        self._scope = "node"  # whether nodes or edges are being described
        self._owner: dict[str, Any] = {}  # the data of the latest node or edge
        self._default_edge_type = "undirected"
        xml_scan.scan(source, "gexf", self._visit)

    def _visit(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "node":
            self._scope = "node"
            self._owner = self.nodes.setdefault(attributes["id"], {"label": attributes.get("label")})
        elif tag == "edge":
            self._scope = "edge"
            self._owner = {"weight": attributes["weight"]} if "weight" in attributes else {}
            self.edges.append((attributes["source"], attributes["target"], self._owner))
            self.directed.append(attributes.get("type", self._default_edge_type) == "directed")
        elif tag == "attributes":
            self._scope = attributes.get("class", "node")
        elif tag == "attribute":
            key_id = attributes["id"]
            self._keys[self._scope, key_id] = Key(attributes.get("title", key_id), attributes.get("type", "string"))
        elif tag == "attvalue":
            self._add_value(attributes)
        if "defaultedgetype" in attributes:
            self._default_edge_type = attributes["defaultedgetype"]

    def _add_value(self, attributes: dict[str, str]) -> None:
        """Of an attribute that changes with time, the first value is kept."""
        key_id = attributes.get("for", attributes.get("id", ""))
        if key := self._keys.get((self._scope, key_id)):
            self._owner.setdefault(key.title, key.value(attributes.get("value", "")))

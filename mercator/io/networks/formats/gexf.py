"""Gephi's GEXF."""

from typing import Any

from mercator.common.journal import warn
from mercator.io.networks.formats import xml_scan
from mercator.io.networks.formats.graphml import Key
from mercator.io.networks.links import WEIGHT_TITLES, Links, from_records, labelled
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.io.table import as_number

WEIGHT = Key("weight", "double")  # a reserved attribute of links, which Gephi uses without declaring it
DEFAULT_WEIGHT = 1.0


def read_gexf(source: Source, options: Options) -> Links:
    """All nodes and links that exist at any time. A weight that changes with time becomes the mean of its values."""
    document = _Document(source)
    document.fill_in_defaults()
    if document.series:
        _average_weights(source, document, options)
    return labelled(from_records(document.nodes, document.edges, document.directed, options.weights), ["label"])


class _Document:
    """The nodes and links of a file, each with its data."""

    def __init__(self, source: Source) -> None:
        self.nodes: dict[str, dict[str, Any]] = {}
        self.edges: list[tuple[str, str, dict[str, Any]]] = []
        self.directed: list[bool] = []
        self.series: dict[tuple[int, str], list[Any]] = {}  # the values that change with time, by link and title
        self._keys: dict[tuple[str, str], Key] = {("edge", "weight"): WEIGHT}  # by scope and id
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self._declared_scope = "node"  # of the latest <attributes>
        self._declared_key: Key | None = None  # the latest <attribute>
        self._open_nodes: list[dict[str, Any]] = []  # their data, the innermost last
        self._open_edge: dict[str, Any] | None = None  # its data
        self._stated_weight: str | None = None  # in the tag of the open edge
        self._default_edge_type = "undirected"
        xml_scan.scan(source, "gexf", self._visit, self._leave)

    def fill_in_defaults(self) -> None:
        """Give each node and link the values that it lacks. If no link has a weight, none gets one."""
        if any(WEIGHT.title in data for _, _, data in self.edges):
            self._defaults["edge"].setdefault(WEIGHT.title, DEFAULT_WEIGHT)
        for title, value in self._defaults["edge"].items():
            for _, _, data in self.edges:
                data.setdefault(title, value)
        for title, value in self._defaults["node"].items():
            for data in self.nodes.values():
                if data.get(title) is None:
                    data[title] = value

    def _visit(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "edge":
            self._open_edge = {"kind": attributes["kind"]} if "kind" in attributes else {}
            self._stated_weight = attributes.get("weight")
            self.edges.append((attributes["source"], attributes["target"], self._open_edge))
            self.directed.append(attributes.get("type", self._default_edge_type).lower() == "directed")
        elif tag == "attvalue":
            self._add_value(attributes)
        elif tag == "node":
            self._open_nodes.append(self.nodes.setdefault(attributes["id"], {"label": attributes.get("label")}))
        elif tag == "attributes":
            self._declared_scope = attributes.get("class", "node")
        elif tag == "attribute":
            self._declare(attributes)
        elif "defaultedgetype" in attributes:
            self._default_edge_type = attributes["defaultedgetype"]

    def _leave(self, tag: str, text: str) -> None:
        if tag == "edge":
            if self._open_edge is not None and self._stated_weight is not None:
                self._open_edge.setdefault(WEIGHT.title, self._stated_weight)  # an <attvalue> overrides it
            self._open_edge = None
        elif tag == "node":
            self._open_nodes.pop()
        elif tag == "default" and (key := self._declared_key):
            self._defaults.setdefault(self._declared_scope, {})[key.title] = key.value(text)

    def _declare(self, attributes: dict[str, str]) -> None:
        title = attributes.get("title", attributes["id"])
        if self._declared_scope == "edge" and title.casefold() == WEIGHT.title:
            title = WEIGHT.title
        self._declared_key = Key(title, attributes.get("type", "string"))
        self._keys[self._declared_scope, attributes["id"]] = self._declared_key

    def _add_value(self, attributes: dict[str, str]) -> None:
        """Of an attribute that changes with time, the data gets the first value. A link's others go to `series`."""
        scope = "node" if self._open_edge is None else "edge"
        key = self._keys.get((scope, attributes.get("for", attributes.get("id", ""))))
        if key is None:
            return
        value = key.value(attributes.get("value", ""))
        if self._open_edge is None:
            if self._open_nodes and self._open_nodes[-1].get(key.title) is None:
                self._open_nodes[-1][key.title] = value
        elif key.title in self._open_edge:
            link = len(self.edges) - 1
            self.series.setdefault((link, key.title), [self._open_edge[key.title]]).append(value)
        else:
            self._open_edge[key.title] = value


def _average_weights(source: Source, document: _Document, options: Options) -> None:
    """Replace the first value of each changing weight by the mean. One unreadable value makes the mean unknown."""
    titles = {title.casefold(): title for _, _, data in document.edges for title in data}
    wanted = WEIGHT_TITLES if options.weights is None else [str(options.weights).casefold()]
    chosen = next((titles[name] for name in wanted if name in titles), "")
    changing = {link: values for (link, title), values in document.series.items() if title == chosen}
    for link, values in changing.items():
        _, _, data = document.edges[link]
        data[chosen] = sum(map(as_number, values)) / len(values)
    if changing:
        warn(f"{source.name}: {len(changing):,} weights change with time, and each becomes the mean of its values")

"""What every reader hands over, and how that becomes a Network."""

import contextlib
import dataclasses
import logging
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mercator.common.journal import note, warn
from mercator.common.types import Floats, Ints
from mercator.errors import InputError
from mercator.io.networks.layout import DICTS, Roles
from mercator.io.table import as_number
from mercator.model.kinds import UNDIRECTED, Kind
from mercator.names import canonical_order, composed, picked
from mercator.network import LINKS_AT_ONCE, Network
from mercator.numerics.graphs import ranks
from mercator.numerics.sides import two_colouring
from mercator.provenance import Layout

LABELS = ("label", "name", "shared name", "id")
SIDE_TITLES = ("bipartite", "type", "side")
LAYER_TITLES = ("layer", "relation", "relationship", "interaction", "predicate", "edge_type", "type", "kind")
WHOLE = re.compile(r"-?[0-9]+(\.0)?")
WEIGHT_TITLES = ("weight", "weights", "edge weight", "value", "strength", "count", "w")


@dataclass
class Links:
    """Nodes and links as the input has them."""

    names: list[Any]
    pairs: Ints
    directed: bool = False
    weights: Floats | None = None
    """NaN where a link's weight is not known."""
    with_data: int = 0
    """How many links carry other data."""
    attributes: dict[str, list[Any]] = field(default_factory=dict)
    mutual: bool | np.ndarray = False
    """Whether the input says that a link runs both ways: for all, or for each."""
    side: Ints | None = None
    """Each node's side, if the layout of the input gives it."""
    layers: Sequence[Any] | np.ndarray | None = None
    """The name of each link's layer or relation, if the input has them."""

    # How the input was read, for the record and for messages.
    layout: Layout | None = None
    ends_from: str | None = None
    weights_from: str | None = None
    layers_from: str | None = None
    first_gap: str | None = None
    """Where the first unknown weight is."""

    def network(self, sort: bool, kind: Kind = UNDIRECTED) -> Network:
        """The simple network. With `sort`, its nodes are in an order that does not depend on the input's."""
        names, pairs, attributes = self.names, self.pairs.reshape(-1, 2), self.attributes
        side = self._sides() if kind.sided else None
        if sort:
            texts = list(map(str, names))
            if not "".join(texts).isascii():  # the second half settles ties between two forms of one name
                texts = [f"{composed(text)}\0{int(composed(text) != text)}" for text in texts]
            order = canonical_order(texts)
            names, pairs = picked(names, order), _renumbered(pairs, ranks(order))
            attributes = {title: picked(column, order) for title, column in attributes.items()}
            side = None if side is None else side[order]
        weights = self._usable_weights()
        if kind.directed and np.any(self.mutual):
            both = np.broadcast_to(self.mutual, len(pairs)) & (pairs[:, 0] != pairs[:, 1])
            pairs, weights = np.r_[pairs, pairs[both, ::-1]], None if weights is None else np.r_[weights, weights[both]]
            if np.all(self.mutual):
                warn("the input gives its links no direction, so each is taken to run both ways")
        network = Network(names, pairs, weights, kind=kind.name, side=side)
        network.attributes = attributes
        if network.weights is not None and np.all(network.weights == 1):  # even once repeats are added up
            network.weights = None
        weighted = 0 if network.weights is None or self.weights is None else int(np.sum(~np.isnan(self.weights)))
        dropped = {
            "directions": len(pairs) if self.directed and not kind.two_roles else 0,
            "weights or other link data": max(self.with_data, weighted),
        }
        network.ignored = {what: count for what, count in dropped.items() if count} | network.ignored
        return network

    def take_link_data(self, titles: Iterable[Any], column: Callable[[Any], Sequence[Any]], wanted: Any) -> None:
        """Take the weights and the layers from the links' attributes, whose values `column` gives by title."""
        by_name = {str(title).casefold(): title for title in titles}
        if wanted is not None and str(wanted).casefold() not in by_name:
            raise InputError(
                f"the links have no attribute {wanted!r} for `weights=`; they have {', '.join(by_name) or 'none'}"
            )
        weight_titles = WEIGHT_TITLES if wanted is None else [str(wanted).casefold()]
        if name := next(filter(by_name.__contains__, weight_titles), None):
            self.weights = np.array(list(map(as_number, column(by_name[name]))), np.float64)
            self.weights_from = f"the attribute {by_name[name]!r}"
        if name := next(filter(by_name.__contains__, LAYER_TITLES), None):
            self.layers = column(by_name[name])

    def with_roles(self, roles: Roles) -> "Links":
        """The links of a table whose columns have these roles."""
        first, second = roles.ends
        self.ends_from = f"columns {roles.named(first)} and {roles.named(second)}"
        self.layers_from = f"column {roles.named(roles.layers[0])}" if roles.layers else None
        weights: bool | int | None = False
        if roles.weights is not None:
            weights = None if roles.weights == DICTS else roles.weights + 1
            self.weights_from = "networkx's dicts" if weights is None else f"column {roles.named(roles.weights)}"
        decided = {"columns": (first + 1, second + 1), "weights": weights}
        self.layout = dataclasses.replace(self.layout or Layout(), **decided)  # type: ignore[arg-type]
        links = self._with_whole_numbers()
        return links.by_columns() if roles.two_sided else links

    def _with_whole_numbers(self) -> "Links":
        """pandas writes 7 as 7.0 in a column that once had a gap. If only one column is so, both mean one node."""
        with_point = [end for end in self.pairs[:1].ravel() if str(self.names[end]).endswith(".0")]
        if len(with_point) != 1 or not all(isinstance(name, str) and WHOLE.fullmatch(name) for name in self.names):
            return self
        has_point = np.array([name.endswith(".0") for name in self.names])[self.pairs]
        if not np.all(has_point == has_point[0]):
            return self
        note("names such as 7.0 in one column are read as 7, as in the other", logging.WARNING)
        names, place = np.unique([name.removesuffix(".0") for name in self.names], return_inverse=True)
        return dataclasses.replace(self, names=names.tolist(), pairs=place[self.pairs])

    def in_layer(self, layer: str) -> "Links":
        """The links of one layer, and the nodes that they join."""
        if self.layers is None:
            raise InputError("there are no layers or relations here for `layer=` to choose among")
        labels = list(map(as_name, self.layers))
        kept = np.array([label in (layer, f"{layer}.0") for label in labels], bool)
        if not kept.any():
            known = [repr(label) for label in dict.fromkeys(labels) if label]
            raise InputError(
                f"no layer is called {layer!r}; the {len(known):,} for `layer=` include {', '.join(known[:12])}"
            )
        mutual = np.broadcast_to(self.mutual, len(kept))[kept]
        nodes, pairs = np.unique(self.pairs.reshape(-1, 2)[kept], return_inverse=True)
        return dataclasses.replace(
            self,
            names=picked(self.names, nodes),
            pairs=pairs.reshape(-1, 2),
            weights=None if self.weights is None else self.weights[kept],
            with_data=min(self.with_data, int(kept.sum())),
            attributes={title: picked(column, nodes) for title, column in self.attributes.items()},
            directed=self.directed and not mutual.all(),
            mutual=mutual,
            side=None if self.side is None else self.side[nodes],
            layers=None,
            first_gap=None,
        )

    def _sides(self) -> Ints | None:
        """From the layout, or else from the first usual attribute that has two values."""
        known = {title.casefold(): column for title, column in self.attributes.items()}
        for column in (known[title] for title in SIDE_TITLES if title in known and self.side is None):
            values, side = np.unique([str(as_name(value)) for value in column], return_inverse=True)
            if len(values) == 2 and not any(map(is_missing, column)):
                return side
        return self.side

    def by_columns(self) -> "Links":
        """The links of a bipartite edge list, in which each column is a side."""
        ends = self.pairs.reshape(-1, 2) * 2 + np.array([0, 1], np.int32)
        present = np.bincount(ends.ravel()) > 0
        used, pairs = np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[ends]
        names, side = [self.names[i] for i in (used // 2).tolist()], (used % 2).astype(np.uint8)
        return dataclasses.replace(self, names=sided(names, side), pairs=pairs, side=side)

    def is_asymmetric(self) -> bool:
        """Whether some links are listed both ways, and others not. If none is, each may just be listed once."""
        there, back = (
            np.unique(pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1]) for pairs in (self.pairs, self.pairs[:, ::-1])
        )
        loops = np.sum(there >> 32 == there & 0xFFFFFFFF)
        return bool(loops < len(np.intersect1d(there, back, assume_unique=True)) < len(there))

    def is_two_colourable(self) -> bool:
        """Whether the nodes fall into two sides, with no link within either."""
        return two_colouring(self.pairs, len(self.names)) is not None

    def _usable_weights(self) -> Floats | None:
        if self.weights is None or np.isfinite(self.weights).all():
            return self.weights
        pairs = self.pairs.reshape(-1, 2)
        unknown = ~np.isfinite(self.weights)
        if unknown.all():
            warn(f"no link has a number for a weight in {self.weights_from or 'the input'}, so there are no weights")
            return None
        if len(places := np.flatnonzero(unknown & (pairs[:, 0] != pairs[:, 1]))):
            first, second = (self.names[end] for end in pairs[places[0]])
            where = f", {self.first_gap}" if self.first_gap and np.isnan(self.weights[places[0]]) else ""
            warn(
                f"{len(places):,} of {len(pairs):,} links have no number for a weight; the first joins {first!r} and "
                f"{second!r}{where}. Their weight is NaN, and a threshold or a backbone leaves them out"
            )
        return np.where(unknown, np.nan, self.weights)


def _renumbered(pairs: Ints, rank: Ints) -> Ints:
    """In batches, since NumPy widens its indices, and Ctrl-C is heard between them."""
    if np.all(rank[1:] > rank[:-1]):
        return pairs
    result = np.empty(pairs.shape, np.int32)
    for first in range(0, len(pairs), LINKS_AT_ONCE):
        np.take(rank, pairs[first : first + LINKS_AT_ONCE], out=result[first : first + LINKS_AT_ONCE], mode="clip")
    return result


def sided(names: list[Any], side: Ints) -> list[Any]:
    """The names; or, if one is on both sides, all of them with their side's prefix."""
    if len(set(names)) == len(names):
        return names
    warn("some names are on both sides of the bipartite network, as two nodes each, so all get the prefix L or R")
    return prefixed(names, side)


def prefixed(names: Iterable[Any], side: Ints) -> list[str]:
    """The names that tell two sides apart."""
    return [f"{'LR'[number]}{name}" for name, number in zip(names, side.tolist(), strict=True)]


def numbered(pairs: Iterable[Sequence[Any]], nodes: Iterable[Any] = ()) -> Links:
    """Links from pairs of names. `nodes` come first, in their order, and may have no link."""
    index = {name: i for i, name in enumerate(dict.fromkeys(nodes))}
    ends = [index.setdefault(name, len(index)) for pair in pairs for name in (pair[0], pair[1])]
    return Links(list(index), np.array(ends, np.int32).reshape(-1, 2))


def from_records(
    nodes: Mapping[Any, Mapping[Any, Any]],
    edges: Sequence[tuple[Any, Any, Mapping[Any, Any]]],
    directed: bool | list[bool] | None,
    wanted: Any,
) -> Links:
    """Links from a dict of data for each node and for each link. `directed` is for all, for each, or not known."""
    links = numbered(edges, nodes)
    if 0 < len(nodes) < len(links.names):
        warn(
            f"links name {len(links.names) - len(nodes):,} nodes that are not listed, "
            f"such as {links.names[len(nodes)]!r}; they are added"
        )
    records = [nodes.get(name, {}) for name in links.names]
    titles = dict.fromkeys(title for record in records for title in record)
    links.attributes = {str(title): [record.get(title) for record in records] for title in titles}
    link_titles = dict.fromkeys(title for edge in edges for title in edge[2])
    links.take_link_data(link_titles, lambda title: [data.get(title) for _, _, data in edges], wanted)
    links.directed, links.mutual = bool(np.any(directed)), directed is not None and np.logical_not(directed)
    return links


def labelled(links: Links, titles: Sequence[str] = LABELS) -> Links:
    """The links, with their nodes called by the first attribute that tells them all apart, and otherwise by id."""
    known = {title.casefold(): title for title in links.attributes}
    for title in (known[title] for title in titles if title in known):
        texts = list(map(as_name, links.attributes[title]))
        if first_unique(texts, None):
            links.names = texts
            del links.attributes[title]
            return links
    links.names = list(map(as_name, links.names))
    return links


def as_name(value: Any) -> str | None:
    """A value in a file, as the text of a name."""
    if is_missing(value):
        return None
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def first_unique(*candidates: Sequence[Any] | None) -> list[Any]:
    """The first of the candidate lists that gives every node a name of its own; failing that, the last."""
    for names in candidates[:-1]:
        with contextlib.suppress(TypeError):  # unhashable labels
            if (
                names is not None
                and len(set(names)) == len(names)
                and not any(map(is_missing, names))
                and "" not in names
            ):
                return list(names)
    return list(candidates[-1] or [])


def is_missing(name: Any) -> bool:
    """Whether this is None, NaN, or one of pandas's marks for no value."""
    return name is None or type(name).__name__ in ("NAType", "NaTType") or (isinstance(name, float) and name != name)


def note_layers(name: str, subject: str, layers: Collection[str | None]) -> None:
    """Say that the layers are merged, if there are several."""
    if len(layers) > 1:
        examples = ", ".join(f"{layer!r:.30}" for layer in sorted(filter(None, layers))[:3])
        note(
            f"{name}: {subject} {len(layers):,} layers, such as {examples}, which are merged; `layer=` picks one",
            logging.WARNING,
        )

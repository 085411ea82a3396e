"""The result of `embed_layers`, and its table of who moved."""

import dataclasses
import itertools
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from mercator.analysis.placing.layers.messages import spelled
from mercator.analysis.tables import Columns, dataframe
from mercator.common import journal
from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding, points_of, space_of
from mercator.errors import InputError, UnknownLayerError
from mercator.names import NameIndex


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Moves:
    """A row for each node that has links in both layers of a pair, with the longest moves first."""

    names: list[Any]
    first: list[Any]
    second: list[Any]
    """The two layers."""
    angles: Floats
    """Between the node's two places, in radians."""
    first_degrees: Ints
    second_degrees: Ints
    """The node's links in each. The more it has, the surer its move is."""

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        longest = f", the longest {self.angles[0]:.2f} radians, by {self.names[0]!r}" if self.names else ""
        return f"<Moves: {len(self):,} rows{longest}>"

    def _table(self) -> Columns:
        return {
            "name": self.names,
            "first": self.first,
            "second": self.second,
            "angle": self.angles.tolist(),
            "first_degree": self.first_degrees.tolist(),
            "second_degree": self.second_degrees.tolist(),
        }

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with the columns name, first, second, angle, first_degree and second_degree."""
        return dataframe(self._table())


class LayerMaps(Mapping[Any, Embedding]):
    """A mapping from each layer to its Embedding, as `embed_layers` returns it.

    Attributes
    ----------
    joint : the map of all layers together. Each layer's `moved` has the angle of its nodes from their places there.
    holds : for each layer, as how many links its nodes are held to the joint map. It is 0 for a layer that went free.
    warnings : the text of each warning that the run gave.
    """

    def __init__(
        self, maps: Mapping[Hashable, Embedding], joint: Embedding, holds: Mapping[Hashable, float], warnings: list[str]
    ) -> None:
        self._maps = dict(maps)
        self.joint = joint
        self.holds = dict(holds)
        self.warnings = warnings

    def __getitem__(self, layer: Hashable) -> Embedding:
        return self._maps[self._name(layer)]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._maps)

    def __len__(self) -> int:
        return len(self._maps)

    def __repr__(self) -> str:
        free = [layer for layer, hold in self.holds.items() if not hold]
        ending = f"; {spelled(free)} not held" if free else ""
        return f"<LayerMaps: {spelled(list(self))}, {len(self.joint):,} nodes{ending}>"

    def _name(self, layer: Hashable) -> Hashable:
        """The layer's own name, so that 2 finds the layer "2" of a table."""
        names = list(self._maps)
        (place,) = NameIndex(names).find([layer])
        if place < 0:
            raise UnknownLayerError(f"no layer is called {layer!r}; there are the {spelled(names)}")
        return names[place]

    def moves(self, first: Hashable = None, second: Hashable = None) -> Moves:
        """The table of who moved between these two layers, or by default between each layer and the next."""
        if (first is None) != (second is None):
            raise InputError("name two layers to compare, or none for each layer and the next")
        layers = list(self) if first is None else [self._name(first), self._name(second)]
        if free := [layer for layer in layers if not self.holds[layer]]:
            journal.warn(f"{spelled(free)}: not held to the joint map, so an angle from another layer means little")
        rows = [row for pair in itertools.pairwise(layers) for row in self._rows(*pair)]
        rows.sort(key=lambda row: -row.angle)
        return Moves(
            names=[row.name for row in rows],
            first=[row.first for row in rows],
            second=[row.second for row in rows],
            angles=np.array([row.angle for row in rows], np.float64),
            first_degrees=np.array([row.first_degree for row in rows], np.intp),
            second_degrees=np.array([row.second_degree for row in rows], np.intp),
        )

    def _rows(self, first: Hashable, second: Hashable) -> Iterator["_Row"]:
        before, after = self._maps[first], self._maps[second]
        assert before.network is not None
        assert after.network is not None
        places = after._index.find(before.names)
        shared = np.flatnonzero(places >= 0)
        angles = space_of(before).angle(points_of(before)[shared], points_of(after)[places[shared]])
        for node, angle in zip(shared.tolist(), angles.tolist(), strict=True):
            degrees = before.network.degrees[node], after.network.degrees[places[node]]
            if all(degrees):
                yield _Row(before.names[node], first, second, angle, *degrees)


class _Row(NamedTuple):
    name: Any
    first: Hashable
    second: Hashable
    angle: float
    first_degree: int
    second_degree: int

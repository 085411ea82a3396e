"""Many distances at once: as a matrix, or as each node's nearest."""

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.errors import InputError, import_extra
from mercator.model import hyperbolic
from mercator.model.space import Space
from mercator.model.sphere import angle_of_chord

CELLS_AT_ONCE = 1_000_000  # distances: bounds the memory of the intermediate arrays
DEEPENING = 4  # the factor by which a search that may have missed a node looks further
MEMORY_SHARE = 0.5  # of the machine's, that one matrix may take


class _NearestArrays(NamedTuple):
    indices: Ints
    distances: Floats


class Nearest(_NearestArrays):
    """The pair ``(indices, distances)``, with a row for each node, nearest first. The node itself is not in it."""

    _nodes: Ints  # the node of each row
    _names: Sequence[Any] = ()  # those of the whole map

    def _table(self) -> dict[str, Any]:
        if not self._names:
            raise InputError("only the result of `nearest` knows the names of its nodes, and this is made from it")
        sources = np.repeat(self._nodes, self.indices.shape[1])
        return {
            "source": [self._names[node] for node in sources.tolist()],
            "target": [self._names[node] for node in self.indices.ravel().tolist()],
            "distance": self.distances.ravel().tolist(),
        }

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with the columns source, target and distance, and a row for each pair."""
        return import_extra("pandas", "pandas").DataFrame(self._table())


class Metric(NamedTuple):
    """Hyperbolic distances; or angles, if there are no radii."""

    space: Space
    points: Floats
    r: Floats | None

    def between(self, i: Ints, j: Ints) -> Floats:
        """The distances between the nodes with the indices `i` and `j`, which broadcast."""
        angle = self.space.angle(self.points[i], self.points[j])
        return angle if self.r is None else hyperbolic.distance(self.r[i], self.r[j], angle)

    def matrix(self, rows: Ints, columns: Ints) -> Floats:
        """The distance from each of the nodes in `rows` to each of those in `columns`."""
        size = np.dtype(np.float64).itemsize * len(rows) * len(columns)
        room = MEMORY_SHARE * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        if size > room:
            raise InputError(
                f"{len(rows):,} by {len(columns):,} distances need {size / 1e9:,.1f} GB, "
                "too much for this machine's memory; "
                "ask for part with `rows=`, or for each node's nearest"
            )
        matrix = np.empty((len(rows), len(columns)))
        step = CELLS_AT_ONCE // max(len(columns), 1) + 1
        for first in range(0, len(rows), step):
            matrix[first : first + step] = self.between(rows[first : first + step, None], columns)
        return matrix

    def nearest(self, nodes: Ints, count: int, names: Sequence[Any]) -> Nearest:
        """The `count` nearest nodes of each of `nodes`, in a map whose nodes have these `names`.

        Among nodes of nearly one radius, the angle nearly decides the distance. The map is therefore cut into shells
        one unit thick, and each shell is searched by angle.
        """
        vectors = self.space.vectors(self.points)
        shell_of = np.zeros(len(self.points)) if self.r is None else np.floor(self.r)
        best = Nearest(np.full((len(nodes), count), -1), np.full((len(nodes), count), np.inf))
        for shell in np.unique(shell_of):
            self._search_shell(best, nodes, np.flatnonzero(shell_of == shell), vectors)
        best._nodes, best._names = nodes, names
        return best

    def _search_shell(self, best: Nearest, nodes: Ints, members: Ints, vectors: Floats) -> None:
        """Improve `best` with a shell's `members`: ever more of them by angle, until the rest must be too far."""
        from scipy.spatial import KDTree

        tree = KDTree(vectors[members])
        unsure = np.arange(len(nodes))  # the rows of `best` that a further member could still improve
        depth = min(best.indices.shape[1] + 1, len(members))
        while len(unsure):
            still_unsure = []
            for rows in np.array_split(unsure, len(unsure) * depth // CELLS_AT_ONCE + 1):
                chords, places = tree.query(vectors[nodes[rows]], range(1, depth + 1))
                self._merge(best, rows, nodes[rows], members[places])
                bound = self._lower_bound(nodes[rows], members, chords[:, -1])
                still_unsure.append(rows[bound < best.distances[rows, -1]])
            if depth == len(members):
                return
            unsure = np.concatenate(still_unsure)
            depth = min(DEEPENING * depth, len(members))

    def _merge(self, best: Nearest, rows: Ints, nodes: Ints, candidates: Ints) -> None:
        """In these `rows` of `best`, which belong to `nodes`, keep the nearest of the old entries and `candidates`."""
        listed = (candidates[:, :, None] == best.indices[rows, None]).any(axis=2)
        unwanted = listed | (candidates == nodes[:, None])
        distances = np.c_[best.distances[rows], np.where(unwanted, np.inf, self.between(nodes[:, None], candidates))]
        order = np.argsort(distances, axis=1, kind="stable")[:, : best.indices.shape[1]]
        best.indices[rows] = np.take_along_axis(np.c_[best.indices[rows], candidates], order, axis=1)
        best.distances[rows] = np.take_along_axis(distances, order, axis=1)

    def _lower_bound(self, nodes: Ints, members: Ints, chords: Floats) -> Floats:
        """A lower bound on the distance from each node to those members that are at least its chord away."""
        if self.r is None:
            return np.full(len(nodes), np.inf)  # the search by angle is exact
        r = self.r[nodes]
        inner, outer = self.r[members].min(), self.r[members].max()
        least_delta_r = r - np.clip(r, inner, outer)
        squared = hyperbolic.squared_half_sinh(least_delta_r, np.sinh(r) * np.sinh(inner), angle_of_chord(chords))
        return 2 * np.arcsinh(np.sqrt(squared))

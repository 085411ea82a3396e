"""Many distances at once: as a matrix, or as each node's nearest."""

import os
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.errors import InputError
from mercator.model import hyperbolic
from mercator.model.space import Space

CELLS_AT_ONCE = 1_000_000
MEMORY_SHARE = 0.5  # of the machine's, that one matrix may take


class Nearest(NamedTuple):
    """A row for each node, nearest first. The node itself is not in it."""

    indices: Ints
    distances: Floats


class Metric(NamedTuple):
    """Hyperbolic distances; or angles, if there are no radii."""

    space: Space
    points: Floats
    r: Floats | None

    def between(self, i: Ints, j: Ints) -> Floats:
        """The two sides broadcast."""
        angle = self.space.angle(self.points[i], self.points[j])
        return angle if self.r is None else hyperbolic.distance(self.r[i], self.r[j], angle)

    def matrix(self, rows: Ints, columns: Ints) -> Floats:
        size, room = (
            8 * len(rows) * len(columns),
            MEMORY_SHARE * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"),
        )
        if size > room:
            raise InputError(
                f"{len(rows):,} by {len(columns):,} distances need {size / 1e9:,.1f} GB, "
                "too much for this machine's memory; "
                "ask for part with `rows=` and `columns=`, or for each node's nearest"
            )
        matrix, step = np.empty((len(rows), len(columns))), CELLS_AT_ONCE // max(len(columns), 1) + 1
        for first in range(0, len(rows), step):
            matrix[first : first + step] = self.between(rows[first : first + step, None], columns)
        return matrix

    def nearest(self, nodes: Ints, count: int) -> Nearest:
        """Within a shell of like radii the angle nearly decides, so each is searched until its rest must be too far."""
        from scipy.spatial import KDTree

        vectors, shell = self.space.vectors(self.points), np.zeros(len(self.points)) if self.r is None else self.r // 1
        best = Nearest(np.full((len(nodes), count), -1), np.full((len(nodes), count), np.inf))
        for members in (np.flatnonzero(shell == one) for one in np.unique(shell)):
            tree, rows, seen, depth = KDTree(vectors[members]), np.arange(len(nodes)), 0, count + 1
            while len(rows) and seen < len(members):
                depth, unsure = min(depth, len(members)), []
                for part in np.array_split(rows, len(rows) * depth // CELLS_AT_ONCE + 1):
                    chords, found = tree.query(vectors[nodes[part]], range(1, depth + 1))
                    self._merge(best, part, nodes[part], members[found])
                    unsure.append(part[self._least(nodes[part], members, chords[:, -1]) < best.distances[part, -1]])
                rows, seen, depth = np.concatenate(unsure), depth, 4 * depth
        return best

    def _merge(self, best: Nearest, rows: Ints, nodes: Ints, found: Ints) -> None:
        known = (found[:, :, None] == best.indices[rows, None]).any(axis=2) | (found == nodes[:, None])
        distances = np.c_[best.distances[rows], np.where(known, np.inf, self.between(nodes[:, None], found))]
        order = np.argsort(distances, axis=1, kind="stable")[:, : best.indices.shape[1]]
        best.indices[rows] = np.take_along_axis(np.c_[best.indices[rows], found], order, axis=1)
        best.distances[rows] = np.take_along_axis(distances, order, axis=1)

    def _least(self, nodes: Ints, members: Ints, chords: Floats) -> Floats:
        """A lower bound on the distance to those members that are at least this chord away."""
        if self.r is None:
            return np.full(len(nodes), np.inf)
        r, low, high = self.r[nodes], self.r[members].min(), self.r[members].max()
        squared = hyperbolic.squared_half_sinh(
            r - np.clip(r, low, high), np.sinh(r) * np.sinh(low), 2 * np.arcsin(np.minimum(chords / 2, 1))
        )
        return 2 * np.arcsinh(np.sqrt(squared))

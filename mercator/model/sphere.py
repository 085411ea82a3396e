"""A sphere of dimension 2 or more, whose points are unit vectors.

Jankowski, Allard, Boguñá and Serrano, Nat. Commun. 14, 7585 (2023).
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mercator.common.types import Floats, Ints
from mercator.kernels import partition
from mercator.kernels.cloud import Cloud
from mercator.kernels.sampler import SphereSampler
from mercator.model.circle import CIRCLE
from mercator.model.field import Accuracy, Graph
from mercator.model.space import Sampler, Space
from mercator.model.sphere_averages import SphereAverages

TRIES_PER_VACANCY = 20  # random points, of which the farthest from any node is taken
BUMP_POWER = 0.75  # below 1, the bumps of `waves` narrow more slowly than their spacing does, and so they overlap
OPENING_STEPS = 512  # of the table of the angle between two random directions


class _Errors(NamedTuple):
    """What one term of the far-field sum may add to the expected degree of a leaf. docs/method.md gives the totals."""

    of_cell: float
    """At the worst point of the box round a cell that is not opened. The real error is far less."""
    of_pair: float
    """Of a pair that is kept by chance."""
    growth: float
    """The power of a node's degree by which both grow."""
    slack: float
    """A factor on `of_cell` for each dimension above 2, in which a box bounds its nodes more loosely."""


ACCURACIES: dict[Accuracy, _Errors] = {
    "coarse": _Errors(of_cell=0.8, of_pair=0.016, growth=0.3, slack=1.7),
    "fine": _Errors(of_cell=0.1, of_pair=0.003, growth=-0.3, slack=1.3),
    "exact": _Errors(of_cell=1e-300, of_pair=1e-300, growth=0, slack=1),
}
_averages = functools.lru_cache(maxsize=2)(SphereAverages)


class Sphere(Space):
    """The space of the S^D model. `Space` describes the methods."""

    def __init__(self, dimension: int) -> None:
        self.dimension = dimension
        self.ball_volume = math.pi ** (dimension / 2) / math.gamma(dimension / 2 + 1)

    def radius(self, n: int) -> float:
        half = (self.dimension + 1) / 2
        return float((n * math.gamma(half) / (2 * math.pi**half)) ** (1 / self.dimension))

    def normalised(self, points: ArrayLike) -> Floats:
        vectors = np.ascontiguousarray(points, np.float64)
        lengths = _length(vectors)[..., None]
        return vectors / np.where(np.abs(lengths - 1) < 1e-15, 1, lengths)  # unit vectors keep their last digit

    def vectors(self, points: Floats) -> Floats:
        return points

    def columns(self, points: Floats) -> dict[str, Floats]:
        return {f"x{axis}": column for axis, column in enumerate(points.T, 1)}

    def longitude(self, points: Floats) -> Floats:
        return CIRCLE.from_vectors(points)

    def angle(self, points: Floats, others: Floats) -> Floats:
        return angle_of_chord(_length(points - others))

    def uniform(self, n: int, rng: np.random.Generator) -> Floats:
        return self.normalised(rng.normal(size=(n, self.dimension + 1)))

    def vacancies(self, points: Floats, count: int) -> Floats:
        from scipy.spatial import KDTree

        tries = self.uniform(count * TRIES_PER_VACANCY, np.random.default_rng(0)).reshape(count, TRIES_PER_VACANCY, -1)
        clearance, _ = KDTree(points).query(tries, eps=1)
        return tries[np.arange(count), clearance.argmax(axis=1)]

    def order(self, points: Floats) -> Ints:
        return partition.arranged(points, None, *partition.shape(len(points)), 1)

    def from_vectors(self, vectors: Floats) -> Floats:
        return self.normalised(vectors)

    def for_field(self, points: Floats, n: int) -> Floats:
        return points

    def blocks(self, points: Floats, size: int) -> Ints:
        return partition.arranged(points, None, *partition.shape(len(points), size), 1)

    def waves(self, points: Floats, count: int) -> Floats:
        """The coordinates, and then bumps around fixed points."""
        centres = self.uniform(count, np.random.default_rng(0))
        concentration = (2 * count ** (2 / self.dimension)) ** BUMP_POWER
        bumps = np.exp((points @ centres.T - 1) * concentration)
        return np.c_[points, bumps][:, :count]

    def alignment(self, points: Floats, wanted: Floats) -> Callable[[Floats], Floats]:
        """The solution of the orthogonal Procrustes problem."""
        left, _, right = np.linalg.svd(np.einsum("ni,nj->ij", points, wanted))
        return lambda vectors: self.normalised(vectors @ (left @ right))

    def averages(self, beta: float) -> SphereAverages:
        return _averages(self.dimension, beta)

    def third_sides(self, first: Floats, second: Floats, share: Floats) -> Floats:
        """The law of haversines, for a random opening between the two sides and for its supplement.

        Where ``hav(x) = sin(x / 2) ** 2``, it is ``hav(third) = hav(a - b) + sin(a) sin(b) hav(opening)``.
        """
        opening = np.sin(self._opening_quantile(share) / 2) ** 2
        haversine = np.sin((first - second) / 2) ** 2 + np.sin(first) * np.sin(second) * [opening, 1 - opening]
        return 2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))

    def _opening_quantile(self, share: Floats) -> Floats:
        """Quantiles of the angle between two random directions from a point, whose density is ``sin ** (D - 2)``."""
        edges = np.linspace(0, math.pi, OPENING_STEPS + 1)
        middles = (edges[1:] + edges[:-1]) / 2
        cumulative = np.r_[0, np.cumsum(np.sin(middles) ** (self.dimension - 2))]
        return np.interp(share * cumulative[-1], cumulative, edges)

    def field(
        self, graph: Graph, points: Floats, strengths: Floats, beta: float, accuracy: Accuracy, threads: int
    ) -> Cloud:
        errors = ACCURACIES[accuracy]
        of_cell = errors.of_cell * errors.slack ** (self.dimension - 2)
        return Cloud(
            graph.indptr,
            graph.indices,
            points,
            strengths,
            beta,
            self.radius(len(points)),
            tolerance=of_cell * np.maximum(np.diff(graph.indptr), 1.0) ** errors.growth,
            pair_share=errors.of_pair / of_cell,
            threads=threads,
        )

    def sampler(
        self, points: Floats, strengths: Floats, bands: Floats, beta: float, generous: bool, threads: int
    ) -> Sampler:
        shape = partition.shape(len(points))
        radius = self.radius(len(points))
        order = partition.arranged(points, strengths, *shape, threads)
        kernel = SphereSampler(points[order] * radius, strengths[order], *shape, beta, radius, generous, threads)
        return Sampler(order, kernel.draw)


def angle_of_chord(chord: Floats) -> Floats:
    """The angle between two unit vectors that are this far apart in a straight line."""
    return 2 * np.arcsin(np.minimum(chord / 2, 1))


def _length(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))

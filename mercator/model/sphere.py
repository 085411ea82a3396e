"""A sphere of dimension 2 or more, whose points are unit vectors.

Jankowski, Allard, Boguñá and Serrano, Nat. Commun. 14, 7585 (2023).
"""

import functools
import math
from collections.abc import Callable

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

# The error that one cell may add to the expected degree of a leaf, and the power of the degree by which that grows.
# docs/method.md gives the resulting errors.
ACCURACIES: dict[Accuracy, tuple[float, float]] = {"coarse": (0.1, 0.3), "fine": (0.04, -0.3), "exact": (1e-300, 0)}
SLACK = 1.3  # on that error, for each further dimension, in which a box bounds its nodes more loosely
LOOSER_FROM, LOOSEST = 10_000, 4  # nodes; a larger map is as good with a coarse sum that errs so many times more
TRIES_PER_VACANCY = 20

_averages = functools.lru_cache(maxsize=2)(SphereAverages)


class Sphere(Space):
    """See `Space`."""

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
        return 2 * np.arcsin(np.minimum(_length(points - others) / 2, 1))

    def uniform(self, n: int, rng: np.random.Generator) -> Floats:
        return self.normalised(rng.normal(size=(n, self.dimension + 1)))

    def vacancies(self, points: Floats, count: int) -> Floats:
        from scipy.spatial import KDTree

        tries = self.uniform(count * TRIES_PER_VACANCY, np.random.default_rng(0)).reshape(count, TRIES_PER_VACANCY, -1)
        return tries[np.arange(count), KDTree(points).query(tries, eps=1)[0].argmax(axis=1)]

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
        bumps = np.exp((points @ centres.T - 1) * (2 * count ** (2 / self.dimension)) ** 0.75)
        return np.c_[points, bumps][:, :count]

    def alignment(self, points: Floats, wanted: Floats) -> Callable[[Floats], Floats]:
        left, _, right = np.linalg.svd(np.einsum("ni,nj->ij", points, wanted))
        return lambda vectors: self.normalised(vectors @ (left @ right))

    def averages(self, beta: float) -> SphereAverages:
        return _averages(self.dimension, beta)

    def third_sides(self, first: Floats, second: Floats, share: Floats) -> Floats:
        edges = np.linspace(0, math.pi, 513)  # of the angle between the two directions
        reached = np.r_[0, np.cumsum(np.sin((edges[1:] + edges[:-1]) / 2) ** (self.dimension - 2))]
        opening = np.sin(np.interp(share * reached[-1], reached, edges) / 2) ** 2
        haversine = np.sin((first - second) / 2) ** 2 + np.sin(first) * np.sin(second) * [opening, 1 - opening]
        return 2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))

    def field(
        self, graph: Graph, points: Floats, strengths: Floats, beta: float, accuracy: Accuracy, threads: int
    ) -> Cloud:
        links, growth = ACCURACIES[accuracy]
        links *= SLACK ** (self.dimension - 2)
        if accuracy == "coarse":
            links *= min(max(len(points) / LOOSER_FROM, 1), LOOSEST)
        tolerance, radius = links * np.maximum(np.diff(graph.indptr), 1.0) ** growth, self.radius(len(points))
        return Cloud(graph.indptr, graph.indices, points, strengths, beta, radius, tolerance=tolerance, threads=threads)

    def sampler(
        self, points: Floats, strengths: Floats, bands: Floats, beta: float, generous: bool, threads: int
    ) -> Sampler:
        shape, radius = partition.shape(len(points)), self.radius(len(points))
        order = partition.arranged(points, strengths, *shape, threads)
        return Sampler(
            order, SphereSampler(points[order] * radius, strengths[order], *shape, beta, radius, generous, threads).draw
        )


def _length(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))

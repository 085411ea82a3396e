"""The circle, whose points are angles. Its kernels take them as arc lengths on a circle of length N."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mercator.common.types import Floats, Ints
from mercator.kernels import sampler
from mercator.kernels.field import Field
from mercator.model.circle_averages import CircleAverages
from mercator.model.field import Accuracy, Graph
from mercator.model.space import Sampler, Space
from mercator.numerics.graphs import ranks, sorting_order
from mercator.numerics.indexing import differs_from_previous

TWO_PI = 2 * math.pi

# The slow drift of a map's angles. These are fitted on planted networks, in units of 2 pi / sqrt(N).
DRIFT_BY_GAPS = 0.33  # how much of it the wide gaps predict
DRIFT_BY_KAPPA = 0.49  # how much the high kappas predict
UNKNOWN_DRIFT = 0.24  # the deviation of the rest
MOST_DRIFT = 0.7  # more than this is real structure

# The arguments of `Field`; docs/method.md gives the error of each.
ACCURACIES: dict[Accuracy, dict[str, float]] = {
    "coarse": {"opening": 2.5, "tolerance": 0.01, "care": 0.0},
    "fine": {"opening": 4.0, "tolerance": 0.005, "care": 0.15},
    "exact": {"opening": 1e18, "tolerance": 1e-300, "care": 0.0},
}


class Circle(Space):
    """The space of the S1 model. `Space` describes the methods."""

    dimension = 1
    ball_volume = 2.0

    def radius(self, n: int) -> float:
        return n / TWO_PI

    def normalised(self, points: ArrayLike) -> Floats:
        turned = np.asarray(points, dtype=np.float64) + 0.0  # a copy, with no negative zero
        if turned.size and 0 <= turned.min() <= turned.max() < TWO_PI:  # the usual case, and a remainder is slow
            return turned
        turned = np.mod(turned, TWO_PI)
        return np.where(turned < TWO_PI, turned, 0.0)

    def vectors(self, points: Floats) -> Floats:
        return np.stack([np.cos(points), np.sin(points)], axis=-1)

    def columns(self, points: Floats) -> dict[str, Floats]:
        return {"theta": points}

    def longitude(self, points: Floats) -> Floats:
        return self.normalised(points)

    def angle(self, points: Floats, others: Floats) -> Floats:
        apart = np.abs(np.subtract(points, others)) % TWO_PI
        return np.minimum(apart, TWO_PI - apart)

    def uniform(self, n: int, rng: np.random.Generator) -> Floats:
        return rng.random(n) * TWO_PI

    def vacancies(self, points: Floats, count: int) -> Floats:
        starts = np.sort(points)
        gaps = np.diff(starts, append=starts[0] + TWO_PI)
        # The new points are dealt to the gaps, widest first. Those that share a gap divide it evenly.
        deal, gap_rank = np.divmod(np.arange(count), len(gaps))
        gap = np.argsort(-gaps, kind="stable")[gap_rank]
        sharers = np.bincount(gap_rank)[gap_rank]
        return self.normalised(starts[gap] + gaps[gap] * (deal + 1) / (sharers + 1))

    def order(self, points: Floats) -> Ints:
        return sorting_order(points)

    def from_vectors(self, vectors: Floats) -> Floats:
        return self.normalised(np.arctan2(vectors[..., 1], vectors[..., 0]))

    def for_field(self, points: Floats, n: int) -> Floats:
        return self.normalised(points) * self.radius(n)

    def blocks(self, points: Floats, size: int) -> Ints:
        order = self.order(self.normalised(points))
        after_widest_gap = int(np.argmax(_gaps_before(points[order])))
        return np.roll(order, -after_widest_gap)

    def waves(self, points: Floats, count: int) -> Floats:
        """The Fourier series: cos(theta), sin(theta), cos(2 theta), sin(2 theta), and so on."""
        harmonic, phase = np.divmod(np.arange(count), 2)
        return np.cos(np.outer(points, harmonic + 1) - phase * (math.pi / 2))

    def alignment(self, points: Floats, wanted: Floats) -> Callable[[Floats], Floats]:
        """The mean of ``exp(i (wanted - theta))`` points along the best rotation, and its length is the fit."""
        resultants = {sign: complex(np.exp(1j * (wanted - sign * points)).mean()) for sign in (1, -1)}
        sign = max(resultants, key=lambda sign: abs(resultants[sign]))
        rotation = float(np.angle(resultants[sign]))
        return lambda theta: self.normalised(sign * theta + rotation)

    def drift(self, points: Floats, kappa: Floats) -> tuple[Floats, float]:
        """Stretching an arc and raising its kappas leaves the links as likely, so the errors add up round the circle.

        An arc with wider gaps or higher kappas than the rest was probably stretched.
        """
        n = len(points)
        order = self.order(self.normalised(points))
        gaps = _gaps_before(points[order]) / TWO_PI * n
        kappa_scores = _standardised_ranks(kappa[order])
        shift = np.cumsum(DRIFT_BY_GAPS * (gaps - gaps.mean()) + DRIFT_BY_KAPPA * kappa_scores) / math.sqrt(n)
        shrinkage = min(MOST_DRIFT / max(shift.std(), 1e-12), 1)
        shift = (shift - shift.mean()) * shrinkage
        unit = TWO_PI / math.sqrt(n)
        return unit * shift[ranks(order)], unit * UNKNOWN_DRIFT

    def averages(self, beta: float) -> CircleAverages:
        return CircleAverages(beta)

    def third_sides(self, first: Floats, second: Floats, share: Floats) -> Floats:
        return self.angle(first, np.array([second, -second]))  # on the same side, and on opposite sides

    def field(
        self, graph: Graph, points: Floats, strengths: Floats, beta: float, accuracy: Accuracy, threads: int
    ) -> Field:
        return arc_field(graph, arcs(points), strengths, beta, accuracy, threads)

    def sampler(
        self, points: Floats, strengths: Floats, bands: Floats, beta: float, generous: bool, threads: int
    ) -> Sampler:
        x = arcs(points)
        order = np.lexsort((x, bands))
        band_starts = np.r_[np.flatnonzero(differs_from_previous(bands[order])), len(order)].astype(np.int64)
        kernel = sampler.CircleSampler(x[order], strengths[order], band_starts, beta, generous, threads)
        return Sampler(order, kernel.draw)


CIRCLE = Circle()


def arcs(theta: Floats) -> Floats:
    """The angles of N nodes, as arc lengths on the circle of length N."""
    return CIRCLE.for_field(theta, len(theta))


def angles(x: NDArray[np.floating]) -> Floats:
    """The inverse of `arcs`."""
    return CIRCLE.normalised(x * (TWO_PI / len(x)))


def arc_field(
    graph: Graph, x: Floats, strengths: Floats, beta: float, accuracy: Accuracy, threads: int, looseness: float = 1.0
) -> Field:
    """The far-field tree for a graph at arc lengths `x`. `looseness` is a factor on the tolerance of that accuracy."""
    settings = dict(ACCURACIES[accuracy])
    settings["tolerance"] *= looseness
    return Field(graph.indptr, graph.indices, x, strengths, beta, threads=threads, **settings)


def _gaps_before(theta: Floats) -> Floats:
    """The angle from each point back to the one before it, for points in circular order."""
    return (theta - np.roll(theta, 1)) % TWO_PI


def _standardised_ranks(values: Floats) -> Floats:
    """The ranks of the values, shifted and scaled to a mean of 0 and a variance of about 1."""
    n = len(values)
    return (ranks(np.argsort(values)) - (n - 1) / 2) * (math.sqrt(12) / n)

"""What the model needs to know about the space in which nodes are similar."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from mercator.common.types import Floats, Ints
from mercator.model.field import Accuracy, Field, Graph


class Averages(Protocol):
    """One pair at uniform places. `z` is minus its log-odds when its two nodes are opposite."""

    def probability(self, z: Floats) -> Floats:
        """The probability of a link."""

    def slope(self, z: Floats, probability: Floats) -> Floats:
        """The derivative of that probability in the pair's strength."""

    def quantile(self, share: Floats, z: Floats) -> Floats:
        """The angle within which `share` of such pairs lie, given that they are linked."""


class Sampler(NamedTuple):
    """``draw(key)`` gives the links of one network, as pairs of places in `order`."""

    order: Ints
    draw: Callable[[int], Ints]


class Space(ABC):
    """A circle or a sphere. *Points* are its own coordinates, with one entry for each node: angles, or unit vectors."""

    dimension: int
    ball_volume: float
    """The volume within a distance of 1, where the space is nearly flat."""

    @abstractmethod
    def radius(self, n: int) -> float:
        """The radius at which `n` nodes have unit density."""

    @abstractmethod
    def normalised(self, points: ArrayLike) -> Floats:
        """The same points, in their standard form."""

    @abstractmethod
    def vectors(self, points: Floats) -> Floats:
        """The points as unit vectors."""

    @abstractmethod
    def columns(self, points: Floats) -> dict[str, Floats]:
        """The points as titled columns of a table."""

    @abstractmethod
    def longitude(self, points: Floats) -> Floats:
        """An angle in [0, 2 pi) that is uniform if the points are."""

    @abstractmethod
    def angle(self, points: Floats, others: Floats) -> Floats:
        """The angle between points, in [0, pi]. The two sides broadcast."""

    @abstractmethod
    def uniform(self, n: int, rng: np.random.Generator) -> Floats:
        """Points drawn uniformly."""

    @abstractmethod
    def vacancies(self, points: Floats, count: int) -> Floats:
        """Points in the widest gaps between the given ones."""

    @abstractmethod
    def from_vectors(self, vectors: Floats) -> Floats:
        """The points in these directions."""

    @abstractmethod
    def for_field(self, points: Floats, n: int) -> Floats:
        """The points as the far-field sum of `n` nodes takes them."""

    @abstractmethod
    def order(self, points: Floats) -> Ints:
        """An order in which consecutive points are near."""

    @abstractmethod
    def blocks(self, points: Floats, size: int) -> Ints:
        """An order in which each run of `size` points, from the first on, lies close together."""

    @abstractmethod
    def waves(self, points: Floats, count: int) -> Floats:
        """This many smooth functions of the points, as columns, the broadest first."""

    @abstractmethod
    def alignment(self, points: Floats, wanted: Floats) -> Callable[[Floats], Floats]:
        """The rotation or reflection that maximises the mean cosine of the angles from `points` to `wanted`."""

    def drift(self, points: Floats, kappa: Floats) -> tuple[Floats, float]:
        """The slow distortion of a map that its links cannot show: each node's expected shift, and its deviation."""
        return np.zeros(len(points)), 0.0

    @abstractmethod
    def averages(self, beta: float) -> Averages:
        """The model averaged over the angle between uniform points."""

    @abstractmethod
    def third_sides(self, first: Floats, second: Floats, share: Floats) -> Floats:
        """Two equally likely angles between points at these angles from a third. `share` is uniform in (0, 1)."""

    @abstractmethod
    def field(
        self, graph: Graph, points: Floats, strengths: Floats, beta: float, accuracy: Accuracy, threads: int
    ) -> Field:
        """The far-field sum."""

    @abstractmethod
    def sampler(
        self, points: Floats, strengths: Floats, bands: Floats, beta: float, generous: bool, threads: int
    ) -> Sampler:
        """Exact sampling of networks. Nodes with one value in `bands` have similar strengths.

        A `generous` sampler takes the odds for the probability, up to 1.
        """

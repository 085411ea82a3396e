"""How often the model closes a short cycle at uniform places, and the beta that matches what is observed."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model import uniform
from mercator.model.law import LEAST_PROBABILITY, Law, probability
from mercator.numerics.chance import cumulative_ladder
from mercator.numerics.roots import rising_root

DRAWS = 16_384  # walks over which an expected share is averaged
FIRST_BETA = 2.0  # for each dimension: where the search starts
PRIMES = (2, 5, 3, 7, 11, 13, 17, 19)  # one for each choice of the longest walk, after that of its start


class Population(NamedTuple):
    """Classes of nodes under a law."""

    law: Law
    classes: uniform.Classes
    counted: Floats
    """How many nodes of each class have a degree above 1, and so count towards the mean clustering."""


def matching_beta(
    observed: float,
    expected: Callable[[float], float],
    dimension: int,
    bounds: tuple[float, float],
) -> float:
    """The beta at which the `expected` share of closed cycles is the observed one, or the nearer bound."""
    if observed == 0:
        return bounds[0]
    return rising_root(lambda beta: math.log(expected(beta) / observed), FIRST_BETA * dimension, *bounds)


def expected_clustering(population: Population, draws: int = DRAWS) -> float:
    """The chance that two neighbours of a node are linked."""
    walk = _Walk(population, draws)
    left = walk.step(walk.start)
    right = walk.step(walk.start)
    return max(float(walk.closing(left, right).mean()), LEAST_PROBABILITY)


def expected_four_cycles(population: Population, onward: Floats, draws: int = DRAWS) -> float:
    """The chance that one neighbour of a node is linked to a further neighbour of another.

    `onward` is the chance, in each class, that a node with a link has a further one.
    """
    walk = _Walk(population, draws)
    left = walk.step(walk.start)
    middle = walk.step(walk.start)
    right = walk.step(middle.node_class)
    # Seen from the middle node, the left one is at the third side of their triangle with the start.
    left_angles = walk.third_sides(left.angle, middle.angle)
    closed = walk.closing(_Neighbour(left_angles[:, None], left.node_class), right)
    share = np.average(closed.mean(axis=(0, 1)), weights=onward[middle.node_class])
    return max(float(share), LEAST_PROBABILITY)


class _Neighbour(NamedTuple):
    """For each of many walks, the angle to a node and that node's class."""

    angle: Floats
    node_class: Ints


class _Walk:
    """Many walks at once along random links. `start` is the class of the first node of each, which is one that counts.

    Each choice that the walks make uses up the next row of `_even_draws`.
    """

    def __init__(self, population: Population, draws: int) -> None:
        self.law = population.law
        self.strengths = self.law.strength(population.classes.kappa)
        self.shares = iter(_even_draws(draws))
        counted = population.counted
        self.start = np.searchsorted(np.cumsum(counted), next(self.shares) * counted.sum(), "right")
        self.ladder = cumulative_ladder(uniform.class_links(self.law, population.classes))

    def step(self, origin: Ints) -> _Neighbour:
        """A random neighbour of a node of each of these classes."""
        n_classes = len(self.strengths)
        target = np.searchsorted(self.ladder, origin + next(self.shares)) - origin * n_classes  # within its row
        target = np.clip(target, 0, n_classes - 1)
        z = self.law.against_antipode(self.strengths[origin] + self.strengths[target])
        angle = self.law.space.averages(self.law.beta).quantile(next(self.shares), z)
        return _Neighbour(angle, target)

    def third_sides(self, first: Floats, second: Floats) -> Floats:
        """Two equally likely angles between nodes that are at these angles from a third."""
        return self.law.space.third_sides(first, second, next(self.shares))

    def closing(self, left: _Neighbour, right: _Neighbour) -> Floats:
        """The probability of a link between two nodes whose angles are measured from one node."""
        apart = self.third_sides(left.angle, right.angle)
        log_odds = self.law.log_odds(apart, self.strengths[left.node_class] + self.strengths[right.node_class])
        return probability(log_odds)


@functools.lru_cache(maxsize=1)
def _even_draws(count: int) -> Floats:
    """Rows of a low-discrepancy sequence in (0, 1): one for each choice of a walk.

    The first is evenly spaced, and the others are the fractional parts of multiples of the square root of a prime.
    The same points serve every beta, so the estimate is smooth in it.
    """
    steps = np.arange(count) + 0.5
    turns = np.outer(np.sqrt(PRIMES), steps)
    return np.vstack([steps / count, turns - np.floor(turns)])

"""How often the model closes a short cycle at uniform places, and the beta that matches what is observed."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model import uniform
from mercator.model.law import Law, probability
from mercator.numerics.roots import rising_root

DRAWS = 16_384
FIRST_BETA = 2.0  # for each dimension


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
    (first, one), (second, other) = walk.step(walk.start), walk.step(walk.start)
    return max(float(walk.closing(first, second, one, other).mean()), 1e-300)


def expected_four_cycles(population: Population, onward: Floats, draws: int = DRAWS) -> float:
    """The chance that one neighbour of a node is linked to a further neighbour of another.

    `onward` is the chance, in each class, that a node with a link has a further one.
    """
    walk = _Walk(population, draws)
    (first, one), (second, middle) = walk.step(walk.start), walk.step(walk.start)
    third, other = walk.step(middle)
    closed = walk.closing(walk.law.space.third_sides(first, second, next(walk.shares))[:, None], third, one, other)
    return max(float(np.average(closed.mean(axis=(0, 1)), weights=onward[middle])), 1e-300)


class _Walk:
    """Steps along random links, from nodes that count."""

    def __init__(self, population: Population, draws: int) -> None:
        self.law, group, counted = population
        self.strengths, self.shares = self.law.strength(group.kappa), iter(_even_draws(draws))
        self.start = np.searchsorted(np.cumsum(counted), next(self.shares) * counted.sum(), "right")
        links = np.cumsum(uniform.class_links(self.law, group), axis=1)
        self.ladder = links / links[:, -1:] + np.arange(len(links))[:, None]  # row c climbs from c to c + 1

    def step(self, origin: Ints) -> tuple[Floats, Ints]:
        """The angle to a neighbour of a node of each of these classes, and its class."""
        count = len(self.ladder)
        end = np.clip(np.searchsorted(self.ladder.ravel(), origin + next(self.shares)) - origin * count, 0, count - 1)
        z = self.law.against_antipode(self.strengths[origin] + self.strengths[end])
        return self.law.space.averages(self.law.beta).quantile(next(self.shares), z), end

    def closing(self, first: Floats, second: Floats, one: Ints, other: Ints) -> Floats:
        """The probability of a link between nodes of these classes, at these angles from a third."""
        apart = self.law.space.third_sides(first, second, next(self.shares))
        return probability(self.law.log_odds(apart, self.strengths[one] + self.strengths[other]))


@functools.lru_cache(maxsize=1)
def _even_draws(count: int) -> Floats:
    """Rows of a low-discrepancy sequence: one for each choice of a walk.

    The same points serve every beta, so the estimate is smooth in it.
    """
    steps = np.arange(count) + 0.5
    turns = np.outer(np.sqrt([2, 5, 3, 7, 11, 13, 17, 19]), steps)
    return np.vstack([steps / count, turns - np.floor(turns)])

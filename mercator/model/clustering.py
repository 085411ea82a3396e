"""The mean local clustering that the model gives at uniform places, and the beta that matches an observed one."""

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
    """Classes of nodes with one kappa each."""

    law: Law
    kappa: Floats
    sizes: Floats | Ints
    counted: Floats
    """How many nodes of each class have a degree above 1, and so count towards the mean clustering."""


def matching_beta(
    observed: float,
    population: Callable[[float], Population],
    dimension: int,
    bounds: tuple[float, float],
    draws: int = DRAWS,
) -> float:
    """The beta whose population has the observed clustering, or the nearer bound."""
    if observed == 0:
        return bounds[0]
    return rising_root(
        lambda beta: math.log(expected_clustering(population(beta), draws) / observed), FIRST_BETA * dimension, *bounds
    )


def expected_clustering(population: Population, draws: int = DRAWS) -> float:
    """The chance that two neighbours of a node are linked."""
    law, kappa, sizes, counted = population
    strengths, count, even = law.strength(kappa), len(kappa), _even_draws(draws)
    centre = np.searchsorted(np.cumsum(counted), even[0] * counted.sum(), "right")
    links = np.cumsum(uniform.class_links(law, strengths, sizes), axis=1)
    ladder = links / links[:, -1:] + np.arange(count)[:, None]  # row c climbs from c to c + 1
    neighbours = np.clip(np.searchsorted(ladder.ravel(), centre + even[1:3]) - centre * count, 0, count - 1)
    z = law.against_antipode(strengths[centre] + strengths[neighbours])
    first, second = law.space.averages(law.beta).quantile(even[3:5], z)
    apart = law.space.third_sides(first, second, even[5])
    return max(float(probability(law.log_odds(apart, strengths[neighbours].sum(axis=0))).mean()), 1e-300)


@functools.lru_cache(maxsize=1)
def _even_draws(count: int) -> Floats:
    """Rows of a low-discrepancy sequence: for the node, each neighbour, each distance, and their directions.

    The same points serve every beta, so the estimate is smooth in it.
    """
    steps = np.arange(count) + 0.5
    return np.vstack([steps / count, np.outer(np.sqrt([2, 3, 5, 7, 11]), steps) % 1])

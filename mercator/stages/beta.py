"""Beta from the mean local clustering (the paper's step 3)."""

import math
from collections.abc import Callable

import numpy as np

from mercator.common.types import Floats
from mercator.hookspecs import Context, HiddenDegrees, hookimpl
from mercator.model import uniform
from mercator.model.circle import CIRCLE
from mercator.model.law import Law, probability
from mercator.network import Network

DRAWS = 16_384
FIRST_BETA = 2.0
TOLERANCE = 1e-3  # in the logarithm of beta
MAX_TRIALS = 30


@hookimpl
def mercator_beta(network: Network, hidden_degrees: HiddenDegrees, context: Context) -> float:
    """The beta at which the model's expected clustering is the network's, or the nearer bound."""
    if network.clustering == 0:
        return context.beta_range[0]
    draws = _even_draws()

    def excess(beta: float) -> float:
        kappa, mu = hidden_degrees(beta)
        return math.log(
            expected_clustering(network, Law(CIRCLE, network.n_nodes, beta, mu), kappa, draws) / network.clustering
        )

    return _root(excess, *context.beta_range)


def expected_clustering(network: Network, law: Law, kappa: Floats, draws: Floats) -> float:
    """The chance that two neighbours of a node of degree above 1 are linked, at uniform angles.

    `draws` has six rows of uniform numbers: for the node, each neighbour, each distance, and their directions.
    """
    values, member, sizes = uniform.classes(kappa)
    strengths, count = law.strength(values), len(values)
    eligible = np.sort(member[network.degrees > 1])
    centre = eligible[(draws[0] * len(eligible)).astype(np.intp)]
    links = np.cumsum(uniform.class_links(law, strengths, sizes), axis=1)
    ladder = links / links[:, -1:] + np.arange(count)[:, None]  # row c climbs from c to c + 1
    neighbours = np.clip(np.searchsorted(ladder.ravel(), centre + draws[1:3]) - centre * count, 0, count - 1)
    z = law.against_antipode(strengths[centre] + strengths[neighbours])
    first, second = law.space.averages(law.beta).quantile(draws[3:5], z)
    apart = law.space.third_sides(first, second, draws[5])
    chance = probability(law.log_odds(apart, strengths[neighbours].sum(axis=0)))
    return max(float(chance.mean()), 1e-300)


def _even_draws() -> Floats:
    """A low-discrepancy sequence. The same points serve every beta, so the estimate is smooth in it."""
    steps = np.arange(DRAWS) + 0.5
    return np.vstack([steps / DRAWS, np.outer(np.sqrt([2, 3, 5, 7, 11]), steps) % 1])


def _root(excess: Callable[[float], float], lowest: float, highest: float) -> float:
    """Where a rising function is zero: step outwards until it changes sign, then close in by secants."""
    near = min(max(FIRST_BETA, lowest), highest)
    at_near = excess(near)
    for factor in (1.4, 2, 2, math.inf):
        far = max(near / factor, lowest) if at_near > 0 else min(near * factor, highest)
        at_far = excess(far)
        if at_far * at_near <= 0:
            break
        if far in (lowest, highest):
            return far
        near, at_near = far, at_far
    for _ in range(MAX_TRIALS):  # the Anderson-Bjorck form of false position
        if at_far == 0:
            break
        step = math.log(near / far) * at_far / (at_far - at_near)
        trial = far * math.exp(step)
        if abs(step) < TOLERANCE:
            return trial
        at_trial = excess(trial)
        if at_trial * at_far < 0:
            near, at_near = far, at_far
        else:
            at_near *= 1 - at_trial / at_far if abs(at_trial) < abs(at_far) else 0.5
        far, at_far = trial, at_trial
    return far

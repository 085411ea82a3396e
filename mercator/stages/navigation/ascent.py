"""Stochastic gradient ascent on the share of routes that arrive, with a bound on the loss of precision."""

import math

import numpy as np

from mercator.common.effort import extra_effort, size_of
from mercator.common.types import Floats
from mercator.hookspecs import Context
from mercator.stages.navigation.goals import Goals

STEPS = 500
WORK_PER_SIZE = 12_000  # links scanned in all steps, for each unit of the network's size
FIRST_TARGETS = 1 / 32  # as a share of the nodes; later steps take as many as their work allows
MOST_TARGETS = 1 / 4
RANKED = 0.03  # the share of the nodes whose rankings a step looks at
SMALLEST_SAMPLE = 16

FIRST_TEMPERATURE, LAST_TEMPERATURE = 1.5, 0.3
FIRST_RATE = 0.26  # the usual first step of a node with one link, in ln kappa
LAST_RATE = 0.04  # relative to the first
DEGREE_POWER = 0.35  # a hub takes smaller steps, since its every step turns many routes
SHORT_PATH = 8.0  # links; a longer route has more chances to be upset, so steps fall with the square of the length
SLOPE_MEMORY = 0.998  # of the mean square of a node's slope, by which its steps are divided
LEAST_SLOPE = 1e-3
AVERAGING = 0.03  # the weight of the latest step in the result, which is a running mean

ALLOWED_LOSS = 0.03  # of mean average precision
LOG_PRICE_RANGE = (-4.0, 4.0)  # of precision, in arrivals. A small price also damps the noise of the steps
PRICE_GAIN = 4.0  # the change of ln price in a step, for each unit of loss beyond the allowed one
RETREATS = (1.0, 0.9, 0.8, 0.6, 0.4, 0.2)  # the shares of the shifts that are tried in turn, until one loses little


def best_shifts(goals: Goals, rng: np.random.Generator, context: Context) -> Floats:
    """The changes to ln kappa. They are all zero if the ascent finds nothing better within the allowed loss."""
    n = goals.network.n_nodes
    climbed = _climbed(goals, rng, context)
    key = rng.integers(2**63)

    def arrivals(shifts: Floats) -> float:
        n_targets = max(int(FIRST_TARGETS * n), SMALLEST_SAMPLE**2)
        return goals.routes(shifts, n_targets, LAST_TEMPERATURE, np.random.default_rng(key)).arrived

    unchanged = np.zeros(n)
    retreats = (share * climbed for share in RETREATS)
    allowed = (shifts for shifts in retreats if goals.rankings(shifts, np.arange(n)).loss <= ALLOWED_LOSS)
    return max(unchanged, next(allowed, unchanged), key=arrivals)


def _climbed(goals: Goals, rng: np.random.Generator, context: Context) -> Floats:
    """RMSProp on arrivals plus precision, whose price rises while the loss is above the allowed one."""
    network = goals.network
    n = network.n_nodes
    size = size_of(n, network.n_links)
    work_per_step = WORK_PER_SIZE * size * extra_effort(size) * context.effort / STEPS
    n_targets = _sample_size(FIRST_TARGETS, n)
    slowing = max(goals.path_length(rng) / SHORT_PATH, 1) ** 2
    rates = FIRST_RATE / slowing / network.degrees**DEGREE_POWER

    shifts, mean_shifts, mean_square = np.zeros((3, n))
    log_price = 0.0
    for step in range(STEPS):
        done = step / STEPS
        temperature = FIRST_TEMPERATURE * (LAST_TEMPERATURE / FIRST_TEMPERATURE) ** done
        routes = goals.routes(shifts, n_targets, temperature, rng)
        n_targets = min(math.ceil(n_targets * work_per_step / routes.work), _sample_size(MOST_TARGETS, n))

        rankings = goals.rankings(shifts, np.sort(rng.integers(n, size=_sample_size(RANKED, n))))
        log_price = float(np.clip(log_price + PRICE_GAIN * (rankings.loss - ALLOWED_LOSS), *LOG_PRICE_RANGE))

        slope = routes.slope + math.exp(log_price) * rankings.slope
        mean_square += (1 - SLOPE_MEMORY) * (slope**2 - mean_square)
        usual_slope = np.sqrt(mean_square / (1 - SLOPE_MEMORY ** (step + 1))) + LEAST_SLOPE
        shifts += rates * (1 - done * (1 - LAST_RATE)) * slope / usual_slope
        mean_shifts += AVERAGING * (shifts - mean_shifts)
        context.progress(done)
    return mean_shifts


def _sample_size(share: float, n: int) -> int:
    return max(int(share * n), SMALLEST_SAMPLE)

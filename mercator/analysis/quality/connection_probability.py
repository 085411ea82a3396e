"""The share of pairs that are linked, against their rescaled distance chi."""

import itertools
import math

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import kind_of
from mercator.model.law import probability
from mercator.network import Network, may_link

BIN_WIDTH, BINS = math.log(10) / 8, 400  # in ln chi, centred on chi = 1
PAIR_BUDGET, LEAST_STRATA = 2_000_000, 80


def connection_probability(at: Coordinates, network: Network, rng: np.random.Generator) -> dict[str, Floats]:
    """For each bin: the mean chi, the number of pairs, the share that are linked, and the model's probability.

    Links are all counted. So are the other pairs, within a budget; beyond it, each node meets one
    partner from each of a series of ever longer stretches of an order by place, and that stands for them all.
    """
    beta, n, order = at.law.beta, network.n_nodes, at.space.order(at.points)
    network, at = network.subnetwork(order), at.of_nodes(order)

    def tally(i: Ints, j: Ints) -> Floats:
        log_chi = -at.log_odds(i, j) / beta
        bins = np.clip(log_chi // BIN_WIDTH + BINS // 2, 0, BINS - 1).astype(np.intp)
        return np.array([np.bincount(bins, minlength=BINS), np.bincount(bins, log_chi, BINS)], np.float64)

    links = tally(*network.links.T)
    pairs, nodes, edges = links.copy(), np.arange(n), _strata(n // 2, max(PAIR_BUDGET // n, LEAST_STRATA))
    for low, high in itertools.pairwise(edges):
        offsets = rng.integers(low, high, n)
        partners = (nodes + offsets) % n
        counted = may_link(network, nodes, partners) & ((2 * offsets < n) | (nodes < partners))
        for i, j in [(nodes, partners), (partners, nodes)][: 1 + (kind_of(network).directed)]:
            absent = counted & ~network.has_links(i, j)
            pairs += (high - low) * tally(i[absent], j[absent])
    used = pairs[0] > 0
    count, log_chi = pairs[0, used], pairs[1, used] / pairs[0, used]
    expected = probability(-beta * log_chi)
    return {"chi": np.exp(log_chi), "pairs": count, "observed": links[0, used] / count, "model": expected}


def _strata(farthest: int, count: int) -> list[int]:
    """Edges that split the offsets 1 to `farthest` into at most `count` stretches, single ones first."""
    edges = [1]
    while edges[-1] <= farthest:
        left = count - len(edges) + 1
        step = 1 if farthest - edges[-1] < left else int(edges[-1] * (((farthest + 1) / edges[-1]) ** (1 / left) - 1))
        edges.append(farthest + 1 if left == 1 else edges[-1] + max(step, 1))
    return edges

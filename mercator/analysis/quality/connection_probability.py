"""The share of pairs that are linked, against their rescaled distance chi."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import kind_of
from mercator.model.law import probability
from mercator.network import Network, may_link

BIN_WIDTH = math.log(10) / 8  # in ln chi: eight bins for each factor of ten
BINS = 400  # centred on chi = 1, these reach 25 factors of ten to either side
PAIR_BUDGET = 2_000_000  # up to about this many pairs, all are counted
LEAST_STRATA = 80  # however large the network, each node meets this many partners


def connection_probability(coordinates: Coordinates, network: Network, rng: np.random.Generator) -> dict[str, Floats]:
    """For each bin: the mean chi, the number of pairs, the share that are linked, and the model's probability.

    All links are counted. The unlinked pairs of a large network are sampled.
    """
    by_place = coordinates.space.order(coordinates.points)
    network = network.subnetwork(by_place)
    coordinates = coordinates.of_nodes(by_place)

    link_counts, log_chi_sums = _tally(coordinates, *network.links.T)
    pair_counts = link_counts.copy()
    for i, j, weight in _unlinked_pairs(network, rng):
        counts, sums = _tally(coordinates, i, j)
        pair_counts += weight * counts
        log_chi_sums += weight * sums

    used = pair_counts > 0
    mean_log_chi = log_chi_sums[used] / pair_counts[used]
    return {
        "chi": np.exp(mean_log_chi),
        "pairs": pair_counts[used],
        "observed": link_counts[used] / pair_counts[used],
        "model": probability(-coordinates.law.beta * mean_log_chi),
    }


def _tally(coordinates: Coordinates, i: Ints, j: Ints) -> tuple[Floats, Floats]:
    """For each bin, the number of these pairs in it, and the sum of their ln chi."""
    log_chi = -coordinates.log_odds(i, j) / coordinates.law.beta
    bins = np.clip(log_chi // BIN_WIDTH + BINS // 2, 0, BINS - 1).astype(np.intp)
    counts = np.bincount(bins, minlength=BINS)
    sums = np.bincount(bins, weights=log_chi, minlength=BINS)
    return counts.astype(np.float64), sums.astype(np.float64)


def _unlinked_pairs(network: Network, rng: np.random.Generator) -> Iterator[tuple[Ints, Ints, int]]:
    """Batches of unlinked pairs, each with the number of pairs that one of them stands for.

    The nodes must be in order of place. The nodes ahead of each are split into ever longer stretches, or strata, and
    it meets one random partner from each. Near pairs, which are few and matter most, are thus all counted.
    """
    n = network.n_nodes
    nodes = np.arange(n)
    edges = _strata(farthest=n // 2, count=max(PAIR_BUDGET // n, LEAST_STRATA))
    for low, high in itertools.pairwise(edges):
        offsets = rng.integers(low, high, n)
        partners = (nodes + offsets) % n
        met_once = (2 * offsets < n) | (nodes < partners)  # two opposite nodes are each ahead of the other
        counted = may_link(network, nodes, partners) & met_once
        directions = [(nodes, partners)]
        if kind_of(network).directed:
            directions.append((partners, nodes))
        for i, j in directions:
            unlinked = counted & ~network.has_links(i, j)
            yield i[unlinked], j[unlinked], high - low


def _strata(farthest: int, count: int) -> list[int]:
    """Edges that split the offsets 1 to `farthest` into at most `count` stretches, which grow geometrically."""
    edges = [1]
    while edges[-1] <= farthest:
        start = edges[-1]
        stretches_left = count - len(edges) + 1
        if stretches_left == 1:
            length = farthest + 1 - start
        elif farthest - start < stretches_left:
            length = 1
        else:
            growth = ((farthest + 1) / start) ** (1 / stretches_left)
            length = max(int(start * (growth - 1)), 1)
        edges.append(start + length)
    return edges

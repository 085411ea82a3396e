"""The scores that come from hyperbolic distances, measured one target node at a time."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from mercator.analysis.structure.route import routing_radii
from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding, points_of, space_of
from mercator.kernels.routes import greedy_hops, shortest_hops
from mercator.model import hyperbolic
from mercator.model.kinds import kind_of
from mercator.network import Network, may_link, one_way

RANKED_PAIRS = 1_000_000  # the mapping accuracy sorts its pairs, so it takes about this many at most
BATCHES = 10  # its standard error comes from the spread between this many batches of targets

Estimate = tuple[float, float | None]
"""A score, and its standard error if it comes from a sample."""


class _Term(NamedTuple):
    """What one target adds to a score that is a ratio of two sums."""

    numerator: float
    denominator: float


class _Pairs(NamedTuple):
    """How far some nodes are from one target, in the map and in the network."""

    distance: Floats
    hops: Ints


def geometric_scores(
    embedding: Embedding, network: Network, hidden: Network | None, targets: Ints, rng: np.random.Generator
) -> dict[str, Estimate]:
    """The scores of routing and of ranking, each with its standard error unless all nodes are `targets`."""
    n = len(embedding)
    space = space_of(embedding)
    points = points_of(embedding)
    r = routing_radii(embedding)
    sinh_r = np.sinh(r)
    unit = np.cosh(r.max())  # one for all targets, since the mapping accuracy compares their distances
    onward = one_way(network)
    backward = one_way(network, backwards=True)
    partners_per_target = max(RANKED_PAIRS // len(targets), 1)
    all_partners = partners_per_target >= n

    terms: dict[str, list[_Term]] = defaultdict(list)
    pairs = []
    for target in targets.tolist():
        # Every score depends only on the order of the distances, which this cheaper function of them keeps.
        angle = space.angle(points, points[target])
        distance = hyperbolic.squared_half_sinh(r - r[target], sinh_r * (sinh_r[target] / unit), angle, unit)

        shortest = shortest_hops(*backward, target)
        greedy = greedy_hops(*onward, distance, target, backward.row(target))
        for name, term in _routing_terms(greedy, shortest).items():
            terms[name].append(term)

        farness = _farness_as_partners(embedding, network, target, distance, angle)
        of_neighbours = np.sort(farness[onward.row(target)])
        terms["map"].append(_average_precision(farness, of_neighbours))
        if hidden is not None:
            of_hidden = farness[one_way(hidden).row(target)]
            terms["hidden_mrr"].append(_reciprocal_ranks(farness, of_neighbours, of_hidden))

        partners = np.arange(n) if all_partners else rng.integers(n, size=partners_per_target)
        partners = partners[shortest[partners] > 0]
        pairs.append(_Pairs(distance[partners], shortest[partners]))

    sampled_share = len(targets) / n
    scores = {name: _ratio(of_targets, sampled_share) for name, of_targets in terms.items()}
    scores["mapping_accuracy"] = _mapping_accuracy(pairs, exact=sampled_share == 1 and all_partners)
    return scores


def _routing_terms(greedy: Ints, shortest: Ints) -> dict[str, _Term]:
    """The terms of the three routing scores, from each node's hops to one target. Hops are positive if it arrives."""
    arrived = greedy > 0
    stretch = greedy[arrived] / shortest[arrived]
    n_arrived = len(stretch)
    n_reachable = np.count_nonzero(shortest > 0)
    return {
        "greedy": _Term(n_arrived, int(n_reachable)),
        "greedy_stretch": _Term(stretch.sum(), n_arrived),
        "greedy_score": _Term(np.sum(1 / stretch), int(n_reachable)),
    }


def _farness_as_partners(embedding: Embedding, network: Network, node: int, distance: Floats, angle: Floats) -> Floats:
    """Numbers that rank all nodes as partners of `node`, the likeliest lowest.

    Where links have a direction, a partner is ranked by its kappa_in. Nodes on the same side come last.
    """
    kind = kind_of(embedding)
    if not kind.two_roles:
        return distance
    if kind.directed:
        exponent = min(embedding.beta or math.inf, embedding.dimension)
        distance = angle**exponent / embedding.kappa_in
    possible = may_link(network, np.array(node), np.arange(len(distance)))
    farness = np.where(possible, distance, np.inf)
    farness[node] = 0
    return farness


def _ranks(farness: Floats, chosen: Floats) -> Ints:
    """For each chosen farness, how many nodes other than the target are at most that far."""
    within_reach = np.sort(farness[farness <= chosen.max(initial=0)])
    return np.searchsorted(within_reach, chosen, "right") - 1


def _average_precision(farness: Floats, of_neighbours: Floats) -> _Term:
    """The share of neighbours among the nodes up to each neighbour, averaged. `of_neighbours` must be sorted."""
    if len(of_neighbours) == 0:
        return _Term(0, 0)
    neighbours_so_far = np.searchsorted(of_neighbours, of_neighbours, "right")
    precision = neighbours_so_far / _ranks(farness, of_neighbours)
    return _Term(precision.sum() / len(precision), 1)


def _reciprocal_ranks(farness: Floats, of_neighbours: Floats, of_hidden: Floats) -> _Term:
    """The sum of 1 / rank over the target's hidden links, ranked among the nodes that are not its neighbours."""
    neighbours_before = np.searchsorted(of_neighbours, of_hidden, "right")
    ranks = _ranks(farness, of_hidden) - neighbours_before
    return _Term(np.sum(1 / ranks), len(of_hidden))


def _ratio(terms: list[_Term], sampled_share: float) -> Estimate:
    """The ratio of the two sums, with the standard error of a ratio estimator in a sample without replacement."""
    numerators, denominators = np.array(terms, np.float64).T
    if not denominators.any():
        return math.nan, None
    value = numerators.sum() / denominators.sum()
    if sampled_share == 1:
        return float(value), None
    residuals = numerators - value * denominators
    variance_of_sum = np.sum(residuals**2) * len(terms) / max(len(terms) - 1, 1)
    return float(value), math.sqrt(variance_of_sum * (1 - sampled_share)) / float(denominators.sum())


def _mapping_accuracy(pairs: list[_Pairs], exact: bool) -> Estimate:
    """The rank correlation of distance with hops, over the pairs of all targets."""
    value = _spearman(pairs)
    if exact:
        return value, None
    of_batches = [_spearman(pairs[first::BATCHES]) for first in range(min(BATCHES, len(pairs)))]
    return value, float(np.std(of_batches, ddof=1) / math.sqrt(len(of_batches)))


def _spearman(pairs: list[_Pairs]) -> float:
    by_distance = _centred_ranks(np.concatenate([batch.distance for batch in pairs]))
    by_hops = _centred_ranks(np.concatenate([batch.hops for batch in pairs], dtype=np.float64))
    scale = math.sqrt(np.sum(by_distance**2) * np.sum(by_hops**2))
    return float(np.sum(by_distance * by_hops) / scale) if scale else math.nan


def _centred_ranks(values: Floats) -> Floats:
    """The rank of each value, less the mean rank. Equal values share the mean of their ranks."""
    _, tie, tie_sizes = np.unique(values, return_inverse=True, return_counts=True)
    rank_of_tie = np.cumsum(tie_sizes) - tie_sizes / 2
    return rank_of_tie[tie] - len(values) / 2

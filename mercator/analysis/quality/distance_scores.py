"""The scores that come from hyperbolic distances, measured one target node at a time."""

import math
from collections import defaultdict

import numpy as np

from mercator.analysis.structure.route import routing_radii
from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding, points_of, space_of
from mercator.kernels.routes import greedy_hops, shortest_hops
from mercator.model import hyperbolic
from mercator.model.kinds import kind_of
from mercator.network import Network, may_link, one_way

RANKED_PAIRS = 1_000_000  # for the mapping accuracy
BATCHES = 10

Estimate = tuple[float, float | None]


def geometric_scores(
    embedding: Embedding, network: Network, hidden: Network | None, targets: Ints, rng: np.random.Generator
) -> dict[str, Estimate]:
    """Each score, with its standard error if it does not come from all nodes."""
    n, r = len(embedding), routing_radii(embedding)
    space, points, sinh = space_of(embedding), points_of(embedding), np.sinh(r)
    ratios: dict[str, list[tuple[float, float]]] = defaultdict(list)  # what each target adds above and below the line
    pairs, partners = [], max(RANKED_PAIRS // len(targets), 1)
    onward, backward, unseen = one_way(network), one_way(network, backwards=True), hidden and one_way(hidden)
    for target in targets.tolist():
        distance = hyperbolic.squared_half_sinh(r - r[target], sinh * sinh[target], space.angle(points, points[target]))
        shortest = shortest_hops(*backward, target)
        hops = greedy_hops(*onward, distance, target, backward.row(target))
        arrived, reachable = hops > 0, int(np.sum(shortest > 0))
        stretch = hops[arrived] / shortest[arrived]
        ratios["greedy"].append((len(stretch), reachable))
        ratios["greedy_stretch"].append((stretch.sum(), len(stretch)))
        ratios["greedy_score"].append((np.sum(1 / stretch), reachable))
        farness = _as_partners(embedding, network, target, distance)
        linked = np.sort(farness[onward.row(target)])
        precision = np.searchsorted(linked, linked, "right") / _places(farness, linked)
        ratios["map"].append((precision.sum() / max(len(linked), 1), len(linked) > 0))
        if unseen:
            lost = farness[unseen.row(target)]
            places = _places(farness, lost) - np.searchsorted(linked, lost, "right")
            ratios["hidden_mrr"].append((np.sum(1 / places), len(lost)))
        others = np.arange(n) if partners >= n else rng.integers(n, size=partners)
        others = others[shortest[others] > 0]
        pairs.append(np.array([distance[others], shortest[others]]))
    share = len(targets) / n
    scores = {name: _ratio(np.array(parts, np.float64), share) for name, parts in ratios.items()}
    return scores | {"mapping_accuracy": _rank_correlation(pairs, exact=share == 1 and partners >= n)}


def _as_partners(embedding: Embedding, network: Network, node: int, distance: Floats) -> Floats:
    """Ranks all nodes as partners of this one: by kappa_in if links have a direction, and never on its own side."""
    if not kind_of(embedding).two_roles:
        return distance
    if kind_of(embedding).directed:
        angle = space_of(embedding).angle(points_of(embedding), points_of(embedding)[node])
        distance = angle ** min(embedding.beta or math.inf, embedding.dimension) / embedding.kappa_in
    farness = np.where(may_link(network, np.array(node), np.arange(len(distance))), distance, np.inf)
    farness[node] = 0
    return farness


def _places(distance: Floats, chosen: Floats) -> Ints:
    """How many nodes other than the target are at most as far as each chosen distance."""
    return np.searchsorted(np.sort(distance[distance <= chosen.max(initial=0)]), chosen, "right") - 1


def _ratio(parts: Floats, share: float) -> Estimate:
    above, below = parts.T
    if not below.any():
        return math.nan, None
    value = above.sum() / below.sum()
    spread = np.sum((above - value * below) ** 2) * len(above) / max(len(above) - 1, 1)
    return float(value), None if share == 1 else math.sqrt(spread * (1 - share)) / float(below.sum())


def _rank_correlation(pairs: list[Floats], exact: bool) -> Estimate:
    value = _spearman(np.hstack(pairs))
    if exact:
        return value, None
    batches = [_spearman(np.hstack(pairs[first::BATCHES])) for first in range(min(BATCHES, len(pairs)))]
    return value, float(np.std(batches, ddof=1) / math.sqrt(len(batches)))


def _spearman(rows: Floats) -> float:
    ranks = []
    for row in rows:
        _, member, counts = np.unique(row, return_inverse=True, return_counts=True)
        ranks.append((np.cumsum(counts) - counts / 2)[member] - len(row) / 2)
    scale = math.sqrt(np.sum(ranks[0] ** 2) * np.sum(ranks[1] ** 2))
    return float(np.sum(ranks[0] * ranks[1]) / scale) if scale else math.nan

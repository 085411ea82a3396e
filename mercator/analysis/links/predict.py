"""`predict`: the unlinked pairs that one map makes likeliest."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from mercator.analysis.links.likely_pairs import likely_pairs
from mercator.analysis.replay import map_and_network, warn_if_weak_links_are_unknown
from mercator.analysis.routing_maps import warn_if_for_routing
from mercator.analysis.tables import LikelyLinks
from mercator.common.journal import warn
from mercator.common.options import whole
from mercator.common.types import Floats, Ints
from mercator.embedding import coordinates_of
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import kind_of
from mercator.model.law import probability
from mercator.model.reciprocity import given_reverse
from mercator.network import Network, as_listed, may_link, undirected, unthinned

GROWTH = 4.0  # of the volume searched, from one round to the next


class _Pairs(NamedTuple):
    """Pairs of node indices with their log-odds, likeliest first."""

    sources: Ints
    targets: Ints
    log_odds: Floats


def predict(
    embedding: EmbeddingLike, network: NetworkLike | None = None, *, top: int = 10, node: Hashable | None = None
) -> LikelyLinks:
    """The unlinked pairs of highest probability, as a list of ``(name, name, probability)``, likeliest first.

    This is the map's own probability, which is too sure of itself. To find missing links, use `missing_links`.
    The result is exact, and no table of all pairs is made. A link that a backbone or a threshold dropped is not listed.
    In a directed map a link runs from the first name, and its probability allows for whether its reverse exists.
    The list's ``to_dataframe()`` gives it as a table.

    Parameters
    ----------
    embedding : an Embedding, or its file.
    network : its network. By default it is the one that the map holds or names.
    top : how many pairs to list.
    node : rank only the links from this node.
    """
    embedding, network = map_and_network(embedding, network)
    warn_if_weak_links_are_unknown(embedding, network)
    warn_if_for_routing(embedding, "its probabilities suit predictions less than those of a map without that stage")
    ranking = _Ranking(coordinates_of(embedding), network, whole("top", top, 1))
    if node is None:
        pairs = ranking.search()
    else:
        pairs = ranking.best(np.full(len(embedding), embedding.index(node)), np.arange(len(embedding)))
    if not len(pairs.sources) and network.thinning:
        warn("no pair is listed, since each is a link of the input, even if thinning dropped it")
    names, chances = embedding.names, probability(pairs.log_odds).tolist()
    rows = zip(pairs.sources, pairs.targets, chances, strict=True)
    return LikelyLinks((names[i], names[j], chance) for i, j, chance in rows)


class _Ranking:
    """Finds the `top` likeliest pairs that are no links of the input."""

    def __init__(self, coordinates: Coordinates, network: Network, top: int) -> None:
        self.coordinates, self.network, self.top = coordinates, network, top
        self.all_links = unthinned(network)

    def best(self, i: Ints, j: Ints) -> _Pairs:
        """The likeliest among these pairs."""
        absent = may_link(self.network, i, j) & ~self.all_links.has_links(i, j)
        i, j = i[absent], j[absent]
        log_odds = self._log_odds(i, j)
        cut = np.partition(log_odds, -self.top)[-self.top] if len(log_odds) > self.top else -np.inf
        above = np.flatnonzero(log_odds >= cut)
        chosen = above[np.lexsort((j[above], i[above], -log_odds[above]))[: self.top]]
        return _Pairs(i[chosen], j[chosen], log_odds[chosen])

    def _log_odds(self, i: Ints, j: Ints) -> Floats:
        log_odds, nu = self.coordinates.log_odds(i, j), self.coordinates.nu
        if not nu:
            return log_odds
        reverse = probability(self.coordinates.log_odds(j, i))
        chances = given_reverse(probability(log_odds), reverse, self.network.has_links(j, i), nu)
        return np.log(np.maximum(chances, 1e-300)) - np.log(np.maximum(1 - chances, 1e-16))

    def search(self) -> _Pairs:
        """The likeliest of all pairs. A threshold on the log-odds falls until enough unlinked pairs lie above it."""
        law, envelope = self.coordinates.law, self.coordinates.envelope
        least_possible = float(law.log_odds(math.pi, 2 * envelope.strengths.min()))
        # About sqrt(N) pairs lie above the first threshold.
        threshold = 2 * float(np.median(envelope.strengths)) + law.sharpness * math.log(law.n) / 2
        pairs_above = likely_pairs(envelope)
        links = self.network.links if kind_of(self.network).directed else self.network.links[:0]
        reverse_links = self.best(links[:, 1], links[:, 0])  # these may be likely at any distance
        while True:
            best = reverse_links
            for batch in pairs_above(threshold):
                i, j = self._as_links(*batch)
                best = self.best(np.r_[best.sources, i], np.r_[best.targets, j])
            needed = best.log_odds[-1] if len(best.log_odds) == self.top else -math.inf
            if self.coordinates.nu < 0:  # a pair's probability may then be as high as its envelope's odds
                needed = -np.logaddexp(0, -needed)
            if threshold < least_possible or needed >= threshold:
                return best
            threshold = max(threshold - law.sharpness * math.log(GROWTH), needed)

    def _as_links(self, i: Ints, j: Ints) -> tuple[Ints, Ints]:
        """The links that could join these pairs of nodes, apart from the reverses of links that exist."""
        if not kind_of(self.network).directed:
            return as_listed(self.network, i, j)
        apart = ~undirected(self.network).has_links(i, j)
        return np.r_[i[apart], j[apart]], np.r_[j[apart], i[apart]]

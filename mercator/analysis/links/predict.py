"""The likeliest links that a network lacks."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from mercator.analysis.links.likely_pairs import likely_pairs
from mercator.analysis.pairing import paired
from mercator.common.options import whole
from mercator.common.types import Floats, Ints
from mercator.embedding import coordinates_of
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import kind_of
from mercator.model.law import probability
from mercator.model.reciprocity import given_reverse
from mercator.network import Network, as_listed, may_link, undirected

GROWTH = 4.0  # of the volume searched, from one round to the next


def predict(
    embedding: EmbeddingLike, network: NetworkLike | None = None, *, top: int = 10, node: Hashable | None = None
) -> list[tuple[Any, Any, float]]:
    """The `top` unlinked pairs of highest probability, as ``(name, name, probability)``, likeliest first.

    This is the map's own probability, which is too sure of itself. To find missing links, use `missing_links`.

    In a directed map a link runs from the first name, and its probability allows for whether its reverse exists.

    With `node`, only the links from it are ranked. The result is exact, and no table of all pairs is made.
    `network` is needed if the embedding was loaded from a file.
    """
    embedding, network = paired(embedding, network)
    at, top = coordinates_of(embedding), whole("top", top, 1)
    if node is None:
        i, j, odds = _search(at, network, top)
    else:
        j = np.arange(len(embedding))
        i, j, odds = _best(at, network, np.full(len(j), embedding.index(node)), j, top)
    chances = probability(odds).tolist()
    return [(embedding.names[a], embedding.names[b], p) for a, b, p in zip(i, j, chances, strict=True)]


def _best(at: Coordinates, network: Network, i: Ints, j: Ints, top: int) -> tuple[Ints, Ints, Floats]:
    absent = may_link(network, i, j) & ~network.has_links(i, j)
    i, j = i[absent], j[absent]
    odds = at.log_odds(i, j)
    if at.nu:
        chances = given_reverse(probability(odds), probability(at.log_odds(j, i)), network.has_links(j, i), at.nu)
        odds = np.log(np.maximum(chances, 1e-300)) - np.log(np.maximum(1 - chances, 1e-16))
    close = np.flatnonzero(odds >= (np.partition(odds, -top)[-top] if len(odds) > top else -np.inf))
    chosen = close[np.lexsort((j[close], i[close], -odds[close]))[:top]]
    return i[chosen], j[chosen], odds[chosen]


def _search(at: Coordinates, network: Network, top: int) -> tuple[Ints, Ints, Floats]:
    """Lower a threshold on the log-odds until enough unlinked pairs lie above it."""
    law, strengths = at.law, at.envelope.strengths
    least = float(law.log_odds(math.pi, 2 * strengths.min()))
    threshold = 2 * float(np.median(strengths)) + law.sharpness * math.log(law.n) / 2  # about sqrt(N) pairs are so near
    search, directed = likely_pairs(at.envelope), kind_of(network).directed
    sources, targets = network.links[: network.n_links * directed].T
    returns = _best(at, network, targets, sources, top)  # likely at any distance
    while True:
        i, j, odds = returns
        for first, second in search(threshold):
            first, second = as_listed(network, first, second)
            if directed:
                apart = ~undirected(network).has_links(first, second)
                first, second = np.r_[first[apart], second[apart]], np.r_[second[apart], first[apart]]
            i, j, odds = _best(at, network, np.r_[i, first], np.r_[j, second], top)
        needed = odds[-1] if len(odds) == top else -math.inf
        if at.nu < 0:  # a pair's probability may then be as high as its envelope's odds
            needed = -np.logaddexp(0, -needed)
        if threshold < least or needed >= threshold:
            return i, j, odds
        threshold = max(threshold - law.sharpness * math.log(GROWTH), needed)

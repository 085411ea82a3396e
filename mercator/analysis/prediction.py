"""The likeliest links that a network lacks."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from mercator.analysis.nearby import likely_pairs
from mercator.analysis.pairing import paired
from mercator.common.options import whole
from mercator.common.types import Floats, Ints
from mercator.embedding import coordinates_of
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.model.coordinates import Coordinates
from mercator.model.law import probability
from mercator.network import Network

GROWTH = 4.0  # of the volume searched, from one round to the next


def predict(
    embedding: EmbeddingLike, network: NetworkLike | None = None, *, top: int = 10, node: Hashable | None = None
) -> list[tuple[Any, Any, float]]:
    """The `top` unlinked pairs of highest probability, as ``(name, name, probability)``, likeliest first.

    This is the map's own probability, which is too sure of itself. To find missing links, use `missing_links`.

    With `node`, only its pairs are ranked. The result is exact, and no table of all pairs is made.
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
    absent = (i != j) & ~network.has_links(i, j)
    i, j = i[absent], j[absent]
    odds = at.log_odds(i, j)
    close = np.flatnonzero(odds >= (np.partition(odds, -top)[-top] if len(odds) > top else -np.inf))
    chosen = close[np.lexsort((j[close], i[close], -odds[close]))[:top]]
    return i[chosen], j[chosen], odds[chosen]


def _search(at: Coordinates, network: Network, top: int) -> tuple[Ints, Ints, Floats]:
    """Lower a threshold on the log-odds until enough unlinked pairs lie above it."""
    law, strengths = at.law, at.strengths
    least = float(law.log_odds(math.pi, 2 * strengths.min()))
    threshold = 2 * float(np.median(strengths)) + law.sharpness * math.log(law.n) / 2  # about sqrt(N) pairs are so near
    search = likely_pairs(at)
    while True:
        i: Ints = np.empty(0, np.intp)
        j, odds = i, np.empty(0)
        for first, second in search(threshold):
            i, j, odds = _best(at, network, np.r_[i, first], np.r_[j, second], top)
        if threshold < least or (len(odds) == top and odds[-1] >= threshold):
            return i, j, odds
        threshold = max(threshold - law.sharpness * math.log(GROWTH), odds[-1] if len(odds) == top else -math.inf)

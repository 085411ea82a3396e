"""The likeliest links that a network lacks."""

import math
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from mercator import model
from mercator._types import Floats, Ints
from mercator.analysis.bands import Bands
from mercator.analysis.pairing import paired
from mercator.embedding import Embedding, pair_log_odds
from mercator.kernels.simd import SEPARATION_FLOOR
from mercator.network import Network
from mercator.options import whole

GROWTH = 4.0  # of the distance searched, from one round to the next
PAIRS_AT_ONCE = 2_000_000


def predict(
    embedding: Any, network: Any = None, *, top: int = 10, node: Hashable | None = None
) -> list[tuple[Any, Any, float]]:
    """The `top` unlinked pairs of highest probability, as ``(name, name, probability)``, likeliest first.

    With `node`, only its pairs are ranked. The result is exact, and no table of all pairs is made.
    `network` is needed if the embedding was loaded from a file.
    """
    embedding, network = paired(embedding, network)
    top = whole("top", top, 1)
    if node is None:
        i, j, odds = _search(embedding, network, top)
    else:
        j = np.arange(len(embedding))
        i, j, odds = _best(embedding, network, np.full(len(j), embedding.index(node)), j, top)
    chances = model.probability(odds).tolist()
    return [(embedding.names[a], embedding.names[b], p) for a, b, p in zip(i, j, chances, strict=True)]


def _best(embedding: Embedding, network: Network, i: Ints, j: Ints, top: int) -> tuple[Ints, Ints, Floats]:
    absent = (i != j) & ~network.has_links(i, j)
    i, j = i[absent], j[absent]
    odds = pair_log_odds(embedding, i, j)
    close = np.flatnonzero(odds >= (np.partition(odds, -top)[-top] if len(odds) > top else -np.inf))
    chosen = close[np.lexsort((j[close], i[close], -odds[close]))[:top]]
    return i[chosen], j[chosen], odds[chosen]


def _search(embedding: Embedding, network: Network, top: int) -> tuple[Ints, Ints, Floats]:
    """Lower a threshold on the log-odds until enough unlinked pairs lie above it."""
    bands, n = Bands.of(embedding), len(embedding)
    least = float(model.log_odds(math.pi, 2 * bands.strengths.min(), bands.beta, n))
    threshold = float(model.log_odds(model.TWO_PI / n**1.5, 2 * np.median(bands.strengths), bands.beta, n))
    while True:
        i: Ints = np.empty(0, np.intp)
        j, odds = i, np.empty(0)
        for first, second in _pairs_above(bands, threshold):
            ends = np.sort([bands.order[first], bands.order[second]], axis=0)
            i, j, odds = _best(embedding, network, np.r_[i, ends[0]], np.r_[j, ends[1]], top)
        if threshold < least or (len(odds) == top and odds[-1] >= threshold):
            return i, j, odds
        threshold = max(threshold - bands.beta * math.log(GROWTH), odds[-1] if len(odds) == top else -math.inf)


def _pairs_above(bands: Bands, threshold: float) -> Iterator[tuple[Ints, Ints]]:
    """Batches that hold, once each, every pair whose log-odds reach the threshold, and some that do not."""
    n = len(bands.x)
    for low, high in zip(bands.starts[:-1], bands.starts[1:], strict=True):
        around = np.concatenate([bands.x[low:high] + turn for turn in (-n, 0, n)])
        exponent = (bands.strengths[low:] + bands.strengths[low:high].max() - threshold) / bands.beta
        reach = np.exp(np.minimum(exponent, math.log(n))) + SEPARATION_FLOOR
        first = np.searchsorted(around, bands.x[low:] - reach)
        counts = np.minimum(np.searchsorted(around, bands.x[low:] + reach, "right") - first, high - low)
        batch = np.cumsum(counts) // PAIRS_AT_ONCE
        for nodes in np.split(np.arange(n - low), np.flatnonzero(np.diff(batch)) + 1):
            sizes = counts[nodes]
            places = np.arange(sizes.sum()) + np.repeat(first[nodes] - np.cumsum(sizes) + sizes, sizes)
            mine, theirs = low + np.repeat(nodes, sizes), low + places % (high - low)
            yield mine[theirs < mine], theirs[theirs < mine]

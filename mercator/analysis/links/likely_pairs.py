"""Finding the pairs that are near in a map, with no table of all pairs."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from mercator.common.types import Ints
from mercator.kernels.simd import SEPARATION_FLOOR
from mercator.model.coordinates import Coordinates

PAIRS_AT_ONCE = 2_000_000


def likely_pairs(at: Coordinates) -> Callable[[float], Iterator[tuple[Ints, Ints]]]:
    """From a threshold to batches that hold, once each, every pair whose log-odds reach it, and some that do not."""
    from scipy.spatial import KDTree

    bands = at.bands
    order = np.argsort(bands, kind="stable")
    vectors, strengths = at.space.vectors(at.points)[order], at.strengths[order]
    starts = np.r_[0, np.flatnonzero(np.diff(bands[order])) + 1, len(order)]
    trees = {low: KDTree(vectors[low:high]) for low, high in itertools.pairwise(starts)}

    def search(threshold: float) -> Iterator[tuple[Ints, Ints]]:
        for low, tree in trees.items():  # a band meets itself and the stronger ones
            exponent = (strengths[low:] + strengths[low : low + tree.n].max() - threshold) / at.law.beta
            reach = (np.exp(np.minimum(exponent, 50)) + SEPARATION_FLOOR) / at.law.radius  # no less than its chord
            counts = tree.query_ball_point(vectors[low:], reach, return_length=True)
            wanted = np.flatnonzero(counts > (np.arange(len(counts)) < tree.n))
            for nodes in np.split(wanted, np.flatnonzero(np.diff(np.cumsum(counts[wanted]) // PAIRS_AT_ONCE)) + 1):
                found = tree.query_ball_point(vectors[low + nodes], reach[nodes])
                mine, theirs = (
                    np.repeat(nodes, counts[nodes]),
                    np.fromiter(itertools.chain.from_iterable(found), np.intp),
                )
                first, second = order[low + mine[theirs < mine]], order[low + theirs[theirs < mine]]
                yield np.minimum(first, second), np.maximum(first, second)

    return search

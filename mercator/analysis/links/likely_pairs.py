"""Finding the pairs that are near in a map, with no table of all pairs."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.kernels.simd import SEPARATION_FLOOR
from mercator.model.coordinates import Coordinates

PAIRS_AT_ONCE = 2_000_000  # a batch is about this long, which bounds the memory
LARGEST_LOG_ARC = 50  # far more than any sphere's size, and far from overflow


def likely_pairs(coordinates: Coordinates) -> Callable[[float], Iterator[tuple[Ints, Ints]]]:
    """A search of this map, which can be repeated with different thresholds. See `_PairSearch.above`."""
    return _PairSearch(coordinates).above


class _PairSearch:
    """The nodes in bands of similar hidden degree, from the weakest band up, with a k-d tree for each band."""

    def __init__(self, coordinates: Coordinates) -> None:
        from scipy.spatial import KDTree

        bands = coordinates.bands
        self.law = coordinates.law
        self.order = np.argsort(bands, kind="stable")
        self.vectors = coordinates.space.vectors(coordinates.points)[self.order]
        self.strengths = coordinates.strengths[self.order]
        edges = [0, *_run_starts(bands[self.order]), len(bands)]
        self.trees = {start: KDTree(self.vectors[start:end]) for start, end in itertools.pairwise(edges)}

    def above(self, threshold: float) -> Iterator[tuple[Ints, Ints]]:
        """Batches that hold, once each, every pair whose log-odds reach `threshold`, and some pairs that do not.

        A batch is the lower and the higher index of its pairs. Each band is searched by its own nodes and by those of
        all stronger bands. Within the loop, nodes are numbered from the start of the band.
        """
        for start, tree in self.trees.items():
            nodes = self.order[start:]
            vectors = self.vectors[start:]
            reach = self._reach(self.strengths[start:], tree.n, threshold)
            counts = tree.query_ball_point(vectors, reach, return_length=True)
            n_others = counts.copy()
            n_others[: tree.n] -= 1  # a node of the band finds itself
            for batch in _batches(np.flatnonzero(n_others > 0), counts):
                lists = tree.query_ball_point(vectors[batch], reach[batch])
                searchers = np.repeat(batch, counts[batch])
                partners = np.fromiter(itertools.chain.from_iterable(lists), np.intp)
                once = partners < searchers
                first = nodes[searchers[once]]
                second = nodes[partners[once]]
                yield np.minimum(first, second), np.maximum(first, second)

    def _reach(self, strengths: Floats, band_size: int, threshold: float) -> Floats:
        """The angle within which each node reaches the threshold with the band's strongest node.

        The band is the first `band_size` of `strengths`. The trees measure chords, which are no longer than angles.
        """
        log_arc = (strengths + strengths[:band_size].max() - threshold) / self.law.beta
        arc = np.exp(np.minimum(log_arc, LARGEST_LOG_ARC)) + SEPARATION_FLOOR
        return arc / self.law.radius


def _batches(nodes: Ints, counts: Ints) -> list[Ints]:
    """The nodes in runs whose `counts` add up to about `PAIRS_AT_ONCE`."""
    batch_of_node = np.cumsum(counts[nodes]) // PAIRS_AT_ONCE
    return np.split(nodes, _run_starts(batch_of_node))


def _run_starts(values: Floats | Ints) -> Ints:
    """The places at which a value differs from the one before."""
    return np.flatnonzero(np.diff(values)) + 1

"""What a network and its maps say about pairs that are not linked, as rows of numbers."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Ints
from mercator.embedding import coordinates_of
from mercator.kernels import walks
from mercator.network import Network
from mercator.pipeline.recipe import Recipe
from mercator.pipeline.sequence import Pipeline

INDICES = walks.EVIDENCE[:4]  # the first columns: the usual one-line predictors
FLOORS = np.array([0.5, 0.005, 0.01, 1e-4, 0.02, 1e-3, 1e-3, 1e-7, 1e-3, 0.01, 0.005], np.float32)  # before a logarithm
SYMMETRIC = 3  # this many of the first columns are the same from both ends
WORK, PRECISIONS = 1e-9, (2e-5, 2e-4)  # the precision of a walk for each node of the network, and its bounds
LOG_CHI_RANGE = -10, 5


class Evidence:
    """Pairs are given as keys, ``i * N + j`` with i below j."""

    def __init__(self, network: Network, dimensions: Sequence[int], recipe: Recipe) -> None:
        self.network, n = network, network.n_nodes
        self.walks = walks.Walks(
            network.indptr, network.indices, float(np.clip(WORK * n, *PRECISIONS)), recipe.context.threads
        )
        self.maps = [
            coordinates_of(Pipeline(dataclasses.replace(recipe, dimension=one)).embed(network)) for one in dimensions
        ]
        self.of_nodes = np.c_[np.log(np.maximum(network.degrees, 1)), network.local_clustering]

    def keys(self, i: Ints, j: Ints) -> Ints:
        return np.minimum(i, j).astype(np.int64) * self.network.n_nodes + np.maximum(i, j)

    def ends(self, keys: Ints) -> tuple[Ints, Ints]:
        return np.divmod(keys, self.network.n_nodes)

    def absent(self, i: Ints, j: Ints) -> Ints:
        """The distinct keys of those of these pairs that could be missing links."""
        keys = np.sort(self.keys(i, j)[(i != j) & ~self.network.has_links(i, j)])
        return keys[np.diff(keys, prepend=-1) > 0]

    def candidates(self, count: int) -> Ints:
        """For each node, this many partners that walks reach most; where they reach too few, the largest hubs."""
        n = self.network.n_nodes
        count, nodes = min(count, n), np.arange(n, dtype=np.int32)
        partners = self.walks.candidates(nodes, count)
        short, hubs = (
            nodes[partners[:, -1] < 0],
            np.argsort(-self.network.degrees, kind="stable")[: 2 * count].astype(np.int32),
        )
        i = np.r_[np.repeat(nodes, count)[partners.ravel() >= 0], np.repeat(short, len(hubs))]
        return self.absent(i, np.r_[partners[partners >= 0], np.tile(hubs, len(short))])

    def rows(self, keys: Ints) -> NDArray[np.float32]:
        """One row for each pair, seen first from its end of lower degree."""
        i, j = self.ends(keys)
        swap = self.network.degrees[i] > self.network.degrees[j]
        i, j = np.where(swap, j, i), np.where(swap, i, j)
        order = np.argsort(np.r_[i, j], kind="stable")
        counts = np.bincount(np.r_[i, j])
        nodes = np.flatnonzero(counts).astype(np.int32)
        paths = np.empty((len(order), len(FLOORS)), np.float32)
        paths[order] = self.walks.evidence(
            nodes, np.r_[0, np.cumsum(counts[nodes])], np.r_[j, i][order].astype(np.int32)
        )
        paths += FLOORS
        first, second = np.split(np.log(paths, out=paths), 2)
        nearness = [np.clip(at.log_odds(i, j) / at.law.sharpness, *LOG_CHI_RANGE)[:, None] for at in self.maps]
        return np.hstack(
            [first, second[:, SYMMETRIC:], self.of_nodes[i], self.of_nodes[j], *nearness], dtype=np.float32
        )

    @staticmethod
    def indices(rows: NDArray[np.float32]) -> dict[str, NDArray[np.float32]]:
        """Values that rank the pairs as each of the usual indices does. PageRank is summed over both ends."""
        values = dict(zip(INDICES, rows.T, strict=False))
        return values | {"PPR": np.logaddexp(values["PPR"], rows[:, len(FLOORS)])}

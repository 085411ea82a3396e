"""What a network and its maps say about pairs that are not linked, as rows of numbers."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Ints
from mercator.embedding import coordinates_of
from mercator.kernels import walks
from mercator.model.kinds import Kind, kind_of
from mercator.network import Network, as_listed, local_clustering, may_link, role_degrees, role_graph
from mercator.pipeline.recipe import Recipe
from mercator.pipeline.sequence import Pipeline

INDICES = walks.EVIDENCE[:4]  # the first columns: the usual one-line predictors
FLOORS = np.array([0.5, 0.005, 0.01, 1e-4, 0.02, 1e-3, 1e-3, 1e-7, 1e-3, 0.01, 0.005], np.float32)  # before a logarithm
SYMMETRIC = 3  # this many of the first columns are the same from both ends
WORK, PRECISIONS = 1e-9, (2e-5, 2e-4)  # the precision of a walk for each node of the network, and its bounds
LOG_CHI_RANGE = -10, 5


class Evidence:
    """Pairs are given as keys, ``i * N + j``, with their ends in the order of the network's links."""

    def __init__(self, network: Network, dimensions: Sequence[int], recipe: Recipe) -> None:
        self.network, n, threads = network, network.n_nodes, recipe.context.threads
        precision = float(np.clip(WORK * n, *PRECISIONS))
        self.walks = walks.Walks(network.indptr, network.indices, network.side, precision, threads)
        self.maps = [
            coordinates_of(Pipeline(dataclasses.replace(recipe, dimension=one)).embed(network)) for one in dimensions
        ]
        self.of_nodes = np.c_[np.log(np.maximum(network.degrees, 1)), local_clustering(network, threads)]
        self.role_walks = None
        if kind_of(
            network
        ).directed:  # in the bipartite network in which node i is 2 i as a source, and 2 i + 1 as a target
            (indptr, indices), degrees, role = role_graph(network), role_degrees(network), np.arange(2 * n) % 2
            others = (2 * indices + np.repeat(1 - role, degrees.ravel())).astype(np.int32)
            self.role_walks = walks.Walks(indptr, others, role.astype(np.uint8), precision, threads)
            returned = (degrees.sum(axis=1) - network.degrees)[:, None]
            self.of_nodes = np.c_[
                self.of_nodes, np.log(degrees + 0.5), (returned + network.reciprocity) / (degrees + 1)
            ]

    def keys(self, i: Ints, j: Ints) -> Ints:
        first, second = as_listed(self.network, i, j)
        return first.astype(np.int64) * self.network.n_nodes + second

    def ends(self, keys: Ints) -> tuple[Ints, Ints]:
        return np.divmod(keys, self.network.n_nodes)

    def absent(self, i: Ints, j: Ints) -> Ints:
        """The distinct keys of those of these pairs that could be missing links."""
        keys = np.sort(self.keys(i, j)[may_link(self.network, i, j)])
        keys = keys[np.diff(keys, prepend=-1) > 0]
        return keys[~self.network.has_links(*self.ends(keys))]

    def candidates(self, count: int) -> Ints:
        """For each node, this many partners that walks reach most; where they reach too few, the largest hubs."""
        network, nodes = self.network, np.arange(self.network.n_nodes, dtype=np.int32)
        count = min(count, len(nodes))
        partners, by_degree = self.walks.candidates(nodes, count), np.argsort(-network.degrees, kind="stable")
        pairs, side = [_listed(partners)], np.zeros(len(nodes)) if network.side is None else network.side
        for one in np.unique(side):
            short = nodes[(partners[:, -1] < 0) & (side == one)]
            hubs = by_degree[side[by_degree] == side.max() - one][: 2 * count].astype(np.int32)
            pairs.append(np.array([np.repeat(short, len(hubs)), np.tile(hubs, len(short))]))
        if self.role_walks:
            pairs += [network.links.T[::-1], _listed(self.role_walks.candidates(2 * nodes, count // 2 + 1) // 2)]
        return self.absent(*np.hstack(pairs))

    def rows(self, keys: Ints) -> NDArray[np.float32]:
        """One row for each pair. In an undirected network it is seen first from its end of lower degree."""
        i, j = self.ends(keys)
        swap = (self.network.degrees[i] > self.network.degrees[j]) & (not kind_of(self.network).two_roles)
        i, j = np.where(swap, j, i), np.where(swap, i, j)
        parts, odds = _paths(self.walks, i, j), [at.log_odds(i, j) / at.law.sharpness for at in self.maps]
        if self.role_walks:
            parts += [*_paths(self.role_walks, 2 * i, 2 * j + 1), self.network.has_links(j, i)[:, None]]
            odds += [at.envelope.log_odds(i, j) / at.law.sharpness for at in self.maps]
        nearness = [np.clip(one, *LOG_CHI_RANGE)[:, None] for one in odds]
        return np.hstack([*parts, self.of_nodes[i], self.of_nodes[j], *nearness], dtype=np.float32)

    @staticmethod
    def indices(rows: NDArray[np.float32], kind: Kind) -> dict[str, NDArray[np.float32]]:
        """Values that rank the pairs as each of the usual indices does. PageRank is summed over both ends.

        With directions, L3 follows them, and "back" is RA with the reverse of each link put first.
        """
        values, width = dict(zip(INDICES, rows.T, strict=False)), 2 * len(FLOORS) - SYMMETRIC
        values["PPR"] = np.logaddexp(values["PPR"], rows[:, len(FLOORS)])
        if kind.directed:
            values |= {"L3": rows[:, width + INDICES.index("L3")], "back": values["RA"] + 100 * rows[:, 2 * width]}
        return values


def _listed(partners: Ints) -> Ints:
    """The two ends of the pairs in a table with a row for each node, and -1 for no partner."""
    return np.array([np.nonzero(partners >= 0)[0], partners[partners >= 0]], np.int32)


def _paths(walker: walks.Walks, i: Ints, j: Ints) -> list[np.ndarray]:
    """The logarithms of the walks' evidence from each end."""
    order, counts = np.argsort(np.r_[i, j], kind="stable"), np.bincount(np.r_[i, j])
    nodes = np.flatnonzero(counts).astype(np.int32)
    paths = np.empty((len(order), len(FLOORS)), np.float32)
    paths[order] = walker.evidence(nodes, np.r_[0, np.cumsum(counts[nodes])], np.r_[j, i][order].astype(np.int32))
    paths += FLOORS
    first, second = np.split(np.log(paths, out=paths), 2)
    return [first, second[:, SYMMETRIC:]]

"""What a network and its maps say about pairs that are not linked, as named columns of numbers."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mercator.analysis.links.paths import Columns, Paths
from mercator.analysis.links.regression import Regression
from mercator.common.types import Floats, Ints
from mercator.embedding import coordinates_of
from mercator.kernels.graph import row_sums
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import kind_of
from mercator.network import Network, as_listed, local_clustering, may_link, role_degrees, undirected
from mercator.numerics.indexing import joined_ranges, run_starts
from mercator.pipeline.recipe import Recipe
from mercator.pipeline.sequence import Pipeline, fewest_nodes
from mercator.weighting.grades import ranks_of

NEARNESS_RANGE = -10, 5
SHARPNESS = 1.5  # the maps' beta, for each dimension


class Plan(NamedTuple):
    """How evidence is gathered. It is the same for a network and for its splits, whose columns must mean the same."""

    dimensions: Sequence[int]
    precision: float
    enough_hidden: int
    """Links over all splits, after which no further one is made."""


class Evidence:
    """Pairs are given as keys, ``i * N + j``, with their ends in the order of the network's links."""

    def __init__(self, network: Network, plan: Plan, recipe: Recipe) -> None:
        self.network, self.kind, n, threads = network, kind_of(network), network.n_nodes, recipe.context.threads
        in_map = network.components == 0  # the distance between two components would mean nothing
        self.place_in_map = np.where(in_map, np.cumsum(in_map) - 1, -1)
        self.maps = {dimension: _map_of(network, dimension, recipe) for dimension in plan.dimensions}
        self.of_nodes = _node_columns(network, threads)
        self.paths = Paths(undirected(network).links, None, n, network.side, plan.precision, threads)
        self.weighted_paths = self.role_paths = None
        if network.weights is not None:
            self.weighted_paths = Paths(
                network.links, _as_ranks(network.weights), n, network.side, plan.precision, threads
            )
        self.regressions = _regressions(network)
        if self.kind.directed:  # in a bipartite network, in which node i is 2 i as a source, and 2 i + 1 as a target
            roles = (np.arange(2 * n) % 2).astype(np.uint8)
            self.role_paths = Paths(2 * network.links + roles[:2], None, 2 * n, roles, plan.precision, threads)

    def keys(self, i: Ints, j: Ints) -> Ints:
        first, second = as_listed(self.network, i, j)
        return first.astype(np.int64) * self.network.n_nodes + second

    def ends(self, keys: Ints) -> tuple[Ints, Ints]:
        return np.divmod(keys, self.network.n_nodes)

    def owner_first(self, keys: Ints) -> tuple[Ints, Ints]:
        """A pair is owned by its source, or else by its end of lower degree, whose walk finds the other more easily."""
        i, j = self.ends(keys)
        if self.kind.directed:
            return i, j
        swap = self.network.degrees[i] > self.network.degrees[j]
        return np.where(swap, j, i), np.where(swap, i, j)

    def absent(self, i: Ints, j: Ints) -> Ints:
        """The distinct keys of those of these pairs that could be missing links, in order."""
        keys = np.sort(self.keys(i, j)[may_link(self.network, i, j)])
        keys = keys[np.diff(keys, prepend=-1) > 0]
        return keys[~self.network.has_links(*self.ends(keys))]

    def candidates(self, nodes: Ints, counts: Ints) -> tuple[Ints, Ints]:
        """Pairs of each of these nodes with about `counts` others that walks reach most, or else with the hubs."""
        network = self.network
        counts = np.minimum(counts, network.n_nodes)
        sources, partners = (self.weighted_paths or self.paths).candidates(nodes, counts)
        lacking = counts - np.bincount(sources, minlength=network.n_nodes)[nodes]
        pairs = [(sources, partners), self._with_hubs(nodes[lacking > 0], counts[lacking > 0])]
        if self.role_paths:
            sources, partners = self.role_paths.candidates(2 * nodes, counts)
            inward = network.links[np.isin(network.links[:, 1], nodes)]
            pairs += [(sources // 2, partners // 2), (inward[:, 1], inward[:, 0])]
        sources, partners = map(np.concatenate, zip(*pairs, strict=True))
        return sources, partners

    def _with_hubs(self, nodes: Ints, counts: Ints) -> tuple[Ints, Ints]:
        """Each of these nodes with so many of the largest hubs that it may link to, beyond its neighbours."""
        network = self.network
        side = np.zeros(network.n_nodes, int) if network.side is None else network.side.astype(int)
        by_side_and_degree = np.lexsort((-network.degrees, side))
        sizes = np.bincount(side)
        other_side = side.max() - side[nodes]
        counts = np.minimum(counts + network.degrees[nodes] + 1, sizes[other_side])
        return np.repeat(nodes, counts), by_side_and_degree[joined_ranges(run_starts(sizes)[other_side], counts)]

    def columns(self, keys: Ints) -> Columns:
        """All that is known of these pairs, with a value for each in every column."""
        i, j = self.ends(keys) if self.kind.two_roles else self.owner_first(keys)
        columns = self.paths.columns(i, j)
        if self.weighted_paths:
            columns |= {f"weighted {title}": values for title, values in self.weighted_paths.columns(i, j).items()}
        if self.role_paths:
            by_role = self.role_paths.columns(2 * i, 2 * j + 1)
            columns |= {f"directed {title}": values for title, values in by_role.items()}
            columns["reverse"] = self.network.has_links(j, i).astype(np.float32)
        columns["connected"] = (self.network.components[i] == self.network.components[j]).astype(np.float32)
        for title, (there, back) in self.regressions.items():
            columns[title], columns[f"{title} back"] = there.entries(i, j), back.entries(j, i)
        for title, values in self.of_nodes.items():
            columns[f"first {title}"], columns[f"second {title}"] = values[i], values[j]
        for dimension, coordinates in self.maps.items():
            columns[f"map {dimension}"] = self._nearness(coordinates, i, j)
            if self.kind.directed:
                columns[f"map {dimension} either way"] = self._nearness(coordinates and coordinates.envelope, i, j)
        return columns

    def _nearness(self, coordinates: Coordinates | None, i: Ints, j: Ints) -> np.ndarray:
        """Minus the logarithm of the rescaled distance chi. Nodes outside the map are as far as any."""
        if coordinates is None:
            return np.full(len(i), NEARNESS_RANGE[0], np.float32)
        i, j = self.place_in_map[i], self.place_in_map[j]
        nearness = np.clip(coordinates.log_odds(i, j) / coordinates.law.sharpness, *NEARNESS_RANGE)
        return np.where(np.minimum(i, j) >= 0, nearness, NEARNESS_RANGE[0]).astype(np.float32)


def _map_of(network: Network, dimension: int, recipe: Recipe) -> Coordinates | None:
    """A map of the largest component, if that is large enough. A given beta saves its stage."""
    network = network.largest_component()
    if network.n_nodes < fewest_nodes(dimension):
        return None
    recipe = dataclasses.replace(recipe, dimension=dimension, beta=SHARPNESS * dimension, weighted=True)
    return coordinates_of(Pipeline(recipe).embed(network))


def _regressions(network: Network) -> dict[str, tuple[Regression, Regression]]:
    """On the links, and on their weights: one regression for the targets, and one for the sources."""
    from scipy.sparse import csr_array

    entries = {"regression": np.ones(network.n_links)}
    if network.weights is not None:
        entries["weighted regression"] = _as_ranks(network.weights)
    regressions = {}
    for title, values in entries.items():
        matrix = csr_array((values, network.links.T), shape=(network.n_nodes, network.n_nodes))
        if kind_of(network).directed:
            regressions[title] = Regression(matrix), Regression(matrix.T)
        else:
            regressions[title] = (Regression(matrix + matrix.T),) * 2
    return regressions


def _as_ranks(weights: Floats) -> Floats:
    """The squares of the weights' ranks, with a mean of 1. Ties share a rank, and an unknown weight has the median."""
    ranks = np.nan_to_num(ranks_of(weights), nan=0.5) ** 2
    return ranks / ranks.mean()


def _node_columns(network: Network, threads: int) -> Columns:
    degrees, clustering = network.degrees, local_clustering(network, threads)

    def mean_of_neighbours(values: np.ndarray) -> Floats:
        return row_sums(network.indptr, values[network.indices].astype(np.float32), threads) / np.maximum(degrees, 1)

    log_degree, sizes = np.log(degrees + 0.5), np.bincount(network.components)[network.components]
    columns = {
        "degree": log_degree,
        "is alone": degrees == 0,
        "is leaf": degrees == 1,
        "clustering": clustering,
        "component": np.log(sizes / sizes.max()),
        "neighbours' degree": mean_of_neighbours(log_degree),
        "neighbours' clustering": mean_of_neighbours(clustering),
        "share of leaves": mean_of_neighbours(degrees == 1),
    }
    if network.weights is not None:
        totals = np.bincount(network.links.ravel(), _as_ranks(network.weights).repeat(2), network.n_nodes)
        columns["mean weight"] = np.log((totals + 1) / (degrees + 1))
    if kind_of(network).directed:
        outward, inward = role_degrees(network).T
        returned = outward + inward - degrees + network.reciprocity
        columns |= {"out": np.log(outward + 0.5), "in": np.log(inward + 0.5)}
        columns |= {"returned out": returned / (outward + 1), "returned in": returned / (inward + 1)}
    return {title: values.astype(np.float32) for title, values in columns.items()}

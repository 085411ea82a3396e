"""Placing new nodes in a map from their links, while the old ones stay where they are."""

from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.coordinates import Coordinates
from mercator.model.roles import columns, pooled
from mercator.network import Network, role_degrees, role_graph
from mercator.numerics.graphs import Adjacency
from mercator.numerics.indexing import joined_ranges, run_starts
from mercator.weighting.grades import SAMPLE, Cuts, Graded, Trend, link_of_each_entry

CANDIDATES = 16  # for each node in each round; the first is where it stands
FIRST_ROUNDS = 4  # for each wave of nodes
LAST_ROUNDS = 8  # for all of them together
LINKS_AT_ONCE = 100_000  # bounds the memory of the intermediate arrays
KAPPA_RATE = 0.7  # the share of the shortfall in ln degree that a round adds to ln kappa
LONGEST_STEP = 0.7  # of ln kappa
LEAST_DEGREE = 1e-9  # stands in for zero in a logarithm

# A candidate's distance from the node that it is put beside is a pair's reach times a log-normal factor.
LOG_SCATTER_MEAN = -1
LOG_SCATTER_DEVIATION = 0.8
LARGEST_LOG_REACH = 50  # avoids overflow at a low beta


def with_newcomers(
    old: Coordinates, network: Network, rng: np.random.Generator, threads: int, graded: Graded | None = None
) -> Coordinates:
    """The map of the whole network, whose first nodes are those of `old`. Old pairs keep their odds.

    Each new node must have a path to an old one. They are placed in waves, outwards from the old nodes.
    """
    placer = _Placer(old, network, rng, threads, graded)
    wave = placer.first_wave()
    while len(wave):
        placer.improve(wave, fresh=True)
        for _ in range(FIRST_ROUNDS - 1):
            placer.improve(wave, fresh=False)
        wave = placer.wave_after(wave)
    newcomers = np.arange(old.law.n, network.n_nodes)
    for _ in range(LAST_ROUNDS):
        placer.improve(newcomers, fresh=False)
    return Coordinates(old.law.resized(network.n_nodes), placer.kappa, placer.points, old.nu)


class _Links(NamedTuple):
    """The links of some nodes, with an entry for each link, node by node."""

    owner: Ints
    """The place of the link's node among those nodes."""
    role: Ints
    """The role of that node in the link."""
    neighbour: Ints
    """The link's other end, as an index into the network."""
    entry: Ints
    """The link's place in the graph."""


def _weights_among_old(old: Coordinates, network: Network, graded: Graded) -> tuple[Cuts, Trend]:
    """What the weights say of distance in the old map, by a sample of the links between its nodes."""
    links = network.links[link_of_each_entry(network)]
    entries = np.flatnonzero(links.max(axis=1) < old.law.n)
    entries = entries[:: max(len(entries) // SAMPLE, 1)]
    i, j = links[entries].T
    log_odds = old.log_odds(i, j)
    pair_strengths = log_odds - old.law.log_odds(old.space.angle(old.points[i], old.points[j]), 0.0)
    trend = graded.trend(graded.grades[entries], log_odds, pair_strengths)
    return graded.cuts(log_odds if len(entries) else np.zeros(1)), trend


class _Placer:
    """The `points` and `kappa` of all nodes, under the law of the old map. Those of the new nodes change in place."""

    def __init__(
        self, old: Coordinates, network: Network, rng: np.random.Generator, threads: int, graded: Graded | None
    ) -> None:
        n_old = old.law.n
        self.law = old.law
        self.network = network
        self.rng = rng
        self.graph = role_graph(network)
        self.degrees = role_degrees(network)
        no_links = Adjacency(np.zeros(old.kappa.size + 1, np.int64), np.zeros(0, np.int32))
        self.old_field = old.field(no_links, "fine", threads)

        self.graded = graded
        if graded:
            self.cuts, self.trend = _weights_among_old(old, network, graded)

        kappa_per_link = np.median(pooled(old.kappa) / np.maximum(pooled(self.degrees[:n_old]), 1))
        self.kappa = np.concatenate([old.kappa, kappa_per_link * self.degrees[n_old:]])
        self.points = np.concatenate([old.points, old.space.uniform(network.n_nodes - n_old, rng)])
        self.placed = np.arange(network.n_nodes) < n_old

        old_ends = np.maximum(self.degrees[:n_old].sum(axis=0), 1)
        all_ends = np.maximum(self.degrees.sum(axis=0), 1)
        self.old_share = np.flip(old_ends / all_ends)
        """For each role, the share of a node's links that should lead to old nodes, which have the other role."""

    def first_wave(self) -> Ints:
        """The new nodes that are linked to an old one."""
        waiting = np.flatnonzero(~self.placed)
        links = self._links(waiting)
        return np.unique(waiting[links.owner[self.placed[links.neighbour]]])

    def wave_after(self, wave: Ints) -> Ints:
        """The neighbours of a wave that have no place yet."""
        neighbours = self._links(wave).neighbour
        return np.unique(neighbours[~self.placed[neighbours]])

    def improve(self, nodes: Ints, fresh: bool) -> None:
        """Move each node to the likeliest of some places near it and near its neighbours, and fit its kappa there.

        `fresh` nodes have no place yet, so they try only places near their neighbours.
        """
        if not len(nodes):
            return
        batch_number = np.cumsum(self.network.degrees[nodes]) // LINKS_AT_ONCE
        for batch in np.split(nodes, np.flatnonzero(np.diff(batch_number)) + 1):
            links = self._links_to_placed(batch)
            candidates = self._candidates(batch, links, fresh)
            cost, expected_degree = self._score(batch, links, candidates)
            best = np.arange(len(batch)), cost.argmin(axis=1)
            self.points[batch] = candidates[best]
            self._fit_kappa(batch, expected_degree[best])
        self.placed[nodes] = True

    def _links(self, nodes: Ints) -> _Links:
        n_roles = self.degrees.ndim
        rows = (nodes[:, None] * n_roles + np.arange(n_roles)).ravel()
        counts = self.degrees[nodes].ravel()
        entries = joined_ranges(self.graph.indptr[rows], counts)
        owner, role = np.divmod(np.repeat(np.arange(len(rows)), counts), n_roles)
        return _Links(owner, role, self.graph.indices[entries], entries)

    def _links_to_placed(self, nodes: Ints) -> _Links:
        links = self._links(nodes)
        kept = self.placed[links.neighbour]
        return _Links(*(column[kept] for column in links))

    def _candidates(self, nodes: Ints, links: _Links, fresh: bool) -> Floats:
        """A row of CANDIDATES points for each node, scattered round its neighbours, and round itself unless `fresh`."""
        law = self.law
        beside, beside_kappa = self._weak_neighbours(nodes, links)
        pair_strength = law.strength(columns(self.kappa)[nodes, None].max(axis=-1)) + law.strength(beside_kappa)
        reach = np.exp(np.minimum(pair_strength / law.beta, LARGEST_LOG_REACH))
        factor = self.rng.lognormal(LOG_SCATTER_MEAN, LOG_SCATTER_DEVIATION, beside.shape)
        scatter = np.minimum(reach / law.radius, 1) * factor
        if not fresh:
            beside[:, : CANDIDATES // 2] = nodes[:, None]
            scatter[:, 0] = 0
        vectors = law.space.vectors(self.points[beside])
        vectors += scatter[..., None] * self.rng.normal(size=vectors.shape) / law.space.dimension**0.5
        return law.space.from_vectors(vectors)

    def _weak_neighbours(self, nodes: Ints, links: _Links) -> tuple[Ints, Floats]:
        """For each candidate of each node, the weaker of two random neighbours, and its kappa.

        A neighbour with a low kappa has short links, so it says more about where the node is.
        """
        counts = np.bincount(links.owner, minlength=len(nodes))
        offsets = (self.rng.random((2, len(nodes), CANDIDATES)) * counts[:, None]).astype(np.intp)
        first, second = links.neighbour[run_starts(counts)[:, None] + offsets]
        first_kappa = columns(self.kappa)[first].max(axis=-1)
        second_kappa = columns(self.kappa)[second].max(axis=-1)
        return np.where(first_kappa < second_kappa, first, second), np.minimum(first_kappa, second_kappa)

    def _score(self, nodes: Ints, links: _Links, candidates: Floats) -> tuple[Floats, Floats]:
        """For each node at each of its candidates: its -ln L, and its expected links to old nodes in each role."""
        law = self.law
        strengths = law.strength(self.kappa[nodes])
        positions = law.space.for_field(candidates.reshape(-1, *self.points.shape[1:]), law.n)
        unlinked_cost, degree, _ = self.old_field.probe(positions, np.repeat(strengths, CANDIDATES, axis=0))
        cost = pooled(unlinked_cost).reshape(len(nodes), CANDIDATES)

        neighbour_role = columns(strengths).shape[1] - 1 - links.role
        neighbour_strength = law.strength(columns(self.kappa)[links.neighbour, neighbour_role])
        pair_strength = (columns(strengths)[links.owner, links.role] + neighbour_strength)[:, None]
        log_odds = law.log_odds(
            law.space.angle(candidates[links.owner], self.points[links.neighbour][:, None]), pair_strength
        )
        # The field has counted a link to an old node as absent. It knows nothing of the new ones.
        to_old = links.neighbour[:, None] < law.n
        np.add.at(cost, links.owner, np.where(to_old, -log_odds, np.logaddexp(0, -log_odds)))
        if self.graded:
            grades = self.graded.grades[links.entry, None]
            of_weights = self.cuts.added_cost(grades, log_odds) + self.trend.added_cost(grades, log_odds, pair_strength)
            np.add.at(cost, links.owner, self.graded.trust * of_weights)
        return cost, degree.reshape(len(nodes), CANDIDATES, *strengths.shape[1:])

    def _fit_kappa(self, nodes: Ints, expected_degree: Floats) -> None:
        """Take a step towards the kappa at which each node expects as many links to old nodes as it should have."""
        wanted = np.maximum(self.old_share * self.degrees[nodes], LEAST_DEGREE)
        shortfall = np.log(wanted / np.maximum(expected_degree, LEAST_DEGREE))
        self.kappa[nodes] *= np.exp(np.clip(KAPPA_RATE * shortfall, -LONGEST_STEP, LONGEST_STEP))

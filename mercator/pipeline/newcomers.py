"""Placing new nodes in a map from their links, while the old ones stay where they are."""

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.coordinates import Coordinates
from mercator.model.roles import columns, pooled
from mercator.network import Network, role_degrees, role_graph
from mercator.numerics.graphs import Adjacency

CANDIDATES = 16  # for each node in each round; the first is where it stands
FIRST_ROUNDS, LAST_ROUNDS = 4, 8  # for each wave of nodes; for all together
LINKS_AT_ONCE = 100_000
LONGEST_STEP = 0.7  # of ln kappa


def with_newcomers(old: Coordinates, network: Network, rng: np.random.Generator, threads: int) -> Coordinates:
    """The network's first nodes are the old ones. Each new one must have a path to them; old pairs keep their odds."""
    placer = _Placer(old, network, rng, threads)
    while len(wave := placer.next_wave()):
        for done in range(FIRST_ROUNDS):
            placer.improve(wave, fresh=not done)
    for _ in range(LAST_ROUNDS):
        placer.improve(np.arange(old.law.n, network.n_nodes), fresh=False)
    return placer.at


class _Placer:
    def __init__(self, old: Coordinates, network: Network, rng: np.random.Generator, threads: int) -> None:
        self.old, self.network, self.rng, n = old, network, rng, old.law.n
        self.field = old.field(
            Adjacency(np.zeros(old.kappa.size + 1, np.int64), np.zeros(0, np.int32)), "fine", threads
        )
        self.graph, self.degrees = role_graph(network), role_degrees(network)
        per_link = np.median(pooled(old.kappa) / np.maximum(pooled(self.degrees[:n]), 1))
        points = np.concatenate([old.points, old.space.uniform(network.n_nodes - n, rng)])
        kappa = np.concatenate([old.kappa, per_link * self.degrees[n:]])
        self.at = Coordinates(old.law.resized(network.n_nodes), kappa, points, old.nu)
        self.placed = np.arange(network.n_nodes) < n
        ends = np.maximum([self.degrees[:n].sum(axis=0), self.degrees.sum(axis=0)], 1)
        self.old_share = np.flip(ends[0] / ends[1])  # of all ends of links, in the role that each role links to
        self.frontier: Ints | None = None

    def _links(self, nodes: Ints) -> tuple[Ints, Ints, Ints]:
        """For each link of these nodes: its node's place among them, that node's role in it, and its other end."""
        counts, roles = self.degrees[nodes].ravel(), self.degrees.ndim
        rows = (nodes[:, None] * roles + np.arange(roles)).ravel()
        places = np.arange(counts.sum()) + np.repeat(self.graph.indptr[rows] - np.cumsum(counts) + counts, counts)
        owner, role = np.divmod(np.repeat(np.arange(len(rows)), counts), roles)
        return owner, role, self.graph.indices[places]

    def next_wave(self) -> Ints:
        """The nodes that have no place yet, and a neighbour that has one."""
        if self.frontier is None:
            waiting = np.flatnonzero(~self.placed)
            owner, _, other = self._links(waiting)
            self.frontier = np.unique(waiting[owner[self.placed[other]]])
        else:
            other = self._links(self.frontier)[2]
            self.frontier = np.unique(other[~self.placed[other]])
        return self.frontier

    def improve(self, nodes: Ints, fresh: bool) -> None:
        """Move each node to the likeliest of some places near it and near its neighbours, and fit its kappa there."""
        batch = np.cumsum(self.network.degrees[nodes]) // LINKS_AT_ONCE
        for part in np.split(nodes, np.flatnonzero(np.diff(batch)) + 1) if len(nodes) else []:
            links = self._links(part)
            owner, role, other = (column[self.placed[links[2]]] for column in links)
            tries, law = self._tries(part, owner, other, fresh), self.old.law
            strengths = law.strength(self.at.kappa[part])
            flat = self.old.space.for_field(tries.reshape(-1, *tries.shape[2:]), law.n)
            sums = self.field.probe(flat, np.repeat(strengths, CANDIDATES, axis=0))
            cost, degree = pooled(sums[0]).reshape(-1, CANDIDATES), sums[1].reshape(-1, CANDIDATES, *sums.shape[2:])
            theirs = law.strength(columns(self.at.kappa)[other, -1 - role])
            pair_strength = (columns(strengths)[owner, role] + theirs)[:, None]
            odds = law.log_odds(law.space.angle(tries[owner], self.at.points[other][:, None]), pair_strength)
            # The field has counted a link to an old node as absent. It knows nothing of the new ones.
            np.add.at(cost, owner, np.where(other[:, None] < law.n, -odds, np.logaddexp(0, -odds)))
            chosen = np.arange(len(part)), cost.argmin(axis=1)
            shortfall = np.log(np.maximum(self.old_share * self.degrees[part], 1e-9) / np.maximum(degree[chosen], 1e-9))
            self.at.points[part] = tries[chosen]
            self.at.kappa[part] *= np.exp(np.clip(0.7 * shortfall, -LONGEST_STEP, LONGEST_STEP))
        self.placed[nodes] = True

    def _tries(self, nodes: Ints, owner: Ints, other: Ints, fresh: bool) -> Floats:
        law, shape = self.old.law, (len(nodes), CANDIDATES)
        counts = np.bincount(owner, minlength=len(nodes))
        picks = other[
            (np.cumsum(counts) - counts)[:, None] + (self.rng.random((2, *shape)) * counts[:, None]).astype(np.intp)
        ]
        kappa = columns(self.at.kappa)
        theirs = kappa[picks].max(axis=-1)
        beside = np.where(theirs[0] < theirs[1], *picks)  # the weaker says more
        pair_strength = law.strength(kappa[nodes, None].max(axis=-1)) + law.strength(theirs.min(axis=0))
        scale = np.minimum(np.exp(np.minimum(pair_strength / law.beta, 50)) / law.radius, 1) * self.rng.lognormal(
            -1, 0.8, shape
        )
        if not fresh:
            beside[:, : CANDIDATES // 2], scale[:, 0] = nodes[:, None], 0
        vectors = law.space.vectors(self.at.points[beside])
        return law.space.from_vectors(
            vectors + scale[..., None] * self.rng.normal(size=vectors.shape) / law.space.dimension**0.5
        )

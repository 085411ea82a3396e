"""What the navigation stage weighs: routes that arrive, and a map that still ranks each node's neighbours first.

Both are functions of the *shifts*, which are the changes to ln kappa. A *slope* is the gradient of a smoothed goal,
summed over the nodes as targets. Its smoothing is a *temperature*, in the units of the shifts.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Floats, Ints
from mercator.kernels.detours import Detours
from mercator.kernels.precision import Precision
from mercator.kernels.routes import shortest_hops
from mercator.network import Network, one_way

SOURCES_PER_TARGET = 12
FARTHEST_DETOUR = 2.5  # in temperatures: a detour that needs greater shifts does not pull
RANKING_TEMPERATURE = 0.3
LOG_REMOTENESS_RANGE = 40.0  # keeps a farness within float32
TARGETS_FOR_LENGTH = 8


class Routes(NamedTuple):
    """What a sample of routes shows."""

    slope: Floats
    arrived: float
    """The share of them."""
    work: int


class Rankings(NamedTuple):
    """What the rankings of a sample of nodes show."""

    slope: Floats
    loss: float
    """The fall of their mean average precision."""


class Goals:
    """A network whose near nodes have close numbers, with the kappas that routes heed, and the unit vectors.

    In a directed network, a node ranks the others as senders of its links, which is how a route to it ranks them.
    """

    def __init__(self, network: Network, kappa: Floats, positions: Floats, dimension: int, threads: int) -> None:
        self.network = network
        self._radius_per_shift = 2 / dimension
        with np.errstate(divide="ignore"):  # a node that sends no link has no kappa, and is as remote as any can be
            self._log_kappa = np.log(kappa / kappa.mean())
        self._backward = one_way(network, backwards=True)
        vectors = np.ascontiguousarray(positions, np.float32)
        side = None if network.side is None else network.side.astype(np.uint8)
        self._detours = Detours(one_way(network), self._backward, vectors, threads)
        self._precision = Precision(self._backward, vectors, side, threads)
        everyone = np.arange(network.n_nodes, dtype=np.int32)
        _, self._first_precision = self._precision.pulls(self._remoteness(np.zeros(len(kappa))), everyone, 1)

    def routes(self, shifts: Floats, n_targets: int, temperature: float, rng: np.random.Generator) -> Routes:
        """Follow routes from random sources to this many random targets."""
        n = self.network.n_nodes
        targets = np.sort(rng.integers(n, size=n_targets, dtype=np.int32))
        sources = rng.integers(n, size=(n_targets, SOURCES_PER_TARGET), dtype=np.int32)
        in_radii = temperature * self._radius_per_shift
        pulls, arrived, work = self._detours.pulls(
            self._remoteness(shifts), targets, sources, math.exp(FARTHEST_DETOUR * in_radii), 1 / in_radii
        )
        return Routes(pulls * (n / (sources.size * temperature)), arrived, work)

    def rankings(self, shifts: Floats, nodes: Ints) -> Rankings:
        """Rank the nearest of each of these nodes."""
        in_radii = RANKING_TEMPERATURE * self._radius_per_shift
        pulls, precision = self._precision.pulls(self._remoteness(shifts), nodes.astype(np.int32), 1 / in_radii)
        loss = float(np.mean(self._first_precision[nodes] - precision))
        return Rankings(pulls * (self.network.n_nodes / (len(nodes) * RANKING_TEMPERATURE)), loss)

    def path_length(self, rng: np.random.Generator) -> float:
        """The mean length of a shortest path, from a sample."""
        targets = rng.choice(self._backward.indices, TARGETS_FOR_LENGTH).tolist()
        hops = np.concatenate([shortest_hops(*self._backward, target) for target in targets])
        return float(hops[hops >= 0].mean())

    def _remoteness(self, shifts: Floats) -> NDArray[np.float32]:
        """The kernels' measure of a radius, which is exp(r) up to a factor."""
        radii = -self._radius_per_shift * (self._log_kappa + shifts)
        return np.exp(np.clip(radii, -LOG_REMOTENESS_RANGE, LOG_REMOTENESS_RANGE)).astype(np.float32)

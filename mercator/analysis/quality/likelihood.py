"""The likelihood and the expected degrees at coordinates that a user or a plugin gives."""

import numpy as np
from numpy.typing import ArrayLike

from mercator.common.options import positive, thread_count
from mercator.common.types import Floats
from mercator.errors import InputError
from mercator.model import roles
from mercator.model.coordinates import Coordinates
from mercator.model.field import Sums
from mercator.model.kinds import kind_of
from mercator.model.law import Law
from mercator.model.spaces import located
from mercator.network import Network, possible_roles, role_degrees, role_graph


def _sums(
    network: Network, kappa: ArrayLike, theta: ArrayLike, beta: float, mu: float, exact: bool, threads: int | None
) -> Sums:
    hidden, n = np.asarray(kappa, np.float64), network.n_nodes
    possible = possible_roles(network) > 0
    if network.side is not None and hidden.shape == (n,):
        hidden = roles.by_side(hidden, network.side)
    if n == 0 or hidden.shape != possible.shape or np.shape(theta)[:1] != (n,):
        pairs = ", which for kappa is a pair: out and in" * (kind_of(network).directed)
        raise InputError(f"kappa and theta must each have one value for each of the network's {n} nodes{pairs}")
    needed = role_degrees(network) > 0 if possible.ndim == 2 else possible  # a role without links may have zero
    if not (np.isfinite(hidden).all() and hidden.min() >= 0 and hidden[needed].all()):
        raise InputError("kappa must be positive and finite")
    space, points = located(theta, n)
    law = Law(space, n, positive("beta", beta), positive("mu", mu))
    return Coordinates(law, hidden * possible, points).sums(role_graph(network), exact, thread_count(threads))


def log_likelihood(
    network: Network,
    kappa: ArrayLike,
    theta: ArrayLike,
    beta: float,
    mu: float,
    *,
    exact: bool = False,
    threads: int | None = None,
) -> float:
    """``ln L``: the log-probability that the model draws exactly this network from these coordinates.

    On a sphere, give the positions as `theta`. For a directed network `kappa` has two columns, out and in, and the
    two directions of a pair count as independent.

    By default this takes near-linear time and errs by less than 0.1%. With `exact` it sums all pairs.

    Examples
    --------
    >>> pair = Network("ab", [(0, 1)])
    >>> round(log_likelihood(pair, [1, 1], [0, np.pi], beta=2, mu=1), 4)  # ln(1/2)
    -0.6931
    """
    return -float(_sums(network, kappa, theta, beta, mu, exact, threads).cost.sum())


def expected_degrees(
    network: Network,
    kappa: ArrayLike,
    theta: ArrayLike,
    beta: float,
    mu: float,
    *,
    exact: bool = False,
    threads: int | None = None,
) -> Floats:
    """Each node's expected degree at these coordinates, in the shape of `kappa`.

    The arguments are those of `log_likelihood`."""
    degrees = _sums(network, kappa, theta, beta, mu, exact, threads).degree.copy()
    return degrees if np.ndim(kappa) == 2 else roles.pooled(degrees)

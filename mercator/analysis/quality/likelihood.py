"""The likelihood and the expected degrees at coordinates that a user or a plugin gives."""

import numpy as np
from numpy.typing import ArrayLike

from mercator.common.options import positive, thread_count
from mercator.common.types import Floats
from mercator.errors import InputError
from mercator.model import roles
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import kind_of
from mercator.model.law import Law
from mercator.model.spaces import located
from mercator.network import Network, possible_roles, role_degrees, role_graph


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

    Parameters
    ----------
    network : the Network. If it is directed, the two directions of a pair count as independent.
    kappa : each node's hidden degree. For a directed network it has two columns, out and in.
    theta : each node's angle; or on a sphere, its position.
    beta, mu : the model's parameters.
    exact : sum over all pairs. The default takes near-linear time, and errs by less than 0.1%.
    threads : the most threads to use; by default, all.

    Examples
    --------
    >>> pair = Network("ab", [(0, 1)])
    >>> round(log_likelihood(pair, [1, 1], [0, np.pi], beta=2, mu=1), 4)  # ln(1/2)
    -0.6931
    """
    coordinates = _checked_coordinates(network, kappa, theta, beta, mu)
    sums = coordinates.sums(role_graph(network), exact, thread_count(threads))
    return -float(sums.cost.sum())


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

    The parameters are those of `log_likelihood`.
    """
    coordinates = _checked_coordinates(network, kappa, theta, beta, mu)
    degrees = coordinates.sums(role_graph(network), exact, thread_count(threads)).degree.copy()
    return degrees if np.ndim(kappa) == 2 else roles.pooled(degrees)


def _checked_coordinates(network: Network, kappa: ArrayLike, theta: ArrayLike, beta: float, mu: float) -> Coordinates:
    """The caller's values as Coordinates, once they are known to suit the network."""
    n = network.n_nodes
    hidden_degrees = np.asarray(kappa, np.float64)
    if network.side is not None and hidden_degrees.shape == (n,):
        hidden_degrees = roles.by_side(hidden_degrees, network.side)

    possible = possible_roles(network)
    if n == 0 or hidden_degrees.shape != possible.shape or np.shape(theta)[:1] != (n,):
        message = f"kappa and theta must each have one value for each of the network's {n} nodes"
        if kind_of(network).directed:
            message += ", which for kappa is a pair: out and in"
        raise InputError(message)

    # Of two roles, one in which a node has no links may have a kappa of zero.
    must_be_positive = hidden_degrees[role_degrees(network) > 0] if kind_of(network).two_roles else hidden_degrees
    if not np.isfinite(hidden_degrees).all() or hidden_degrees.min() < 0 or np.any(must_be_positive == 0):
        raise InputError("kappa must be positive and finite")

    space, points = located(theta, n)
    law = Law(space, n, positive("beta", beta), positive("mu", mu))
    return Coordinates(law, hidden_degrees * possible, points)

"""The likelihood and the expected degrees of a map, on the far-field sum."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mercator import model
from mercator._types import Floats, Ints
from mercator.errors import InputError
from mercator.kernels.field import Field
from mercator.network import Network
from mercator.options import positive, thread_count

Accuracy = Literal["coarse", "fine", "exact"]

EXACT_UP_TO = 30_000  # nodes: a sum over all pairs then takes about a second

# The arguments of `Field`; docs/method.md gives the error of each.
ACCURACIES: dict[Accuracy, dict[str, float]] = {
    "coarse": {"opening": 2.5, "tolerance": 0.02, "care": 0.0},
    "fine": {"opening": 4.0, "tolerance": 0.005, "care": 0.15},
    "exact": {"opening": 1e18, "tolerance": 1.0, "care": 0.0},
}


class Sums(NamedTuple):
    """The rows of `Field.sums`."""

    cost: Floats
    degree: Floats
    curvature: Floats
    slope: Floats
    terms: Floats


def make_field(
    indptr: Ints, indices: Ints, x: Floats, strengths: Floats, beta: float, accuracy: Accuracy, threads: int
) -> Field:
    """The far-field tree for a graph at positions `x`."""
    return Field(indptr, indices, x, strengths, beta, threads=threads, **ACCURACIES[accuracy])


def sums_at(
    network: Network, kappa: ArrayLike, theta: ArrayLike, beta: float, mu: float, exact: bool, threads: int | None
) -> Sums:
    """The sums for coordinates that a user gave, which are checked first."""
    hidden, angles, n = np.asarray(kappa, np.float64), np.asarray(theta, np.float64), network.n_nodes
    if n == 0 or hidden.shape != (n,) or angles.shape != (n,):
        raise InputError(f"kappa and theta must each have one value for each of the network's {n} nodes")
    if not (np.isfinite(angles).all() and np.isfinite(hidden).all() and (hidden > 0).all()):
        raise InputError("kappa must be positive and finite, and theta finite")
    strengths = model.strength(hidden, positive("beta", beta), positive("mu", mu))
    accuracy: Accuracy = "exact" if exact else "fine"
    x = model.positions(angles, n)
    return Sums(
        *make_field(network.indptr, network.indices, x, strengths, beta, accuracy, thread_count(threads)).sums()
    )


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

    By default this takes near-linear time and errs by less than 0.1%. With `exact` it sums all pairs.

    Examples
    --------
    >>> pair = Network("ab", [(0, 1)])
    >>> round(log_likelihood(pair, [1, 1], [0, np.pi], beta=2, mu=1), 4)  # ln(1/2)
    -0.6931
    """
    return -float(sums_at(network, kappa, theta, beta, mu, exact, threads).cost.sum())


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
    """Each node's expected degree at these coordinates. The arguments are those of `log_likelihood`."""
    return sums_at(network, kappa, theta, beta, mu, exact, threads).degree.copy()

"""`generate`: a network drawn from the model, with its true coordinates."""

import numpy as np
from numpy.typing import ArrayLike

from mercator._version import VERSION
from mercator.analysis.sample import sample
from mercator.common.options import chosen_seed, positive, valid_beta, whole
from mercator.common.types import Floats
from mercator.derived import embedding_at
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.model import roles, uniform
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import Kind, kind_named
from mercator.model.spaces import space_for
from mercator.network import MAX_NODES, Network


def generate(
    n_nodes: int | None = None,
    *,
    mean_degree: float = 10.0,
    gamma: float = 2.5,
    beta: float | None = None,
    kappa: ArrayLike | None = None,
    dimension: int = 1,
    kind: str = "undirected",
    nu: float = 0.0,
    seed: int | None = None,
    threads: int | None = None,
) -> tuple[Network, Embedding]:
    """Draw a network at uniform places. Returns it with its true coordinates; it need not be connected.

    Parameters
    ----------
    n_nodes, mean_degree, gamma : draw the hidden degrees from a power law with its natural cut-off.
    kappa : use these hidden degrees instead. Two columns are kappa_out and kappa_in.
    beta : any value from 0.01 to 100, and twice the dimension by default. Mu is set so that the expected mean
        degree is the mean of kappa.
    dimension : of the sphere, from 1 to 10.
    kind : "undirected"; "directed", with `mean_degree` links out and as many in; or "bipartite", with equal sides.
    nu : in a directed network, how strongly a link goes with its reverse, from -1 to 1.

    Examples
    --------
    >>> network, truth = generate(500, mean_degree=8, beta=0.8, seed=1)
    >>> network.n_nodes, truth.beta
    (500, 0.8)
    """
    seed, space = chosen_seed(seed), space_for(dimension)
    beta = valid_beta(2 * dimension if beta is None else beta)
    rng = np.random.default_rng(seed)
    count = kind_named(kind).links_per_pair
    drawn = (_power_law(n_nodes, mean_degree, gamma, rng) for _ in range(count))
    hidden = _for_kind(np.column_stack(list(drawn)) if kappa is None else _given(kappa, n_nodes), kind_named(kind))
    n, group = len(hidden), uniform.classes(hidden)[0]
    if (mean := hidden[hidden > 0].mean()) >= np.count_nonzero(roles.columns(hidden), axis=0).mean() - 1:
        raise InputError(f"a mean degree of {mean:g} is too high for {n} nodes")
    at = Coordinates(uniform.numeric_law(space, n, beta, group), hidden, space.uniform(n, rng), nu)
    truth = embedding_at(range(n), at, method="planted", seed=seed, version=VERSION)
    truth.network = sample(truth, seed=seed, threads=threads)
    return truth.network, truth


def _power_law(n_nodes: int | None, mean_degree: float, gamma: float, rng: np.random.Generator) -> Floats:
    n = whole("n_nodes", n_nodes, 2, MAX_NODES)
    if positive("gamma", gamma) < 1.1:
        raise InputError(f"gamma must be at least 1.1, not {gamma!r}")
    kappa = (1 - rng.random(n) * (1 - 1 / n)) ** (1 / (1 - gamma))
    return kappa * (positive("mean_degree", mean_degree) / kappa.mean())


def _given(kappa: ArrayLike, n_nodes: int | None) -> Floats:
    try:
        hidden = np.array(kappa, np.float64)
    except (TypeError, ValueError):
        hidden = np.empty(0)
    if hidden.ndim not in (1, 2) or len(hidden) < 2 or not np.all((hidden >= 0) & np.isfinite(hidden)):
        raise InputError("kappa must be a list of two or more positive numbers")
    if n_nodes not in (None, len(hidden)):
        raise InputError(f"kappa has {len(hidden)} values, and n_nodes is {n_nodes}")
    return roles.columns(hidden)


def _for_kind(table: Floats, kind: Kind) -> Floats:
    """From one column or two to the hidden degrees of this kind. One column is split in halves to make two sides."""
    n, width = table.shape
    if width == 1 and kind.two_roles:
        table = table[:, [0, 0]] if kind.directed else roles.by_side(table[:, 0], 2 * np.arange(n) // n)
    played, count = table > 0, 1 + (kind.two_roles)
    if table.shape[1] != count or np.any(played.sum(axis=1) != 1 + (kind.directed)) or not played.any(axis=0).all():
        raise InputError(
            "kappa must be a list of positive numbers; or two such columns in a directed network; "
            "or in a bipartite one, two columns in which each node has zero for the other side"
        )
    return table[:, 0] if count == 1 else roles.balanced(table)

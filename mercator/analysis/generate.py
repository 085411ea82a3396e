"""`generate`: a network drawn from the model, with its true coordinates."""

import numpy as np
from numpy.typing import ArrayLike

from mercator._version import VERSION
from mercator.analysis.sample import sample
from mercator.common.journal import warn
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
from mercator.weighting.weight_law import planted_weight_law

MEAN_DEGREE = 10.0
GAMMA = 2.5
LEAST_GAMMA = 1.1  # the cut-off, N ** (1 / (gamma - 1)), diverges at 1


def generate(
    n_nodes: int | None = None,
    *,
    mean_degree: float = MEAN_DEGREE,
    gamma: float = GAMMA,
    beta: float | None = None,
    kappa: ArrayLike | None = None,
    dimension: int = 1,
    kind: str = "undirected",
    nu: float = 0.0,
    weighted: bool = False,
    seed: int | None = None,
    threads: int | None = None,
) -> tuple[Network, Embedding]:
    """Draw a network at uniform places. Returns it with its true coordinates; it need not be connected.

    Parameters
    ----------
    n_nodes, mean_degree, gamma : draw the hidden degrees from a power law with its natural cut-off.
    kappa : use these hidden degrees instead, with no `mean_degree` or `gamma`. Two columns are kappa_out and kappa_in,
        and are scaled to have one sum.
    beta : any value from 0.01 to 100, and twice the dimension by default. Mu is set so that the expected mean
        degree is the mean of kappa.
    dimension : of the sphere, from 1 to 10.
    kind : "undirected"; "directed", with `mean_degree` links out and as many in; or "bipartite", with equal sides.
    nu : in a directed network, how strongly a link goes with its reverse, from -1 to 1.
    weighted : give each link a weight: the pair's reach over its distance, times log-normal noise.
    seed : for the coordinates and the links. By default one is drawn, and kept in the coordinates' ``seed``.
    threads : the most threads to use; by default, all.

    Examples
    --------
    >>> network, truth = generate(500, mean_degree=8, beta=0.8, seed=1)
    >>> network.n_nodes, truth.beta
    (500, 0.8)
    """
    seed = chosen_seed(seed)
    rng = np.random.default_rng(seed)
    space = space_for(dimension)
    beta = valid_beta(2 * dimension if beta is None else beta)
    network_kind = kind_named(kind)
    if nu != 0 and not network_kind.directed:
        raise InputError('`nu=` couples the two directions of a link, so it needs `kind="directed"`')

    if kappa is None:
        n_columns = 2 if network_kind.directed else 1
        table = np.column_stack([_power_law(n_nodes, mean_degree, gamma, rng) for _ in range(n_columns)])
    else:
        table = _checked_kappa(kappa, n_nodes)
        _warn_of_unused_power_law(mean_degree, gamma)
    hidden_degrees = _for_kind(table, network_kind)
    _check_room_for_links(hidden_degrees)

    n = len(hidden_degrees)
    degree_classes = uniform.classes(hidden_degrees)[0]
    law = uniform.numeric_law(space, n, beta, degree_classes)
    coordinates = Coordinates(law, hidden_degrees, space.uniform(n, rng), nu)
    truth = embedding_at(range(n), coordinates, method="planted", seed=seed, version=VERSION)
    if weighted not in (True, False):
        raise InputError(f"weighted must be True or False, not {weighted!r}")
    if weighted:
        truth.weight_law = planted_weight_law(coordinates)
    truth.network = sample(truth, seed=seed, threads=threads)
    return truth.network, truth


def _power_law(n_nodes: int | None, mean_degree: float, gamma: float, rng: np.random.Generator) -> Floats:
    """Hidden degrees with this mean, from a power law that is cut off where it expects one node beyond."""
    n = whole("n_nodes", n_nodes, 2, MAX_NODES)
    if positive("gamma", gamma) < LEAST_GAMMA:
        raise InputError(f"`gamma=` must be at least {LEAST_GAMMA}, not {gamma!r}")
    share_above = 1 - rng.random(n) * (1 - 1 / n)
    kappa = share_above ** (1 / (1 - gamma))
    return kappa * (positive("mean_degree", mean_degree) / kappa.mean())


def _checked_kappa(kappa: ArrayLike, n_nodes: int | None) -> Floats:
    """The caller's hidden degrees, as a table with a row for each node."""
    unusable = InputError("`kappa=` must be a list of two or more positive numbers")
    try:
        values = np.array(kappa, np.float64)
    except (TypeError, ValueError):
        raise unusable from None
    if values.ndim not in (1, 2) or len(values) < 2:
        raise unusable
    if not np.isfinite(values).all() or np.any(values < 0):
        raise unusable
    if n_nodes is not None and n_nodes != len(values):
        raise InputError(f"`kappa=` has {len(values)} values, and `n_nodes=` is {n_nodes}")
    return roles.columns(values)


def _warn_of_unused_power_law(mean_degree: float, gamma: float) -> None:
    if mean_degree != MEAN_DEGREE:
        warn("`mean_degree=` has no effect, since `kappa=` gives the hidden degrees and with them their mean")
    if gamma != GAMMA:
        warn("`gamma=` has no effect, since `kappa=` gives the hidden degrees in place of a power law")


def _for_kind(table: Floats, kind: Kind) -> Floats:
    """The hidden degrees of this kind of network, from a table of one column or two.

    A single column serves both roles in a directed network. In a bipartite one, its first half is side 0.
    """
    n, n_columns = table.shape
    if n_columns == 1 and kind.directed:
        table = table[:, [0, 0]]
    elif n_columns == 1 and kind.sided:
        side = 2 * np.arange(n) // n
        table = roles.by_side(table[:, 0], side)
    if not _suits(table, kind):
        raise InputError(
            "`kappa=` must be a list of positive numbers; or two such columns in a directed network; "
            "or in a bipartite one, two columns in which each node has zero for the other side"
        )
    return roles.balanced(table) if kind.two_roles else table[:, 0]


def _suits(table: Floats, kind: Kind) -> bool:
    """Whether the table has a column for each role of this kind, and a positive kappa just where a node has a role."""
    n_roles = 2 if kind.two_roles else 1
    if table.shape[1] != n_roles:
        return False
    has_role = table > 0
    if not kind.sided:
        return bool(has_role.all())
    each_on_one_side = np.all(has_role[:, 0] != has_role[:, 1])
    both_sides_used = has_role.any(axis=0).all()
    return bool(each_on_one_side and both_sides_used)


def _check_room_for_links(hidden_degrees: Floats) -> None:
    """Refuse a mean degree that needs more partners than a node can have."""
    mean_degree = hidden_degrees[hidden_degrees > 0].mean()
    nodes_in_a_role = np.count_nonzero(roles.columns(hidden_degrees), axis=0).mean()
    if mean_degree >= nodes_in_a_role - 1:
        raise InputError(f"a mean degree of {mean_degree:g} is too high for {len(hidden_degrees)} nodes")

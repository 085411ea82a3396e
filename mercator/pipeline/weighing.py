"""Preparing a network for a weighted map, and finding out how much its weights say about distance."""

import math

import numpy as np

from mercator.common.journal import warn
from mercator.common.types import Floats
from mercator.errors import InputError
from mercator.kernels.graph import shared_neighbours
from mercator.model.coordinates import Coordinates
from mercator.network import Network
from mercator.weighting.grades import ranks_of

SAMPLE = 20_000  # links
TRUSTED = (0.2, 0.35)  # the trust rises from 0 to 1 between these correlations,
CHANCE = 2.0  # and is 0 for one within so many standard errors of zero
LITTLE_TRUST = 0.5


def checked_weighted(weighted: object) -> bool | str:
    """The option `weighted`."""
    if isinstance(weighted, bool | np.bool_):
        return bool(weighted)
    if isinstance(weighted, str) and weighted == "distance":
        return weighted
    raise InputError(f'weighted must be True, False or "distance", not {weighted!r}; `weights=` names a column')


def require_weights(network: Network) -> None:
    if network.weights is None or np.isnan(network.weights).all():
        raise InputError("`weighted=` needs weights, and the network has none that differ; see `weights=`")


def trust_in(ranks: Floats, network: Network, first_map: Coordinates, threads: int) -> float:
    """How far the weights are to count, from 0 to 1, by how well they agree with what the links alone say.

    Two signs show that a link is short: its ends are near in the first map, and they share many neighbours. The
    weights are correlated with each, apart from what the degrees explain, and the higher correlation counts.
    """
    known = np.flatnonzero(~np.isnan(ranks))
    known = known[:: math.ceil(max(len(known), 1) / SAMPLE)]
    if len(known) <= (CHANCE / TRUSTED[1]) ** 2:
        return 0.0
    i, j = network.links[known].T
    degrees = np.log(np.sort([network.degrees[i], network.degrees[j]], axis=0))
    entry_keys = np.repeat(np.arange(network.n_nodes), network.degrees) * network.n_nodes + network.indices
    entries = np.searchsorted(entry_keys, i.astype(np.int64) * network.n_nodes + j)
    signs = [
        -ranks_of(first_map.space.angle(first_map.points[i], first_map.points[j])),
        np.log1p(shared_neighbours(network.indptr, network.indices, threads)[entries], dtype=np.float64),
    ]
    correlation = max(_partial_correlation(ranks[known], sign, degrees) for sign in signs)
    if correlation < CHANCE / math.sqrt(len(known)):
        return 0.0
    return round(float(np.interp(correlation, TRUSTED, (0, 1))), 2)


def _partial_correlation(first: Floats, second: Floats, controls: Floats) -> float:
    """The correlation of what a regression on the rows of `controls` leaves of each."""
    rows = np.vstack([first, second, controls])
    rows -= rows.mean(axis=1, keepdims=True)
    covariance = np.einsum("in,jn->ij", rows, rows) / len(first)
    precision = np.linalg.inv(covariance + 1e-9 * np.eye(len(rows)))
    return float(-precision[0, 1] / math.sqrt(precision[0, 0] * precision[1, 1]))


def warn_about_trust(trust: float, weighted: bool | str) -> None:
    """Say so if the weights had little or no part in the map."""
    if trust >= LITTLE_TRUST:
        return
    part = "the positions come from the links alone" if trust == 0 else f"they count only {trust:.0%} in the positions"
    other_way = (
        "heavier means nearer, use `weighted=True`"
        if weighted == "distance"
        else 'lighter means nearer, use `weighted="distance"`'
    )
    warn(f"the weights say little about distance, so {part}; if {other_way}")

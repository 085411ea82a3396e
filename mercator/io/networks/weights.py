"""Thinning a weighted network to its strong links, and what to say about one that is not thinned."""

import bisect
import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mercator.common.journal import note, warn
from mercator.common.types import Floats
from mercator.errors import InputError
from mercator.kernels.graph import component_roots
from mercator.model.kinds import kind_of
from mercator.network import Network, possible_links, with_links

CONNECTED_SHARE = 0.98  # of the nodes of the largest component, that backbone="auto" keeps in one piece
DENSE, FEWEST_DENSE = 0.3, 9  # a share of all pairs; a mean degree


def thinning_of(backbone: Any, threshold: Any) -> dict[str, Any]:
    """The two options, checked, and without those that are unset."""

    def is_real(value: Any) -> bool:
        return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)

    if backbone is not None and not (
        0 < backbone <= 1 if is_real(backbone) else isinstance(backbone, str) and backbone == "auto"
    ):
        raise InputError(f'backbone must be a level above 0 and at most 1, such as 0.05, or "auto"; not {backbone!r}')
    if threshold is not None and not (is_real(threshold) and threshold >= 0):
        raise InputError(f"threshold must be a weight of 0 or more, not {threshold!r}")
    given = {"threshold": threshold, "backbone": backbone}
    return {key: value if value == "auto" else float(value) for key, value in given.items() if value is not None}


def thinned(network: Network, thinning: dict[str, Any]) -> Network:
    """The same nodes, with the links above the threshold that the disparity filter then keeps."""
    if not thinning:
        return network
    if network.weights is None:
        raise InputError(
            f"`{next(iter(thinning))}=` needs weights, and the network has none that differ; see `weights=`"
        )
    if negative := int(np.sum(network.weights < 0)):
        warn(f"{negative:,} links of negative weight are left out")
    kept, done = (network.weights > 0) & (network.weights >= thinning.get("threshold", 0)), dict(thinning)
    if "backbone" in thinning and kept.any():
        levels = np.full(network.n_links, np.inf)
        ends = (
            network.links * 2 + [0, 1] if kind_of(network).directed else network.links
        )  # each role has its own weight
        levels[kept] = _significance(ends[kept], network.weights[kept])
        done["backbone"] = _sparsest_level(network, levels) if thinning["backbone"] == "auto" else thinning["backbone"]
        kept = levels < done["backbone"]
    told = " and ".join(f"{key} {value:.4g}" for key, value in done.items() if value != "auto") or "the filter"
    if not kept.any():
        raise InputError(
            f"no link is left by {told}; the weights run from {network.weights.min():g} to {network.weights.max():g}"
        )
    note(f"{told} kept {kept.sum():,} of {network.n_links:,} links")
    result = with_links(network, network.links[kept], network.weights[kept])
    result.path, result.attributes, result.thinning = (
        network.path,
        network.attributes,
        {"of_links": network.n_links} | network.thinning | done,
    )
    result.ignored = {what: count for what, count in network.ignored.items() if "weights" not in what}
    return result


def _significance(links: NDArray[np.int32], weights: Floats) -> Floats:
    """The chance of so large a share of a node's weight, were it split at random: the lesser from the two ends."""
    degrees, totals = np.bincount(links.ravel()), np.bincount(links.ravel(), np.repeat(weights, 2))
    return np.minimum(*(np.maximum(1 - weights / totals[end], 0) ** (degrees[end] - 1) for end in links.T))


def _sparsest_level(network: Network, levels: Floats) -> float:
    def largest(level: float) -> int:
        return int(np.bincount(component_roots(network.links[levels <= level], network.n_nodes)).max())

    steps = np.unique(levels[np.isfinite(levels)])
    place = bisect.bisect_left(steps, CONNECTED_SHARE * largest(1), key=largest)
    return float(np.mean(np.r_[steps, 1.001][place : place + 2]))


def warn_about_weights(network: Network, unused: bool = False) -> None:
    """Point out weights that make the links misleading; and, if they are `unused` by a map, any at all."""
    if network.weights is None or network.thinning:
        return
    options = '`backbone="auto"` or `threshold=` keeps only the strong links'
    counts = {"negative": int(np.sum(network.weights < 0)), "zero": int(np.sum(network.weights == 0))}
    if any(counts.values()):
        told = " and ".join(f"{count:,} of {kind} weight" for kind, count in counts.items() if count)
        warn(f"the links include {told}, which count as any other; `threshold=0` leaves them out")
    if is_dense(network):
        warn(
            "the network is weighted and so dense that its links alone say little, "
            f"and a map does not use weights; {options}"
        )
    elif unused:
        warn(f"the map does not use the weights of the links; {options}")


def is_dense(network: Network) -> bool:
    """Whether much of all pairs are linked."""
    return 2 * network.n_links >= FEWEST_DENSE * network.n_nodes and network.n_links > DENSE * possible_links(network)

"""Thinning a weighted network to its strong links, and what to say about one that is not thinned."""

import bisect
import dataclasses
import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mercator.common.journal import note, warn
from mercator.common.types import Floats, Ints
from mercator.errors import InputError
from mercator.fingerprint import fingerprint
from mercator.kernels.graph import component_roots
from mercator.model.kinds import kind_of
from mercator.network import Network, possible_links, with_links
from mercator.numerics.graphs import spanning_forest
from mercator.provenance import Cut

CONNECTED_SHARE = 0.98  # of the nodes of the largest component, that backbone="auto" keeps in one piece
FAILED_SHARE = 0.9  # backbone="auto" has failed if it keeps more than this share of the links
SUGGESTED_LEVELS = (0.05, 0.3)  # whose effects are then reported
NEAREST = {"heaviest": 1, "lightest": -1}  # the rules of a weighted map, and the sign that makes a weight a nearness
FULL, NEARER_SHARE = 0.65, 0.55  # of all pairs: where more are linked, a weighted map keeps so many,
NEAREST_OF_NODE = 3  # and each node's nearest links
FEW_ABSENT = 0.05  # of all pairs, as when rounding turns small correlations into zeros
DENSE = 0.3  # a network is dense if this share of all pairs are linked,
FEWEST_DENSE = 9  # and its mean degree is at least this


def thinning_of(backbone: Any, threshold: Any) -> dict[str, Any]:
    """The two options, checked, in the order in which they act, and without those that are unset."""
    thinning: dict[str, Any] = {}
    if threshold is not None:
        if not (_is_real(threshold) and threshold >= 0):
            raise InputError(f"threshold must be a weight of 0 or more, not {threshold!r}")
        thinning["threshold"] = float(threshold)
    if isinstance(backbone, str) and backbone == "auto":
        thinning["backbone"] = "auto"
    elif backbone is not None:
        if not (_is_real(backbone) and 0 < backbone <= 1):
            raise InputError(
                f'backbone must be a level above 0 and at most 1, such as 0.05, or "auto"; not {backbone!r}'
            )
        thinning["backbone"] = float(backbone)
    return thinning


def _is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)


def thinned(network: Network, thinning: Iterable[tuple[str, Any]]) -> Network:
    """The same nodes, with the links that these rules keep in turn. Each is one of `RULES`, and a level."""
    thinning = list(thinning)
    if not thinning:
        return network
    weights = network.weights
    if weights is None:
        raise InputError(f"`{thinning[0][0]}=` needs weights, and the network has none that differ; see `weights=`")
    kept, cuts = np.ones(network.n_links, bool), []
    if thinning[0][0] not in NEAREST:
        if negative := int(np.sum(weights < 0)):
            warn(f"{negative:,} links of negative weight are left out")
        if unknown := int(np.isnan(weights).sum()):
            warn(f"{unknown:,} links of unknown weight are left out")
        kept = weights > 0
    for rule, level in thinning:
        if rule == "threshold":
            kept &= weights >= level
        elif not kept.any():
            break
        elif rule == "backbone":
            kept, level = _backbone(network, weights, kept, level)
        else:
            sign = NEAREST[rule]
            nearness = sign * weights[kept]
            if level == "auto":
                level = sign * _least_nearness(nearness, possible_links(network))
            kept[kept] = _nearest(with_links(network, network.links[kept]), nearness, sign * level)
        cuts.append(Cut(rule, level))
    rules = " and ".join(f"{rule} {level:.4g}" for rule, level in cuts) or "the filter"
    if not kept.any():
        raise InputError(f"no link is left by {rules}; {_range_of(weights)}")
    note(f"{rules} kept {kept.sum():,} of {network.n_links:,} links")

    result, earlier = with_links(network, network.links[kept], weights[kept]), network._provenance
    result._inherit(network)
    result._weak_links = np.r_[network._weak_links, network.links[~kept]]
    result._provenance = dataclasses.replace(
        earlier, thinning=(*earlier.thinning, *cuts), unthinned=earlier.unthinned or fingerprint(network)
    )
    result.thinning = {"of_links": network.n_links} | network.thinning | dict(cuts)
    result.ignored = {what: count for what, count in network.ignored.items() if "weights" not in what}
    return result


def thinned_if_full(network: Network, weighted: bool | str) -> Network:
    """The network for a weighted map. Where nearly all pairs are linked, the farther half of them count as absent."""
    rule, opposite_rule = ("lightest", "heaviest") if weighted == "distance" else ("heaviest", "lightest")
    if opposite_rule in network.thinning:
        raise InputError(
            f"the network was thinned to its {opposite_rule} links for an earlier map, and this map needs the {rule}; "
            "make it from the whole input, without `inf_coord=`"
        )
    if rule in network.thinning:
        return network
    is_full = network.n_links > FULL * possible_links(network)
    if weighted == "distance":
        _warn_about_distances(network, is_full)
    result = thinned(network, [(rule, "auto")]) if is_full else network
    if weighted != "distance":
        _warn_about_signs(result, absent_pairs=possible_links(network) - network.n_links)
    return result


def _warn_about_distances(network: Network, is_full: bool) -> None:
    """Thinning takes heavy for strong, and a matrix takes zero for absent. With distances, both lose the nearest."""
    if "backbone" in network.thinning or network.thinning.get("threshold", 0) > 0:
        warn(
            "a threshold or a backbone keeps the heaviest links, which are the farthest if the weights are distances; "
            "leave out `threshold=` and `backbone=`"
        )
    elif is_full and (absent_pairs := possible_links(network) - network.n_links):
        warn(
            f"{absent_pairs:,} pairs have no link, and count as far apart. A zero in a matrix is no link: "
            "if it means a distance of zero, add a constant to all entries"
        )


def _warn_about_signs(network: Network, absent_pairs: int) -> None:
    """Where zero means no relation, a pair of negative weight belongs beyond the pairs that have no link."""
    assert network.weights is not None
    negative = int(np.sum(network.weights < 0))
    if negative and np.any(network.weights > 0) and absent_pairs > FEW_ABSENT * possible_links(network):
        warn(
            f"{negative:,} links of negative weight count as nearer than the {absent_pairs:,} pairs with no link, "
            "such as the zeros of a matrix; if negative means opposed, `threshold=0` leaves them out"
        )


def _nearest(network: Network, nearness: Floats, least: float) -> NDArray[np.bool_]:
    """Which links have at least this nearness, or are the nearest few of a node, or are needed to connect the nodes."""
    # Ties are broken at random. In the order of the links, they would make hubs of the first nodes.
    tie_breaks = np.random.default_rng(0).random(network.n_links)
    nearest_first = np.lexsort((tie_breaks, -nearness))  # an unknown weight comes last
    ends = network.links[nearest_first].ravel()
    by_node = np.argsort(ends, kind="stable")
    place_at_node = np.arange(len(ends)) - np.searchsorted(ends[by_node], ends[by_node])
    kept = nearness >= least
    kept[nearest_first[by_node[place_at_node < NEAREST_OF_NODE] // 2]] = True
    return kept | spanning_forest(network.links, network.n_nodes, nearest_first)


def _least_nearness(nearness: Floats, n_pairs: int) -> float:
    """The nearness that about `NEARER_SHARE` of all pairs reach. Ties are not split, and stay within `FULL`."""
    values, counts = np.unique(nearness[~np.isnan(nearness)], return_counts=True)
    if not len(values):
        return 0.0
    shares = np.cumsum(counts[::-1])[::-1] / n_pairs
    misses = np.where(shares <= FULL, np.abs(shares - NEARER_SHARE), np.inf)
    return float(values[misses.argmin()] if np.isfinite(misses).any() else values[-1])


def _range_of(weights: Floats) -> str:
    known = weights[~np.isnan(weights)]
    if not len(known):
        return "no weight is known"
    return f"the weights run from {known.min():g} to {known.max():g}"


def _backbone(network: Network, weights: Floats, among: NDArray[np.bool_], level: Any) -> tuple[np.ndarray, float]:
    """Which of the links that `among` marks pass the disparity filter; and its level, which may have been "auto"."""
    ends: Ints = network.links
    if kind_of(network).directed:
        ends = 2 * ends + np.array([0, 1])  # a node's outgoing and incoming weights are split apart
    levels = np.full(network.n_links, np.inf)
    levels[among] = _significance(ends[among], weights[among])
    if level == "auto":
        level = _sparsest_level(network, levels)
        _warn_if_barely_thinned(network, levels, level)
    return levels < level, level


def _significance(links: Ints, weights: Floats) -> Floats:
    """The chance of so large a share of a node's weight, were it split at random: the lesser from the two ends."""
    degrees, totals = np.bincount(links.ravel()), np.bincount(links.ravel(), np.repeat(weights, 2))
    return np.minimum(*(np.maximum(1 - weights / totals[end], 0) ** (degrees[end] - 1) for end in links.T))


def _sparsest_level(network: Network, levels: Floats) -> float:
    """The lowest level whose links keep nearly all of the largest component in one piece."""

    def largest(level: float) -> int:
        return _largest_component(network, levels <= level)

    steps = np.unique(levels[np.isfinite(levels)])
    place = bisect.bisect_left(steps, CONNECTED_SHARE * largest(1), key=largest)
    last_kept_and_first_dropped = np.r_[steps, 1.001][place : place + 2]
    return float(np.mean(last_kept_and_first_dropped))


def _largest_component(network: Network, kept: NDArray[np.bool_]) -> int:
    """The number of nodes in the largest piece that the `kept` links hold together."""
    return int(np.bincount(component_roots(network.links[kept], network.n_nodes)).max())


def _warn_if_barely_thinned(network: Network, levels: Floats, level: float) -> None:
    """Say that the automatic level keeps nearly all links, and what fixed levels would keep."""
    candidates = np.isfinite(levels)
    kept = levels < level
    if kept.sum() <= FAILED_SHARE * candidates.sum():
        return
    n_connected = _largest_component(network, candidates)
    n_lost = n_connected - _largest_component(network, kept)
    loss = f", and still cuts off {n_lost:,} of {n_connected:,} nodes" if n_lost else ""
    choices = [
        f"`backbone={fixed}` keeps {np.sum(levels < fixed):,} links, "
        f"with {_largest_component(network, levels < fixed):,} nodes connected"
        for fixed in SUGGESTED_LEVELS
        if np.any(levels < fixed)
    ]
    choices.append("`threshold=` keeps the heaviest links")
    warn(
        f'`backbone="auto"` failed to thin the network: it keeps {kept.sum():,} of {candidates.sum():,} links{loss}. '
        f"To keep {CONNECTED_SHARE:.0%} of the nodes connected it needs the level {level:.4g}, since many nodes hang "
        f"on links that are not significant. Map the network whole, or give up such nodes: {'; '.join(choices)}"
    )


def warn_about_weights(network: Network, unused: bool = False) -> None:
    """Point out weights that make the links misleading; and, if they are `unused` by a map, any at all."""
    if network.weights is None or network.thinning:
        return
    options = '`weighted=True` uses them, and `backbone="auto"` or `threshold=` keeps only the strong links'
    counts = {"negative": int(np.sum(network.weights < 0)), "zero": int(np.sum(network.weights == 0))}
    if any(counts.values()):
        listed = " and ".join(f"{count:,} of {sign} weight" for sign, count in counts.items() if count)
        warn(f"the links include {listed}, which count as any other; `threshold=0` leaves them out")
    if is_dense(network):
        warn(
            "the network is weighted and so dense that its links alone say little, "
            f"and a plain map does not use weights; {options}"
        )
    elif unused:
        warn(f"the map does not use the weights of the links; {options}")


def is_dense(network: Network) -> bool:
    """Whether much of all pairs are linked."""
    return 2 * network.n_links >= FEWEST_DENSE * network.n_nodes and network.n_links > DENSE * possible_links(network)

"""From pairs of nodes as they are given to the links of a simple graph."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mercator.common.types import Floats, Ints
from mercator.errors import InputError
from mercator.numerics.indexing import differs_from_previous
from mercator.numerics.sides import link_on_odd_cycle, two_colouring

SAME_WEIGHT = 1e-6  # a relative difference that is only the rounding of a file's numbers


def checked_pairs(links: ArrayLike, n: int) -> Ints:
    """The pairs as an array, if all are of nodes below `n`."""
    ends = np.asarray(links)
    if ends.size == 0:
        return np.empty((0, 2), np.int32)
    if ends.ndim != 2 or ends.shape[1] != 2 or ends.dtype.kind not in "iu":
        raise InputError("links must be pairs of integer node indices")
    if not 0 <= ends.min() <= ends.max() < n:
        raise InputError(f"links must join node indices from 0 to {n - 1}")
    return ends


def pair_keys(first: Ints, second: Ints) -> Ints:
    """One 64-bit number for each pair, by which the pairs sort: `first` in its high half, and `second` in its low."""
    keys: Ints = first.astype(np.int64) << 32
    keys |= second.astype(np.uint32, copy=False)
    return keys


def distinct_links(
    keys: Ints, ends: Ints, proper: NDArray[np.bool_], weights: ArrayLike | None
) -> tuple[NDArray[np.int32], Floats | None]:
    """Each link once and in order, and its weight.

    `ends` are the pairs as they were listed, `keys` are from `pair_keys`, and `proper` is false for a self-loop.
    """
    if weights is None:
        if not proper.all():
            keys = keys[proper]
        keys.sort()
        summed = None
    else:
        keys, summed = _sorted_with_weights(keys, ends, proper, weights)
    distinct = keys[differs_from_previous(keys)]
    links = np.empty((len(distinct), 2), np.int32)
    np.right_shift(distinct, 32, out=links[:, 0], casting="unsafe")
    links[:, 1] = distinct  # its low half
    return links, summed


def checked_sides(names: list[Any], links: Ints, given: ArrayLike | None) -> NDArray[np.uint8]:
    """Each node's side: the `given` one, once no link is found to lie within a side, or else the one the links tell."""

    def not_bipartite(i: int, j: int, fault: str) -> InputError:
        return InputError(f"the network is not bipartite: the link between {names[i]!r} and {names[j]!r} {fault}")

    if given is None:
        colouring = two_colouring(links, len(names))
        if colouring is None:
            i, j = link_on_odd_cycle(links, len(names))
            raise not_bipartite(i, j, "closes a cycle of odd length")
        return colouring

    side = np.asarray(given)
    if side.shape != (len(names),) or not np.isin(side, (0, 1)).all():
        raise InputError(f"side must be 0 or 1 for each of the {len(names)} nodes")
    within_a_side = side[links[:, 0]] == side[links[:, 1]]
    if within_a_side.any():
        i, j = links[within_a_side.argmax()].tolist()
        raise not_bipartite(i, j, "lies within one side")
    return side.astype(np.uint8)


def _sorted_with_weights(keys: Ints, ends: Ints, proper: NDArray[np.bool_], weights: ArrayLike) -> tuple[Ints, Floats]:
    """The keys of the proper links in order, and the weight of each distinct one."""
    values = np.asarray(weights)
    if values.shape != keys.shape or values.dtype.kind not in "biuf" or np.isinf(values[proper]).any():
        raise InputError(f"weights must be one finite number, or NaN, for each of the {len(keys)} links")
    forward = (ends[:, 0] == keys >> 32)[proper]  # whether a pair was listed in the direction of its key
    keys = keys[proper]
    values = values[proper].astype(np.float64, copy=False)
    if np.all(keys[1:] > keys[:-1]):
        return keys, values
    order = np.argsort(keys)
    keys, values, forward = keys[order], values[order], forward[order]
    starts = np.flatnonzero(differs_from_previous(keys))
    if len(starts) == len(keys):
        return keys, values
    return keys, _summed_repeats(values, forward, starts)


def _summed_repeats(weights: Floats, forward: NDArray[np.bool_], starts: Ints) -> Floats:
    """The sum of the weights of each link, whose repeats begin at `starts`.

    If every link that is listed in both directions has one weight in both, the list is symmetric: that counts once.
    """
    unknown = np.isnan(weights)
    if unknown.any():  # the rows that have a weight count, and a link with no such row has none
        total = _summed_repeats(np.where(unknown, 0.0, weights), forward, starts)
        return np.where(np.logical_and.reduceat(unknown, starts), np.nan, total)
    there = np.add.reduceat(np.where(forward, weights, 0.0), starts)
    back = np.add.reduceat(np.where(forward, 0.0, weights), starts)
    both = (there != 0) & (back != 0)
    symmetric = np.allclose(there[both], back[both], rtol=SAME_WEIGHT, atol=0)
    total = there + back
    if symmetric:
        total[both] /= 2
    return total

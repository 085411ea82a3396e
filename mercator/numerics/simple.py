"""From pairs of nodes as they are given to the links of a simple graph."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mercator.common.types import Floats, Ints
from mercator.errors import InputError
from mercator.kernels.graph import component_roots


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
    """One number for each pair, by which they sort."""
    keys: Ints = first.astype(np.int64) << 32
    keys |= second.astype(np.uint32, copy=False)
    return keys


def distinct_links(
    keys: Ints, ends: Ints, proper: NDArray[np.bool_], weights: ArrayLike | None
) -> tuple[NDArray[np.int32], Floats | None]:
    """Each proper link once and in order, and its weight. `ends` are the pairs as they were given."""
    keys, summed = _sorted(keys, ends, proper, weights)
    distinct = keys[_firsts(keys)]
    links = np.empty((len(distinct), 2), np.int32)
    np.right_shift(distinct, 32, out=links[:, 0], casting="unsafe")
    links[:, 1] = distinct  # its low half
    return links, summed


def checked_sides(names: list[Any], links: Ints, given: ArrayLike | None) -> NDArray[np.uint8]:
    side = two_colouring(links, len(names)) if given is None else np.asarray(given)
    if side.shape != (len(names),) or not np.isin(side, (0, 1)).all():
        raise InputError(f"side must be 0 or 1 for each of the {len(names)} nodes")
    for i, j in links[side[links[:, 0]] == side[links[:, 1]]][:1].tolist():
        fault = "closes a cycle of odd length" if given is None else "lies within one side"
        raise InputError(f"the network is not bipartite: the link between {names[i]!r} and {names[j]!r} {fault}")
    return side.astype(np.uint8)


def _firsts(keys: Ints) -> NDArray[np.bool_]:
    return np.r_[True, keys[1:] != keys[:-1]][: len(keys)]


def _sorted(keys: Ints, ends: Ints, proper: NDArray[np.bool_], weights: ArrayLike | None) -> tuple[Ints, Floats | None]:
    """The keys of the proper links in order, and the weight of each distinct one."""
    if weights is None:
        keys = keys if proper.all() else keys[proper]
        keys.sort()
        return keys, None
    values = np.asarray(weights)
    if values.shape != keys.shape or values.dtype.kind not in "biuf" or not np.isfinite(values[proper]).all():
        raise InputError(f"weights must be one finite number for each of the {len(keys)} links")
    keys, values, forward = (
        keys[proper],
        values[proper].astype(np.float64, copy=False),
        (ends[:, 0] == keys >> 32)[proper],
    )
    if np.all(keys[1:] > keys[:-1]):
        return keys, values
    order = np.argsort(keys)
    keys, values, forward = keys[order], values[order], forward[order]
    starts = np.flatnonzero(_firsts(keys))
    if len(starts) == len(keys):
        return keys, values
    there, back = np.add.reduceat(values * forward, starts), np.add.reduceat(values * ~forward, starts)
    both = (there != 0) & (back != 0)
    return keys, (there + back) / (1 + both * np.allclose(there[both], back[both], rtol=1e-6, atol=0))


def two_colouring(links: Ints, n: int) -> Ints:
    """A side, 0 or 1, for each node. Only a link on a cycle of odd length can have both ends on one.

    In each component, the first end of the first link is on side 0.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    if not len(links):
        return np.zeros(n, np.uint8)
    graph = csr_array((np.ones(len(links), bool), links.T.astype(np.int32)), (n, n))
    first = np.unique(component_roots(np.ascontiguousarray(links, np.int32), n)[links[:, 0]], return_index=True)[1]
    hops = dijkstra(graph, directed=False, indices=links[first, 0], unweighted=True, min_only=True)
    return (np.nan_to_num(hops, posinf=0) % 2).astype(np.uint8)

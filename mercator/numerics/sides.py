"""The two sides of a bipartite graph.

They are read from the graph's *double cover*, which has two copies of each node, and in which each link joins either
copy of one end to the other copy of the other end. A path there changes copy at every step, so the two copies of a
node are connected only if the node's component has a cycle of odd length.
"""

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Ints
from mercator.kernels.graph import component_roots


def two_colouring(links: Ints, n: int) -> NDArray[np.uint8] | None:
    """A side, 0 or 1, for each of `n` nodes, with no link within a side; or None if the graph is not bipartite.

    In each component, the first end of the first link is on side 0. So is a node with no link.
    """
    first_copy, second_copy = _double_cover_roots(links, n).T
    if np.any(first_copy == second_copy):
        return None
    # The first copies of the nodes of one side share a root, and those of the other side share another.
    component = np.minimum(first_copy, second_copy)
    leaders = _first_ends(links, component)
    root_of_side_0 = np.empty(2 * n, first_copy.dtype)
    root_of_side_0[component] = first_copy  # this stands only for the nodes with no link
    root_of_side_0[component[leaders]] = first_copy[leaders]
    return (first_copy != root_of_side_0[component]).astype(np.uint8)


def link_on_odd_cycle(links: Ints, n: int) -> tuple[int, int]:
    """A link that closes a cycle of odd length, in a graph that is not bipartite.

    In a breadth-first search, the two ends of such a link are equally many steps from the start.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    graph = csr_array((np.ones(len(links), bool), links.T.astype(np.int32)), (n, n))
    starts = _first_ends(links, component_roots(np.ascontiguousarray(links, np.int32), n))
    steps = dijkstra(graph, directed=False, indices=starts, unweighted=True, min_only=True)
    i, j = links[np.argmax(steps[links[:, 0]] == steps[links[:, 1]])]
    return int(i), int(j)


def _double_cover_roots(links: Ints, n: int) -> Ints:
    """A row for each node i, with the roots of the components of its two copies, which are numbered 2i and 2i + 1."""
    cover = np.empty((2, len(links), 2), np.int32)
    cover[:] = links
    cover *= 2
    cover[0, :, 1] += 1
    cover[1, :, 0] += 1
    return component_roots(cover.reshape(-1, 2), 2 * n).reshape(n, 2)


def _first_ends(links: Ints, component: Ints) -> Ints:
    """The first end of the first link of each component that has a link."""
    _, first_links = np.unique(component[links[:, 0]], return_index=True)
    return links[first_links, 0]

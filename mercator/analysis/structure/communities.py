"""`communities`: groups of high modularity that are contiguous in the map."""

import numpy as np

from mercator.analysis.pairing import paired
from mercator.common.options import chosen_seed, positive, thread_count
from mercator.common.types import Floats, Ints
from mercator.embedding import points_of, space_of
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.model.kinds import kind_of
from mercator.network import Network
from mercator.numerics.graphs import WeightedGraph, ranks
from mercator.numerics.louvain import louvain, moved_groups

MOST_CUTS, PASSES = 2500, 4  # places at which an arc may end, in one pass
NEIGHBOURS_PER_AXIS = 4  # on a sphere, a node touches this many nearest nodes for each coordinate
NEARNESS, POLISHES = (0.0, 0.2, 0.6), 4  # for each try, the weight of touching beside that of all links
OWN_SHARE = 0.2  # a detached piece with this share of a group becomes one of its own


def communities(
    embedding: EmbeddingLike,
    network: NetworkLike | None = None,
    *,
    resolution: float = 1.0,
    seed: int | None = 0,
    threads: int | None = None,
) -> Ints:
    """A group for each node, numbered from 0 by falling size.

    On the circle the groups are the arcs of highest modularity. On a sphere each is a region that hangs together
    through nearest neighbours. A higher `resolution` gives more and smaller groups. For a directed or a bipartite
    map, modularity expects links only from a group's sources to its targets, and a group holds nodes of both sides.

    Examples
    --------
    >>> import igraph, mercator
    >>> int(communities(mercator.embed(igraph.Graph.Famous("Zachary"), seed=1), resolution=0.5).max())
    1
    """
    embedding, network = paired(embedding, network)
    resolution, rng, points = (
        positive("resolution", resolution),
        np.random.default_rng(chosen_seed(seed)),
        points_of(embedding),
    )
    if network.n_links == 0:
        return np.zeros(len(embedding), np.intp)
    if points.ndim == 1:  # only angles have an order
        rank = ranks(np.argsort(space_of(embedding).normalised(points), kind="stable"))
        label = _arcs(rank[network.links], network.n_nodes, kind_of(network).two_roles, resolution, rng)[rank]
    else:
        label = _regions(network, points, resolution, rng, thread_count(threads))
    _, label, sizes = np.unique(label, return_inverse=True, return_counts=True)
    return np.argsort(np.argsort(-sizes, kind="stable"))[label]


def _modularity(network: Network, label: Ints, resolution: float) -> float:
    sent, received = (np.bincount(label, ends) / ends.sum() for ends in (network.out_degrees, network.in_degrees))
    return float(np.mean(np.equal(*label[network.links].T)) - resolution * np.sum(sent * received))


def _arcs(links: Ints, n: int, two_roles: bool, resolution: float, rng: np.random.Generator) -> Ints:
    """The arc of each place round the circle. A pass opens the circle at one of the last cuts, and may keep them."""
    low, high = np.sort(links, axis=1).T
    span = np.minimum(high - low, n - high + low)
    weight = np.where(span == high - low, 1, -1) / np.sqrt(span)
    load = np.cumsum(np.bincount(low + 1, weight, n + 1) - np.bincount(high + 1, weight, n + 1))[:n]  # less a constant
    cuts = np.array([load.argmin()])
    for done in range(PASSES):
        width = -(-n // MOST_CUTS)
        windows = (np.arange(-(-n // width) * width).reshape(-1, width) + rng.integers(width)) % n
        allowed = windows[np.arange(len(windows)), load[windows].argmin(axis=1)]
        if done and width > 1:
            beside = rng.choice(cuts, MOST_CUTS) + (rng.normal(size=MOST_CUTS) * width / done).astype(np.intp)
            allowed = np.r_[allowed[done % 2 :: 2], beside[: MOST_CUTS // 2] % n]
        origin = rng.choice(cuts)
        starts = np.unique((np.r_[allowed, cuts] - origin) % n)
        piece = np.repeat(np.arange(len(starts)), np.diff(starts, append=n))
        cuts = np.sort(
            (starts[_best_runs(piece[(links - origin) % n], len(starts), two_roles, resolution)] + origin) % n
        )
    return np.searchsorted(cuts, np.arange(n), "right") % len(cuts)


def _best_runs(links: Ints, count: int, two_roles: bool, resolution: float) -> list[int]:
    """Where the runs of highest modularity start in a row of pieces, by dynamic programming."""
    low, high = np.sort(links, axis=1).T
    between = np.bincount(high * count + low, minlength=count * count).reshape(count, count)
    ends = np.array([np.r_[0, np.cumsum(np.bincount(column, minlength=count))] for column in links.T])
    sent, received = ends if two_roles else [ends.mean(axis=0)] * 2
    inside, best, start = np.zeros(count), np.zeros(count + 1), np.zeros(count + 1, np.intp)
    for end in range(1, count + 1):
        inside[:end] += np.cumsum(between[end - 1, end - 1 :: -1])[::-1]
        expected = (sent[end] - sent[:end]) * (received[end] - received[:end]) / len(links)
        gains = best[:end] + inside[:end] - resolution * expected
        start[end], best[end] = gains.argmax(), gains.max()
    starts = [int(start[count])]
    while starts[-1]:
        starts.append(int(start[starts[-1]]))
    return starts


def _regions(network: Network, points: Floats, resolution: float, rng: np.random.Generator, threads: int) -> Ints:
    from scipy.spatial import KDTree

    count = min(NEIGHBOURS_PER_AXIS * points.shape[1], len(points) - 1)
    nearest = KDTree(points).query(points, range(1, count + 2), workers=threads)[1]
    touching = Network(range(len(points)), np.c_[np.repeat(np.arange(len(points)), count + 1), nearest.ravel()]).links
    graph, tries = _graph(Network(range(len(points)), network.links)), []
    for nearness in NEARNESS:
        weights = np.r_[
            np.ones(network.n_links), np.full(len(touching), nearness * network.n_links / len(touching) + 1e-6)
        ]
        label = louvain(
            _graph(Network(range(len(points)), np.r_[network.links, touching], weights)), resolution, rng, threads
        )
        for _ in range(POLISHES):
            tries.append(label := _made_contiguous(network, touching, label))
            label = moved_groups(graph, resolution, 2, rng, threads, label)
            label = louvain(graph.contracted(label, threads), resolution, rng, threads)[label]
    return max(tries, key=lambda label: _modularity(network, label, resolution))


def _graph(network: Network) -> WeightedGraph:
    ends = network.links.ravel()
    weights = np.repeat(np.ones(network.n_links) if network.weights is None else network.weights, 2)
    return WeightedGraph(
        network.indptr,
        network.indices,
        weights[np.argsort(ends, kind="stable")].astype(np.float32),
        np.bincount(ends, weights, network.n_nodes).astype(np.float64),
    )


def _made_contiguous(network: Network, touching: Ints, label: Ints) -> Ints:
    """Split each group into its pieces. A small one joins the group that it touches and has most links to."""
    n = network.n_nodes
    piece = Network(range(n), touching[np.equal(*label[touching].T)]).components
    first = np.unique(piece, return_index=True)[1]
    settled = (np.bincount(piece) >= OWN_SHARE * np.bincount(label)[label[first]]) & (
        np.bincount(piece, network.degrees) > 0
    )
    settled[np.unique(label[first], return_index=True)[1]] |= (
        np.bincount(label, network.degrees)[np.unique(label)] > 0
    )  # the largest
    group = np.arange(len(first))
    borders, links = (piece[np.r_[pairs, pairs[:, ::-1]]] for pairs in (touching, network.links))
    while len(open_borders := borders[~settled[borders[:, 0]] & settled[borders[:, 1]]]):
        links = links[~settled[links[:, 0]]]
        options, contacts = np.unique(open_borders[:, 0] * n + group[open_borders[:, 1]], return_counts=True)
        linked = np.sort(links[:, 0] * n + group[links[:, 1]])
        pull = np.searchsorted(linked, options, "right") - np.searchsorted(linked, options)
        order = np.lexsort((contacts, pull))
        group[options[order] // n], settled[options // n] = options[order] % n, True
    return group[piece]

"""Communities on a sphere: regions of high modularity.

Two nodes *touch* if one is among the other's nearest. A region is a group that hangs together through touching nodes.
"""

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Floats, Ints
from mercator.model.kinds import kind_of
from mercator.network import Network
from mercator.numerics.graphs import WeightedGraph
from mercator.numerics.louvain import louvain, moved_groups

NEIGHBOURS_PER_AXIS = 4  # a node touches this many nearest nodes for each of its coordinates
NEARNESS = (0.0, 0.2, 0.6)  # a search starts from each: the weight of all touching pairs, over that of all links
LEAST_TOUCH_WEIGHT = 1e-6  # lets a node without links join the nodes round it
POLISHES = 4  # how often a search mends its groups into regions, and then improves them
POLISH_ROUNDS = 2  # of single-node moves in one polish
SEPARATE_SHARE = 0.2  # a detached piece with this share of a group becomes a group itself


def best_regions(network: Network, points: Floats, resolution: float, rng: np.random.Generator, threads: int) -> Ints:
    """Each node's region.

    Louvain's method finds groups, which need not be contiguous. They are mended and improved in turns, and the mended
    groups of highest modularity are kept.
    """
    touching = _touching_pairs(points, threads)
    link_graph = _weighted_graph(network.n_nodes, network.links, network.weights)
    candidates = []
    for nearness in NEARNESS:
        groups = louvain(_graph_with_touches(network, touching, nearness), resolution, rng, threads)
        for _ in range(POLISHES):
            regions = _made_contiguous(network, touching, groups)
            candidates.append(regions)
            groups = moved_groups(link_graph, resolution, POLISH_ROUNDS, rng, threads, regions)
            merged = louvain(link_graph.contracted(groups, threads), resolution, rng, threads)
            groups = merged[groups]
    return max(candidates, key=lambda regions: _modularity(network, regions, resolution))


def _modularity(network: Network, groups: Ints, resolution: float) -> float:
    """The share of links within groups, less `resolution` times the share that the degrees alone would give."""
    weights = _link_weights(network)
    sent, received = (np.bincount(groups[ends], weights, groups.max() + 1) / weights.sum() for ends in network.links.T)
    if not kind_of(network).two_roles:
        sent = received = (sent + received) / 2
    inside = np.average(_in_one_group(network.links, groups), weights=weights)
    return float(inside - resolution * np.sum(sent * received))


def _link_weights(network: Network) -> Floats:
    return np.ones(network.n_links) if network.weights is None else network.weights


def _in_one_group(pairs: Ints, groups: Ints) -> NDArray[np.bool_]:
    return groups[pairs[:, 0]] == groups[pairs[:, 1]]


def _touching_pairs(points: Floats, threads: int) -> Ints:
    """Each pair of nodes that touch, once."""
    from scipy.spatial import KDTree

    n, n_axes = points.shape
    n_nearest = min(NEIGHBOURS_PER_AXIS * n_axes + 1, n)  # the nearest is the node itself
    _, nearest = KDTree(points).query(points, range(1, n_nearest + 1), workers=threads)
    pairs = np.column_stack([np.repeat(np.arange(n), n_nearest), nearest.ravel()])
    return Network(range(n), pairs).links


def _graph_with_touches(network: Network, touching: Ints, nearness: float) -> WeightedGraph:
    """The links together with the touching pairs, which draw Louvain's groups towards contiguous ones."""
    touch_weight = nearness * _link_weights(network).sum() / len(touching) + LEAST_TOUCH_WEIGHT
    weights = np.concatenate([_link_weights(network), np.full(len(touching), touch_weight)])
    return _weighted_graph(network.n_nodes, np.concatenate([network.links, touching]), weights)


def _weighted_graph(n: int, pairs: Ints, weights: Floats | None = None) -> WeightedGraph:
    """The undirected graph of these pairs. Without `weights`, each distinct pair weighs 1."""
    network = Network(range(n), pairs, weights)
    ends = network.links.ravel()
    end_weights = np.repeat(_link_weights(network), 2)
    by_node = np.argsort(ends, kind="stable")  # the order of `indices`, since the links are sorted
    volume = np.bincount(ends, weights=end_weights, minlength=n).astype(np.float64)
    return WeightedGraph(network.indptr, network.indices, end_weights[by_node].astype(np.float32), volume)


def _made_contiguous(network: Network, touching: Ints, groups: Ints) -> Ints:
    """Split each group into its contiguous pieces. A small piece joins a region that it touches.

    The regions grow outwards from the settled pieces, by one layer of small pieces at a time.
    """
    n = network.n_nodes
    piece_of_node = Network(range(n), touching[_in_one_group(touching, groups)]).components
    settled = _settled_pieces(network, groups, piece_of_node)
    region_of_piece = np.arange(len(settled))
    borders = piece_of_node[_both_ways(touching)]
    links = piece_of_node[_both_ways(network.links)]
    while True:
        open_borders = borders[~settled[borders[:, 0]] & settled[borders[:, 1]]]
        if len(open_borders) == 0:
            return region_of_piece[piece_of_node]
        links = links[~settled[links[:, 0]]]
        pieces, regions = _regions_to_join(open_borders, links, region_of_piece)
        region_of_piece[pieces] = regions
        settled[pieces] = True


def _both_ways(pairs: Ints) -> Ints:
    return np.concatenate([pairs, pairs[:, ::-1]])


def _settled_pieces(network: Network, groups: Ints, piece_of_node: Ints) -> NDArray[np.bool_]:
    """Which pieces become regions: the largest of each group and any other large one, unless they lack links."""
    _, first_nodes = np.unique(piece_of_node, return_index=True)
    group_of_piece = groups[first_nodes]
    is_large = np.bincount(piece_of_node) >= SEPARATE_SHARE * np.bincount(groups)[group_of_piece]
    piece_has_links = np.bincount(piece_of_node, weights=network.degrees) > 0
    settled = is_large & piece_has_links

    # Pieces are numbered from the largest, so a group's first piece is its largest.
    used_groups, largest_pieces = np.unique(group_of_piece, return_index=True)
    group_has_links = np.bincount(groups, weights=network.degrees)[used_groups] > 0
    settled[largest_pieces[group_has_links]] = True
    return settled


def _regions_to_join(borders: Ints, links: Ints, region_of_piece: Ints) -> tuple[Ints, Ints]:
    """The pieces that start a border, and for each the region across it to which it has most links.

    Of regions with equally many links, the one with the longest border wins. `borders` and `links` are pairs of pieces.
    """
    n_pieces = len(region_of_piece)

    def piece_and_region(pairs: Ints) -> Ints:
        """One number for each pair, which tells its first piece and the region of its second."""
        return pairs[:, 0] * n_pieces + region_of_piece[pairs[:, 1]]

    choices, border_lengths = np.unique(piece_and_region(borders), return_counts=True)
    linked = np.sort(piece_and_region(links))
    link_counts = np.searchsorted(linked, choices, "right") - np.searchsorted(linked, choices, "left")

    best_first = np.lexsort((border_lengths, link_counts))[::-1]
    pieces, regions = np.divmod(choices[best_first], n_pieces)
    pieces, best_choices = np.unique(pieces, return_index=True)
    return pieces, regions[best_choices]

import networkx as nx
import numpy as np
import pytest

import mercator
from mercator.kernels import graph
from mercator.numerics.graphs import sorting_order

GRAPHS = {
    "karate": nx.karate_club_graph(),
    "path": nx.path_graph(9),
    "star": nx.star_graph(7),
    "lattice": nx.grid_2d_graph(6, 7),
    "scale-free": nx.powerlaw_cluster_graph(400, 3, 0.5, seed=1),
    "with lone nodes": nx.gnm_random_graph(300, 450, seed=1),
}


@pytest.mark.parametrize("given", GRAPHS.values(), ids=GRAPHS)
def test_onion_layers_match_networkx(given):
    network = mercator.read(given)
    assert dict(zip(network.names, network.onion_layers.tolist(), strict=True)) == nx.onion_layers(given)


@pytest.mark.parametrize("given", GRAPHS.values(), ids=GRAPHS)
def test_shared_neighbours_match_the_squared_matrix(given):
    network, matrix = mercator.read(given), nx.to_numpy_array(given, weight=None)
    assert np.array_equal(network.adjacency().toarray(), matrix)
    assert np.array_equal(graph.shared_neighbours(network.indptr, network.indices, 2), (matrix @ matrix)[matrix > 0])


def test_renumbering_permutes_the_matrix(planted):
    network = planted.network
    order = np.random.default_rng(0).permutation(network.n_nodes).astype(np.int32)
    indptr, indices = graph.renumbered(network.indptr, network.indices, order, 2)
    matrix = np.zeros((network.n_nodes,) * 2)
    matrix[np.repeat(np.arange(network.n_nodes), np.diff(indptr)), indices] = 1
    assert np.array_equal(matrix, network.adjacency().toarray()[np.ix_(order, order)])


@pytest.mark.parametrize("seed", range(6))
def test_components_clustering_sides_and_links_are_those_of_networkx(seed):
    graph = nx.gnm_random_graph(60, 20 + 15 * seed, seed=seed)
    network = mercator.read(graph)
    parts = [set(np.flatnonzero(network.components == label)) for label in range(network.components.max() + 1)]
    assert parts == sorted(nx.connected_components(graph), key=lambda part: (-len(part), min(part)))
    assert network.local_clustering == pytest.approx(list(nx.clustering(graph).values()))
    assert network.is_bipartite == nx.is_bipartite(graph)
    assert np.array_equal(network.has_links(*np.ogrid[:60, :60]), nx.to_numpy_array(graph))


@pytest.mark.parametrize("spread", [0, 1e-15, 1, 1e300])
def test_the_quick_sort_is_the_stable_one(spread):
    rng = np.random.default_rng(0)
    values = np.r_[1 + spread * rng.integers(-900, 900, 9000), 2 + 1e-15 * rng.integers(9, size=900)]
    for items in values, rng.integers(50, size=9000, dtype=np.int32):
        assert np.array_equal(sorting_order(items), np.argsort(items, kind="stable"))

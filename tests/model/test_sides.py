import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mercator.numerics.sides import link_on_odd_cycle, two_colouring

N_NODES = 10
NODES = st.integers(0, N_NODES - 1)


@given(st.lists(st.tuples(NODES, NODES), max_size=14))
def test_sides_are_those_of_networkx_or_an_odd_cycle_is_named(pairs):
    pairs = [(i, j) for i, j in pairs if i != j]
    graph = nx.Graph(pairs)
    links = np.array(pairs, np.int64).reshape(-1, 2)
    side = two_colouring(links, N_NODES)

    if not nx.is_bipartite(graph):
        assert side is None
        i, j = link_on_odd_cycle(links, N_NODES)
        assert graph.has_edge(i, j)
        assert any(len(path) % 2 == 1 for path in nx.all_simple_paths(graph, i, j))
        return

    expected = np.zeros(N_NODES, int)
    for component in nx.connected_components(graph):
        first_end = next(i for i, _ in pairs if i in component)
        for node, steps in nx.single_source_shortest_path_length(graph, first_end).items():
            expected[node] = steps % 2
    assert side.tolist() == expected.tolist()

import networkx as nx
import numpy as np
import pytest

from mercator.numerics.lanczos import second_eigenvalue


@pytest.mark.parametrize(
    "graph",
    [
        nx.gnm_random_graph(600, 2400, seed=1),
        nx.planted_partition_graph(3, 100, 0.1, 0.01, seed=1),
        nx.disjoint_union(nx.complete_graph(12), nx.complete_graph(12)),
        nx.complete_bipartite_graph(10, 15),
    ],
)
def test_the_second_eigenvalue_is_that_of_a_dense_solver(graph):
    matrix = nx.to_numpy_array(graph)
    assert second_eigenvalue(matrix.dot, len(matrix)) == pytest.approx(np.linalg.eigvalsh(matrix)[-2], abs=0.01)

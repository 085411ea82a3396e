import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import mercator

PAIRS = [(0, 1), (0, 2), (1, 2), (2, 3)]
MATRIX = nx.to_numpy_array(nx.Graph(PAIRS))
OBJECTS = {
    "pairs": PAIRS,
    "triples": [(*pair, 0.5) for pair in PAIRS],
    "lists": [list(pair) for pair in PAIRS],
    "array of pairs": np.array(PAIRS),
    "array of floats": np.array(PAIRS, float),
    "edge view": nx.Graph(PAIRS).edges,
    "igraph": igraph.Graph(PAIRS, directed=True),
    "networkx": nx.MultiDiGraph(PAIRS * 2),
    "dense": MATRIX,
    "nested lists": MATRIX.tolist(),
    "triangle of a matrix": np.triu(MATRIX) * 3,
    "sparse array": scipy.sparse.csr_array(MATRIX),
    "sparse matrix": scipy.sparse.lil_matrix(MATRIX),
    "table": pd.DataFrame(PAIRS),
    "titled table": pd.DataFrame([(9, *pair) for pair in PAIRS], columns=["weight", "Source", "Target"]),
    "matrix table": pd.DataFrame(MATRIX),
}


@pytest.mark.parametrize("given", OBJECTS.values(), ids=OBJECTS)
def test_every_object_gives_the_same_network(given):
    network = mercator.read(given)
    assert network.names == [0, 1, 2, 3]
    assert list(map(tuple, network.links)) == PAIRS


def test_a_graph_keeps_its_nodes_and_their_order():
    nodes = [(1, 2), "a", frozenset([3]), 2.5]
    assert mercator.read(nx.path_graph(nodes)).names == nodes
    assert mercator.read(igraph.Graph.TupleList([("z", "a")])).names == ["z", "a"]


def test_two_by_two_is_pairs_unless_boolean():
    assert mercator.read(np.array([[0, 1], [1, 5]])).names == [0, 1, 5]
    assert mercator.read(np.array([[False, True], [True, False]])).n_links == 1


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (5, "not int"),
        ([(0, 1), (2,)], "item 1 is not a pair"),
        ([([0], [1])], "hashable"),
        (np.zeros((4, 9)), "one row for each link"),
        (np.full((3, 3), np.nan), "NaN"),
        (pd.DataFrame([("a", None)]), "row 0 has a missing value"),
    ],
)
def test_bad_objects_are_explained(given, cause):
    with pytest.raises(mercator.InputError, match=cause):
        mercator.read(given)

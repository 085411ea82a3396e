import pickle

import igraph
import networkx as nx
import numpy as np
import pytest

import mercator


def test_coordinates_give_the_same_distances(embedded):
    pairs = [(embedded.names[0], name) for name in embedded.names[1:50]]
    disk, sheet, distance = embedded.poincare(), embedded.hyperboloid(), embedded.distance(pairs)
    rim = 1 - (disk**2).sum(axis=1)
    assert np.allclose(np.cosh(distance), 1 + 2 * ((disk[1:50] - disk[0]) ** 2).sum(axis=1) / rim[0] / rim[1:50])
    assert np.allclose(np.cosh(distance), sheet[1:50] @ (sheet[0] * [1, -1, -1]), rtol=1e-4)


def test_probabilities_are_the_models(embedded, dense):
    odds = dense(embedded.kappa, embedded.theta, embedded.beta, embedded.mu)[3]
    assert np.allclose(
        embedded.probability([(embedded.names[3], name) for name in embedded.names]), 1 / (1 + np.exp(-odds))
    )


@pytest.mark.parametrize(
    ("pairs", "cause"), [([("nobody", 1)], "no node called 'nobody'"), (("a", "b"), "list of pairs")]
)
def test_bad_pairs_are_named(embedded, pairs, cause):
    with pytest.raises(mercator.InputError, match=cause):
        embedded.distance(pairs)


def test_reprs_show_the_facts_and_escape_names():
    embedding = mercator.Embedding(["<b>", "x"], [1, 2], [0, 1], 2.5, 0.1)
    assert "nodes 2, beta 2.5, mu 0.1" in repr(embedding)
    assert "<td>&lt;b&gt;</td>" in embedding._repr_html_()


def test_it_survives_pickling(embedded):
    copy = pickle.loads(pickle.dumps(embedded))
    assert np.array_equal(copy.theta, embedded.theta)
    assert copy.network.clustering == embedded.network.clustering


def test_annotation_matches_by_name():
    embedding = mercator.Embedding(["a", "b"], [1, 2], [0.5, 1], 2.5, 0.1)
    first = embedding.annotate(nx.Graph([("b", "a"), ("a", "c")]))
    second = embedding.annotate(igraph.Graph.TupleList([("b", "a")]))
    assert (first.nodes["a"]["theta"], first.graph["beta"]) == (0.5, 2.5)
    assert np.isnan(first.nodes["c"]["r"])
    assert (second.vs["kappa"], second["mu"]) == ([2, 1], 0.1)
    assert embedding.to_dataframe().set_index("name").loc["b", "kappa"] == 2

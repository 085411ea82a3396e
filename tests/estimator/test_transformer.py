import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.datasets import load_digits, make_blobs
from sklearn.metrics import pairwise_distances
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.neighbors import KNeighborsClassifier, NearestNeighbors, kneighbors_graph
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import mercator
from mercator.estimator import Mercator

POINTS, LABELS = make_blobs(150, n_features=4, centers=3, random_state=1)  # three components
OLD, NEW = POINTS[:120], POINTS[120:]


def quick(**options):
    return Mercator(**{"effort": 0.1, "random_state": 0} | options)


@parametrize_with_checks([quick(), quick(affinity="precomputed"), quick(metric="precomputed")])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_unseen_digits_are_classified():
    train, test, train_labels, test_labels = train_test_split(*load_digits(return_X_y=True), random_state=0)
    pipeline = make_pipeline(Mercator(dimension=2, random_state=0), KNeighborsClassifier())
    assert pipeline.fit(train, train_labels).score(test, test_labels) >= 0.96


def test_the_map_is_that_of_the_neighbour_graph_with_all_its_components():
    model = quick(n_neighbors=6, metric="manhattan").fit(OLD)
    graph = kneighbors_graph(OLD, 6, metric="manhattan")
    expected = mercator.embed(graph, dimension=2, components="all", effort=0.1, seed=0, threads=1)
    assert model.map_.network.components.max() == 2
    assert model.map_.names == list(range(len(OLD)))
    assert np.array_equal(model.embedding_, expected.positions)
    assert np.array_equal(quick(affinity="precomputed").fit_transform(graph), expected.positions)


@pytest.mark.parametrize("dimension", [1, 3])
@pytest.mark.parametrize("output", ["positions", "features", "poincare", "hyperboloid"])
def test_new_rows_go_to_their_clusters_and_old_ones_stay(dimension, output):
    model = quick(dimension=dimension, output=output)
    old = model.fit_transform(OLD)
    both = model.transform(POINTS)
    assert np.array_equal(both[: len(OLD)], old)
    assert np.allclose(both[-1:], model.transform(POINTS[-1:]))
    assert KNeighborsClassifier(1).fit(old, LABELS[: len(OLD)]).score(both[len(OLD) :], LABELS[len(OLD) :]) > 0.9


def test_a_row_with_links_to_two_clusters_joins_the_one_with_more():
    model = quick(affinity="precomputed").fit(kneighbors_graph(OLD, 10))
    labels, row = LABELS[: len(OLD)], np.zeros((1, len(OLD)))
    row[0, np.flatnonzero(labels == 0)[:4]] = 1
    row[0, model.map_.network.neighbours(np.flatnonzero(labels == 1)[0])] = 1
    angles = np.arccos(model.embedding_ @ model.transform(row)[0])
    linked = (row[0] > 0) & (labels == 1)
    among_them = np.arccos((model.embedding_[linked] @ model.embedding_[linked].T).clip(max=1))
    assert angles[linked].mean() < among_them.mean()


def test_rows_without_links_and_repeated_rows_get_places():
    graph = sparse.block_diag([kneighbors_graph(OLD, 6), np.zeros((2, 2))]).tocsr()
    model = quick(affinity="precomputed").fit(graph)
    assert np.allclose(np.linalg.norm(model.embedding_, axis=1), np.ones(len(OLD) + 2))
    assert np.array_equal(model.transform(graph.toarray()), model.embedding_)
    model.fit(kneighbors_graph(OLD, 6))
    with pytest.warns(mercator.MercatorWarning, match="2 new rows have no link"):
        assert np.isfinite(model.transform(np.zeros((2, len(OLD))))).all()


def test_distances_give_what_their_points_give():
    from_points = quick(metric="cosine").fit(OLD).transform(NEW)
    model = quick(metric="precomputed").fit(pairwise_distances(OLD, metric="cosine"))
    assert np.allclose(model.transform(pairwise_distances(NEW, OLD, metric="cosine")), from_points)


@pytest.mark.parametrize(("stored", "with_itself"), [(6, False), (10, False), (7, True)])
def test_sparse_distances_give_what_their_points_give(stored, with_itself):
    search = NearestNeighbors(n_neighbors=stored).fit(OLD)
    model = quick(metric="precomputed", n_neighbors=6)
    model.fit(search.kneighbors_graph(OLD if with_itself else None, mode="distance"))
    from_points = quick(n_neighbors=6).fit(OLD)
    assert np.array_equal(model.embedding_, from_points.embedding_)
    assert np.allclose(model.transform(search.kneighbors_graph(NEW, mode="distance")), from_points.transform(NEW))


def test_repeated_rows_keep_their_places_when_new_rows_follow():
    repeated = np.vstack([OLD, OLD[:5]])
    model = quick().fit(repeated)
    assert np.array_equal(model.transform(np.vstack([repeated, NEW]))[: len(repeated)], model.embedding_)


def test_a_new_row_without_links_is_not_taken_for_a_fitted_one():
    graph = sparse.block_diag([kneighbors_graph(OLD, 6), np.zeros((1, 1))]).tocsr()
    model = quick(affinity="precomputed").fit(graph)
    with pytest.warns(mercator.MercatorWarning, match="1 new rows have no link"):
        model.transform(np.zeros((1, len(OLD) + 1)))


def test_a_triangle_or_a_diagonal_changes_no_new_row():
    graph = kneighbors_graph(POINTS, 8)
    graph = graph.maximum(graph.T).toarray()
    old, new = graph[: len(OLD), : len(OLD)], graph[len(OLD) :, : len(OLD)]
    model = quick(affinity="precomputed", output="hyperboloid")
    expected = model.fit(old).transform(new)
    for same_graph in np.triu(old), np.tril(old), old + np.eye(len(old)):
        assert np.allclose(model.fit(same_graph).transform(new), expected)


@pytest.mark.parametrize("weighted", [True, "distance"])
def test_the_values_of_a_graph_may_be_weights(weighted):
    distances = pairwise_distances(POINTS)
    values = distances if weighted == "distance" else np.exp(-distances)  # every pair is linked
    old, new = values[: len(OLD), : len(OLD)], values[len(OLD) :, : len(OLD)]
    model = quick(affinity="precomputed", weighted=weighted).fit(old)
    assert model.map_.weight_law is not None
    classifier = KNeighborsClassifier().fit(model.embedding_, LABELS[: len(OLD)])
    assert classifier.score(model.transform(new), LABELS[len(OLD) :]) > 0.9


def test_a_pair_that_is_listed_twice_has_its_weight_once():
    graph = kneighbors_graph(OLD, 6, mode="distance")
    network = quick(affinity="precomputed", weighted="distance").fit(graph).map_.network
    assert np.allclose(network.weights, pairwise_distances(OLD)[tuple(network.links.T)])


@pytest.mark.parametrize(
    ("mode", "weighted", "warns"), [("distance", None, True), ("distance", False, False), ("connectivity", None, False)]
)
def test_values_that_are_left_unused_give_a_warning(mode, weighted, warns):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        quick(affinity="precomputed", weighted=weighted).fit(kneighbors_graph(OLD, 6, mode=mode))
    assert any("the entries of X differ" in str(warning.message) for warning in caught) == warns


def test_a_metric_may_allow_missing_values():
    points = POINTS.copy()
    points[::7, 0] = np.nan
    assert np.isfinite(quick(metric="nan_euclidean").fit(points[:120]).transform(points)).all()


@pytest.mark.parametrize(
    ("affinity", "X"), [("nearest_neighbors", POINTS), ("precomputed", kneighbors_graph(POINTS, 15))]
)
def test_a_grid_search(affinity, X):
    pipeline = make_pipeline(quick(affinity=affinity), KNeighborsClassifier())
    search = GridSearchCV(pipeline, {"mercator__dimension": [1, 2]}, cv=2, error_score="raise")
    assert search.fit(X, LABELS).best_score_ > 0.9


def test_frames_clones_and_pickles():
    frame = pd.DataFrame(POINTS, columns=list("abcd"), index=np.arange(len(POINTS))[::-1])
    model = quick().set_output(transform="pandas")
    assert model.fit_transform(frame[:120]).index.equals(frame.index[:120])
    placed = model.transform(frame[120:])
    assert list(placed) == ["mercator0", "mercator1", "mercator2"]
    assert placed.equals(pickle.loads(pickle.dumps(model)).transform(frame[120:]))
    assert placed.equals(clone(model).fit(frame[:120]).transform(frame[120:]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"affinity": "rbf"}, "affinity must be one of"),
        ({"affinity": "precomputed"}, "square matrix"),
        ({"weighted": "yes"}, "weighted must be"),
        ({"output": "disk"}, "output must be one of"),
        ({"n_neighbors": 0}, "n_neighbors must be"),
        ({"dimension": 11}, "dimension must be"),
        ({"random_state": -1}, "random_state must be"),
    ],
)
def test_a_bad_option_is_named(options, cause):
    with pytest.raises(mercator.InputError, match=cause):
        quick(**options).fit(OLD)


def test_an_option_that_cannot_act_gives_a_warning():
    with pytest.warns(mercator.MercatorWarning, match="`n_neighbors=` has no effect"):
        quick(affinity="precomputed", n_neighbors=5).fit(kneighbors_graph(OLD, 6))
    with pytest.warns(mercator.MercatorWarning, match="`weighted=` has no effect"):
        quick(weighted=True).fit(OLD)
    with pytest.warns(mercator.MercatorWarning, match="only 9 others"):
        quick().fit(OLD[:10])


def test_a_full_matrix_of_similarities_gives_a_warning():
    with pytest.warns(mercator.MercatorWarning, match="most entries of X are above zero"):
        quick(affinity="precomputed").fit(1 / (1 + pairwise_distances(NEW)))


def test_scikit_learn_is_an_extra(python):
    code = """
import sys
sys.modules["sklearn"] = None
from mercator import *
print("imported")
import mercator.estimator"""
    done = python("-c", code)
    assert done.stdout == "imported\n"
    assert "MissingExtraError: this needs scikit-learn" in done.stderr


def test_a_table_of_points_is_sent_to_the_estimator():
    with pytest.raises(mercator.InputError, match=r"use `mercator\.estimator\.Mercator`"):
        mercator.read(load_digits().data[:100] / 7)

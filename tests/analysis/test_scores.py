"""Scores, routes and predictions against brute force."""

import dataclasses
import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import spearmanr

import mercator


@pytest.fixture(scope="module")
def small():
    """A poor map, so that some routes fail, with its graph and its matrix of distances."""
    graph = nx.convert_node_labels_to_integers(nx.les_miserables_graph())
    embedding = mercator.embed(graph, method="fast", seed=1)
    r, theta = embedding.r, embedding.theta
    cosh = np.outer(np.cosh(r), np.cosh(r)) - np.outer(np.sinh(r), np.sinh(r)) * np.cos(theta[:, None] - theta)
    return embedding, graph, np.arccosh(np.maximum(cosh, 1)) * (1 - np.eye(len(r)))


def walk(graph, distance, source, target):
    path = [source]
    while path[-1] != target and (step := min(graph[path[-1]], key=distance[target].__getitem__)) not in path:
        path.append(step)
    return path


def test_routes_and_their_scores(small):
    embedding, graph, distance = small
    hops, stretches, pairs = dict(nx.shortest_path_length(graph)), [], list(itertools.permutations(graph, 2))
    for number, (source, target) in enumerate(pairs):
        path = walk(graph, distance, source, target)
        stretches += [(len(path) - 1) / hops[source][target]] * (path[-1] == target)
        if number % 23 == 0:
            assert mercator.route(embedding, source, target) == (path, path[-1] == target)
    scores = mercator.score(embedding)
    assert 0.3 < scores["greedy"] == len(stretches) / len(pairs) < 1
    assert scores["greedy_stretch"] == pytest.approx(np.mean(stretches))
    assert scores["greedy_score"] == pytest.approx(np.sum(1 / np.array(stretches)) / len(pairs))
    accuracy = spearmanr([distance[pair] for pair in pairs], [hops[i][j] for i, j in pairs])[0]
    assert scores["mapping_accuracy"] == pytest.approx(accuracy, abs=1e-6)
    assert (scores.sampled, scores.errors) == (None, {})


def test_precision_and_hidden_ranks(small):
    embedding, graph, distance = small
    hidden, precisions, ranks = nx.Graph(list(nx.non_edges(graph))[::150]), [], []
    for node in graph:
        ranked = [other for other in np.argsort(distance[node]) if other != node]
        places = [place for place, other in enumerate(ranked, 1) if other in graph[node]]
        precisions.append(np.mean([found / place for found, place in enumerate(places, 1)]))
        strangers = [other for other in ranked if other not in graph[node]]
        ranks += [1 / place for place, other in enumerate(strangers, 1) if hidden.has_edge(node, other)]
    scores = mercator.score(embedding, hidden=hidden)
    assert (scores["map"], scores["hidden_mrr"]) == pytest.approx((np.mean(precisions), np.mean(ranks)))


def test_likelihood_and_recovery(small, dense):
    embedding, graph, _ = small
    n, theta, linked = len(embedding), embedding.theta, nx.to_numpy_array(graph, weight=None) > 0
    true = (2 - theta + np.random.default_rng(0).normal(0, 0.4, n)) % (2 * np.pi)
    scores = mercator.score(embedding, truth=dataclasses.replace(embedding, theta=true))
    mine, theirs = (dense(embedding.kappa, angles, embedding.beta, embedding.mu) for angles in (theta, true))
    mine, theirs = ((odds[linked].sum() - np.logaddexp(0, odds).sum()) / 2 for odds in (mine, theirs))
    assert scores["log_likelihood"] == pytest.approx(mine, rel=1e-5)
    assert scores["relative_likelihood"] == pytest.approx(np.expm1((mine - theirs) / (n * (n - 1) / 2)), rel=1e-4)
    same = [np.sin(theta[i] - theta[j]) * np.sin(true[i] - true[j]) > 0 for i, j in itertools.combinations(range(n), 2)]
    assert scores["cscore"] == pytest.approx(max(np.mean(same), 1 - np.mean(same)))
    turned = [(sign * (theta - cut)) % (2 * np.pi) for cut in theta for sign in (1, -1)]
    assert scores["pearson"] == pytest.approx(max(np.corrcoef(angles, true)[0, 1] for angles in turned))


def test_sampled_scores_say_so_and_their_errors_are_honest(embedded):
    samples = [mercator.score(embedded, sample=40, seed=seed) for seed in range(40)]
    assert "standard error" in repr(samples[0])
    for name in "map", "greedy_score":
        values, error = [one[name] for one in samples], np.mean([one.errors[name] for one in samples])
        assert error == pytest.approx(np.std(values), rel=0.4)
        assert np.mean(values) == pytest.approx(mercator.score(embedded)[name], abs=error / 2)


@pytest.mark.parametrize("beta", [0.5, 2.5])
@pytest.mark.parametrize("top", [1, 300, 10**6])
def test_predictions_are_the_top_of_the_dense_table(dense, beta, top):
    network, truth = mercator.generate(250, beta=beta, seed=1)
    chance = np.where(network.adjacency().toarray(), -1, expit(dense(truth.kappa, truth.theta, beta, truth.mu)))
    np.fill_diagonal(chance, -1)
    for node, table in (None, chance[np.triu_indices(250, 1)]), (7, chance[7]):
        found = mercator.predict(truth, top=top, node=node)
        assert np.allclose([p for _, _, p in found], np.sort(table[table >= 0])[::-1][:top])
        assert np.allclose([chance[i, j] for i, j, _ in found], [p for _, _, p in found])


def test_alignment_undoes_a_rotation_and_a_reflection_over_shared_nodes(embedded):
    half = slice(None, None, -2)
    other = mercator.Embedding(
        embedded.names[half], embedded.kappa[half], (1 - embedded.theta[half]) % (2 * np.pi), 2, 1
    )
    assert np.allclose(np.exp(1j * mercator.align(other, embedded).theta), np.exp(1j * embedded.theta[half]))


def test_a_loaded_map_needs_its_network(embedded, planted, tmp_path):
    embedded.save(tmp_path / "map")
    assert dict(mercator.score(tmp_path / "map", planted.path)) == dict(mercator.score(embedded))
    with pytest.raises(mercator.InputError, match="pass its network too"):
        mercator.score(tmp_path / "map")

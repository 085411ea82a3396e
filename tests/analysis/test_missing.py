import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import mercator
from mercator.analysis.links import regression
from mercator.analysis.links.hide_links import hide_links, without_links
from mercator.analysis.links.paths import FLOORS, Paths
from mercator.cli import main
from mercator.numerics.logistic import fit_logistic

QUICK = {"dimensions": [1], "seed": 1}


@pytest.mark.parametrize("weighted", [False, True])
def test_the_walks_give_the_usual_indices(planted, weighted):
    network, n = planted.network, planted.network.n_nodes
    weights = np.random.default_rng(0).lognormal(size=network.n_links) if weighted else np.ones(network.n_links)
    a = np.zeros((n, n))
    a[tuple(network.links.T)] = weights
    a += a.T
    k, others = a.sum(axis=1), np.flatnonzero((a[5] == 0) & (np.arange(n) != 5))
    found = Paths(network.links, weights, n, None, 1e-8, 2).columns(np.full(len(others), 5), others)
    root, visits = a / np.sqrt(k), np.linalg.inv(np.eye(n) - 0.85 * a / k[:, None])
    steps = np.array(network.to_igraph().distances(), float) + np.eye(n)
    for name, wanted in {"CN": a @ a, "RA": a / k @ a, "L3": root @ root @ a, "PPR": visits}.items():
        assert np.exp(found[name]) - FLOORS[name] == pytest.approx(wanted[5, others], rel=2e-3, abs=1e-5), name
    assert np.exp(found["PPR back"]) - FLOORS["PPR"] == pytest.approx(visits[others, 5], rel=2e-3, abs=1e-5)
    assert np.exp(found["nearness"]) - FLOORS["nearness"] == pytest.approx(1 / steps[5, others], abs=1e-4)


def test_the_regression_is_scikit_learns_for_each_column(planted):
    from sklearn.linear_model import Ridge

    a = planted.network.adjacency()
    dense, hub = a.toarray(), np.argmax(planted.network.degrees)
    ridge = Ridge(alpha=regression.RIDGE * dense.sum(axis=0).mean(), fit_intercept=False)
    wanted = ridge.fit(np.delete(dense, hub, axis=1), dense[:, hub]).predict(np.delete(dense, hub, axis=1))
    found = regression.Regression(a).entries(np.arange(len(dense)), np.full(len(dense), hub))
    assert regression.SCALE * np.sinh(found) == pytest.approx(wanted, abs=1e-4)


def test_logistic_regression_is_scikit_learns():
    from sklearn.linear_model import LogisticRegression

    x = np.random.default_rng(0).normal(size=(500, 3))
    y = x @ [1, -2, 0] + np.random.default_rng(1).logistic(size=500) > 1
    wanted = LogisticRegression(C=1, tol=1e-9).fit(x, y)
    assert fit_logistic(np.c_[np.ones(500), x], y * 1.0, ~y * 1.0, ridge=1) == pytest.approx(
        [*wanted.intercept_, *wanted.coef_[0]], abs=1e-3
    )


def test_it_beats_resource_allocation_on_hidden_links_and_keeps_its_promise():
    kept, hidden = hide_links(
        mercator.generate(1200, mean_degree=16, beta=2.5, seed=1)[0], 0.1, np.random.default_rng(0)
    )
    wanted, a = set(map(tuple, hidden.tolist())), kept.adjacency().toarray()
    links = mercator.missing_links(kept, top=len(hidden), **QUICK)
    allocation = np.triu(a / np.maximum(a.sum(axis=1), 1) @ a * (a == 0), 1)
    simple = zip(*np.unravel_index(np.argsort(-allocation, axis=None)[: len(hidden)], a.shape), strict=True)
    precision, chances = np.mean([(i, j) in wanted for i, j, _ in links]), [chance for *_, chance in links]
    assert precision > 1.05 * np.mean([pair in wanted for pair in simple])
    assert np.mean(chances) == pytest.approx(precision, rel=0.25)
    assert chances == sorted(chances, reverse=True)
    assert links.check.precision > links.check.index_precision


def test_every_way_of_asking_gives_one_probability():
    graph = nx.Graph(nx.les_miserables_graph().edges)
    top, each = (
        mercator.missing_links(graph, top=5, threads=1, **QUICK),
        mercator.missing_links(graph, each=3, threads=3, **QUICK),
    )
    first, second, chance = top[0]
    assert [row[0] for row in each] == [name for name in graph for _ in range(3)]
    assert not any(graph.has_edge(a, b) or a == b for a, b, _ in each)
    assert (second, first, pytest.approx(chance)) in each
    assert mercator.missing_links(graph, node=second, top=1, **QUICK) == [(second, first, pytest.approx(chance))]
    given = mercator.missing_links(graph, pairs=[(second, first), ("Valjean", "Javert"), (first, first)], **QUICK)
    assert [row[2] for row in given] == [pytest.approx(chance), 1, 0]


@pytest.mark.parametrize(
    ("graph", "options", "cause"),
    [
        (nx.path_graph(8), {}, "too little to learn from"),
        (nx.complete_graph(12), {}, "too little to learn from"),
        (nx.karate_club_graph(), {"top": 1, "each": 1}, "only one of"),
        (nx.karate_club_graph(), {"node": "x"}, "the network has no node called 'x'"),
        (nx.karate_club_graph(), {"share": 1}, "share must be below 1"),
    ],
)
def test_bad_requests(graph, options, cause):
    with pytest.raises(mercator.InputError, match=cause):
        mercator.missing_links(graph, **options)


def test_the_command_prints_rows_and_its_check(tmp_path, capsys):
    nx.write_edgelist(nx.karate_club_graph(), tmp_path / "net", data=False)
    (tmp_path / "pairs").write_text("2 33\n16 26\n")
    assert main(["missing", str(tmp_path / "net"), "--pairs", str(tmp_path / "pairs"), "-s", "1"]) == 0
    out, err = capsys.readouterr()
    near, far = (line.split() for line in out.splitlines())
    assert (near[:2], far[:2], float(near[2]) > float(far[2])) == (["2", "33"], ["16", "26"], True)
    assert "the best simple index" in err


def test_the_check_and_the_promise_hold_where_few_of_all_pairs_are_sampled(monkeypatch):
    monkeypatch.setattr("mercator.analysis.links.examples.MOST_HIDDEN", 400)
    kept, hidden = hide_links(mercator.generate(2000, seed=1)[0], 0.1, np.random.default_rng(0))
    links = mercator.missing_links(kept, top=len(hidden), dimensions=(), seed=1)
    truth = {frozenset(pair) for pair in hidden.tolist()}
    precision = np.mean([frozenset(link[:2]) in truth for link in links])
    assert links.check.precision > links.check.index_precision
    assert np.mean([link[2] for link in links]) == pytest.approx(precision, rel=0.3)


def auc(predictor, hidden, whole):
    absent = np.random.default_rng(1).integers(whole.n_nodes, size=(2000, 2))
    absent = absent[~whole.has_links(*absent.T) & (absent[:, 0] != absent[:, 1])]
    yes, no = ([chance for *_, chance in predictor.pairs(pairs.tolist())] for pairs in (hidden, absent))
    return np.mean(np.sign(np.subtract.outer(yes, no))) / 2 + 0.5


@pytest.mark.parametrize("extra_links", [0, 30])
def test_bridges_are_found_in_a_forest_and_in_a_sparse_network(extra_links):
    rng = np.random.default_rng(0)
    links = np.r_[nx.barabasi_albert_graph(1000, 1, seed=1).edges, rng.integers(1000, size=(extra_links, 2))]
    whole = mercator.Network(range(1000), links)
    kept, hidden = without_links(whole, rng.permutation(whole.n_links)[:100])
    assert auc(mercator.LinkPredictor(kept, **QUICK), hidden, whole) > 0.85


@pytest.mark.parametrize("graph", [nx.balanced_tree(2, 5), nx.star_graph(20), nx.Graph((i, i + 20) for i in range(20))])
def test_a_tree_or_a_matching_is_not_refused(graph):
    links = mercator.missing_links(graph, each=2, seed=1)
    assert len(links) >= 2 * (len(graph) - 1)
    assert all(0 <= chance < 1 and not graph.has_edge(a, b) for a, b, chance in links)


def test_weights_are_evidence():
    """The heavy links form groups, and the light ones are so many that they hide them."""
    rng = np.random.default_rng(0)
    pairs = np.transpose(np.triu_indices(200, 1))
    inside = pairs[:, 0] // 10 == pairs[:, 1] // 10
    linked = rng.random(len(pairs)) < np.where(inside, 0.8, 0.25)
    whole = mercator.Network(range(200), pairs[linked], np.where(inside, 10, 1)[linked] * rng.random(linked.sum()))
    kept, hidden = hide_links(whole, 0.1, rng)
    wanted = set(map(tuple, hidden.tolist()))

    def found(network):
        return len([link for link in mercator.missing_links(network, top=100, **QUICK) if link[:2] in wanted])

    assert found(kept) > 2 * found(mercator.Network(kept.names, kept.links))


def test_one_fit_answers_as_the_function_does_and_one_node_walks_alone(monkeypatch):
    graph = nx.powerlaw_cluster_graph(1500, 3, 0.5, seed=1)
    predictor = mercator.LinkPredictor(graph, **QUICK)
    assert predictor.top(5) == mercator.missing_links(graph, top=5, **QUICK)
    assert list(predictor.top(5).to_dataframe().columns) == ["source", "target", "probability"]
    walked, candidates = [], Paths.candidates
    monkeypatch.setattr(Paths, "candidates", lambda *given: walked.extend(given[1]) or candidates(*given))
    best = predictor.top(3, node=700)
    assert predictor.pairs([link[:2] for link in best]) == [(a, b, pytest.approx(p, rel=1e-4)) for a, b, p in best]
    assert len(walked) == 1


def test_a_predictor_can_be_pickled_shared_by_threads_and_asked_for_everything(planted):
    predictor = mercator.LinkPredictor(planted.network, dimensions=[], seed=1, threads=1)
    best = predictor.top(20)
    with ThreadPoolExecutor(2) as pool:
        assert all(answer == best for answer in pool.map(predictor.top, [20] * 6))
    assert pickle.loads(pickle.dumps(predictor)).top(20) == best
    node, degree = planted.network.names[0], planted.network.degrees[0]
    assert len(predictor.top(sys.maxsize, node=node)) == planted.network.n_nodes - 1 - degree

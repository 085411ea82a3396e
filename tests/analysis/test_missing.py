import networkx as nx
import numpy as np
import pytest

import mercator
from mercator.analysis.links.hide_links import hide_links
from mercator.cli import main
from mercator.kernels.walks import EVIDENCE, Walks
from mercator.numerics.logistic import fit_logistic

QUICK = {"dimensions": [1], "seed": 1}


def test_the_walks_give_the_usual_indices(planted):
    network, a = planted.network, planted.network.adjacency().toarray()
    k, others = a.sum(axis=1), np.flatnonzero(a[5] == 0).astype(np.int32)
    others = others[others != 5]
    walks = Walks(network.indptr, network.indices, None, 1e-8, 2)
    found = dict(
        zip(EVIDENCE, walks.evidence(np.array([5], np.int32), np.array([0, len(others)]), others).T, strict=True)
    )
    root, visits = a / np.sqrt(k), np.linalg.inv(np.eye(len(k)) - 0.85 * a / k[:, None])
    for name, wanted in {"CN": a @ a, "RA": a / k @ a, "L3": root @ root @ a, "PPR": visits}.items():
        assert np.allclose(found[name], wanted[5, others], rtol=2e-3, atol=1e-5), name
    best = others[np.argsort(-visits[5, others] / k[others] ** 0.25)[:10]]
    assert set(walks.candidates(np.array([5], np.int32), 10)[0]) == set(best)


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
        (nx.balanced_tree(2, 5), {}, "too little to learn from"),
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
    monkeypatch.setattr("mercator.analysis.links.missing_links.ALL_CANDIDATES", 0)
    monkeypatch.setattr("mercator.analysis.links.learning.MOST_ROWS", 30_000)
    kept, hidden = hide_links(mercator.generate(2000, seed=1)[0], 0.1, np.random.default_rng(0))
    links = mercator.missing_links(kept, top=len(hidden), dimensions=(), seed=1)
    truth = {frozenset(pair) for pair in hidden.tolist()}
    precision = np.mean([frozenset(link[:2]) in truth for link in links])
    assert links.check.precision > links.check.index_precision
    assert np.mean([link[2] for link in links]) == pytest.approx(precision, rel=0.3)

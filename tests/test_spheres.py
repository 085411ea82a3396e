"""Maps of more dimensions, through the public interface."""

import itertools
import json
import os
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

import mercator
from mercator.cli import main


def test_planted_positions_are_recovered(globe):
    embedding, truth = globe
    scores = mercator.score(embedding, truth=truth)
    assert (embedding.dimension, embedding.positions.shape) == (2, (len(embedding), 3))
    assert np.allclose(np.linalg.norm(embedding.positions, axis=1), 1)
    assert scores["angle_error"] < 0.15
    assert scores["degree_gap"] < 0.3
    assert "cscore" not in scores
    assert list(embedding.stages) == list(mercator.hookspecs.SPHERE_STAGES)


def test_the_circle_has_positions_and_a_sphere_no_theta(embedded, globe):
    assert np.allclose(np.arctan2(*embedded.positions.T[::-1]) % (2 * np.pi), embedded.theta)
    with pytest.raises(mercator.InputError, match="use its positions"):
        _ = globe[0].theta
    assert np.array_equal(pickle.loads(pickle.dumps(globe[0])).positions, globe[0].positions)


@pytest.mark.parametrize("dimension", [2, 5])
def test_a_seed_gives_one_map_on_any_number_of_threads(dimension):
    network, _ = mercator.generate(3000, dimension=dimension, seed=1)
    one, three = (mercator.embed(network, dimension=dimension, seed=7, threads=n, effort=0.05) for n in (1, 3))
    assert np.array_equal(np.c_[one.kappa, one.positions], np.c_[three.kappa, three.positions])


@given(
    st.lists(st.tuples(st.integers(0, 19), st.integers(0, 19)), max_size=60),
    st.sampled_from([2, 3, 10]),
    st.sampled_from([None, 0.01, 2, 3, 100]),
    st.sampled_from(["largest", "all"]),
)
def test_any_small_graph_embeds_or_is_refused(links, dimension, beta, components):
    try:
        embedding = mercator.embed(links, dimension=dimension, beta=beta, components=components, seed=1, effort=0.05)
    except mercator.InputError as error:
        parts = list(nx.connected_components(nx.Graph([(i, j) for i, j in links if i != j])))
        assert max(map(len, parts), default=0) < dimension + 2, error  # noqa: PT017
    else:
        assert np.isfinite(embedding.hyperboloid()).all()


@pytest.mark.parametrize("dimension", [1, 3])
def test_auto_finds_the_planted_dimension_and_records_its_scores(dimension, tmp_path):
    network, _ = mercator.generate(900, mean_degree=14, beta=2.5 * dimension, dimension=dimension, seed=2)
    embedding = mercator.embed(network, dimension="auto", seed=1, effort=0.4)
    assert embedding.dimension == dimension
    assert list(embedding.dimension_scores) == list(range(1, dimension + 3))
    embedding.save(tmp_path / "map")
    assert mercator.load(tmp_path / "map").dimension_scores == embedding.dimension_scores


def test_auto_says_when_it_cannot_choose():
    with pytest.warns(mercator.MercatorWarning, match="too few links to spare"):
        assert mercator.embed(nx.balanced_tree(3, 4), dimension="auto", effort=0.1).dimension == 1


def test_probabilities_and_distances(globe, dense):
    embedding = globe[0]
    pairs, sheet, ball = (
        [(embedding.names[0], name) for name in embedding.names],
        embedding.hyperboloid(),
        embedding.poincare(),
    )
    odds = dense(embedding.kappa, embedding.positions, embedding.beta, embedding.mu)
    assert np.allclose(embedding.probability(pairs), expit(odds[0]))
    assert np.allclose(np.cosh(embedding.distance(pairs)), sheet @ (sheet[0] * [1, -1, -1, -1]), rtol=1e-5)
    assert np.allclose(ball, sheet[:, 1:] / (1 + sheet[:, :1]))
    odds[embedding.network.adjacency().toarray() > 0] = -np.inf
    best = expit(np.sort(odds[np.triu_indices(len(odds))])[:-301:-1])
    assert np.allclose([chance for *_, chance in mercator.predict(embedding, top=300)], best)
    assert mercator.route(embedding, *embedding.names[:2]).path[0] == embedding.names[0]


@pytest.mark.parametrize(("dimension", "beta"), [(2, 0.5), (2, 6), (6, 9), (3, 100)])
def test_each_pair_is_sampled_with_its_probability(dense, dimension, beta):
    _, truth = mercator.generate(300, dimension=dimension, beta=beta, gamma=2.2, seed=1)
    upper, draws = np.triu_indices(300, 1), 200
    p = expit(dense(truth.kappa, truth.positions, beta, truth.mu))[upper]
    counts = sum(mercator.sample(truth, seed=seed).adjacency() for seed in range(draws)).toarray()[upper]
    bins = np.digitize(p, [1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9, 0.999])
    assert np.all(np.bincount(bins, counts - draws * p) ** 2 <= 16 * np.bincount(bins, draws * p * (1 - p)) + 1)
    assert np.sum((counts - draws * p) ** 2) == pytest.approx(np.sum(draws * p * (1 - p)), rel=0.15)


def test_alignment_undoes_a_reflection_and_refuses_other_dimensions(globe, embedded):
    embedding = globe[0]
    turned = mercator.Embedding(
        embedding.names, embedding.kappa, embedding.positions[:, ::-1], embedding.beta, embedding.mu
    )
    assert np.allclose(mercator.align(turned, embedding).positions, embedding.positions)
    for together in mercator.align, lambda one, other: mercator.score(one, truth=other):
        with pytest.raises(mercator.InputError, match="different dimensions, 2 and 1"):
            together(embedding, embedded)


def test_the_file_has_d_mercators_layout_and_opens_whole(globe, tmp_path):
    embedding = globe[0]
    embedding.save(path := tmp_path / "map.inf_coord")
    lines, table, loaded = path.read_text().splitlines(), np.loadtxt(path), mercator.load(path)
    assert [line.split()[2].rstrip(":") for line in lines[7:13]] == [
        "nb.",
        "beta",
        "mu",
        "radius_S^D",
        "radius_H^D+1",
        "kappa_min",
    ]
    assert [line[0] for line in lines[:16]] == ["#"] * 15 + [" "]
    assert np.allclose(np.linalg.norm(table[:, 3:], axis=1), float(lines[10].split()[-1]))
    assert "#   - format_version: 2" in lines
    assert (loaded.names, loaded.beta, loaded.mu) == (embedding.names, embedding.beta, embedding.mu)
    assert np.array_equal([loaded.kappa, loaded.r], [embedding.kappa, embedding.r])
    assert np.abs(loaded.positions - embedding.positions).max() < 1e-15
    embedding.save(tmp_path / "map.csv")
    assert (
        list(pd.read_csv(tmp_path / "map.csv"))
        == list(embedding.to_dataframe())
        == ["name", "kappa", "x1", "x2", "x3", "r"]
    )


def test_a_program_for_d_mercator_runs(edge_file):
    import dmercator

    with pytest.warns(mercator.MercatorWarning, match="fast mode is a method for the circle"):
        dmercator.embed(str(edge_file), "out", "", True, False, True, False, True, True, 5, -1, 2)
    assert np.array_equal(np.loadtxt("out.inf_coord_raw"), np.loadtxt("out.inf_coord")[:, [1, 3, 4, 5]])
    assert len(list(Path().glob("out.*"))) == 8


def test_continuing_keeps_the_dimension_and_never_loses(globe):
    embedding, truth = globe
    for start in embedding, truth:
        more = mercator.embed(embedding.network, inf_coord=start, seed=2, effort=0.2)
        assert more.dimension == 2
        assert mercator.score(more)["nll"] <= mercator.score(start, embedding.network)["nll"]


def test_all_components_get_a_place():
    graph = nx.union(nx.karate_club_graph(), nx.cycle_graph("abcdef"))
    graph.add_node("lone")
    embedding = mercator.embed(graph, dimension=3, components="all", seed=1)
    assert (embedding.names, embedding.omitted) == (list(graph), [])
    assert embedding.probability(itertools.product(["lone", *"abcdef"], range(34))).sum() < 1.5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(
            ({"dimension": value}, "dimension must be a whole number from 1 to 10")
            for value in (0, 11, 2.5, "best", True)
        ),
        ({"dimension": 5}, "6 linked nodes are too few for dimension 5"),
        ({"dimension": 2, "method": "paper"}, "'paper' is a method for the circle"),
        ({"dimension": "auto", "method": "fast"}, "'fast' is a method for the circle"),
        ({"dimension": 2, "inf_coord": mercator.generate(6, mean_degree=2, seed=1)[1]}, "has dimension 1, not 2"),
    ],
)
def test_bad_options_are_explained(options, cause):
    with pytest.raises(mercator.InputError, match=cause):
        mercator.embed(nx.cycle_graph(6), **options)


class Scattered:
    @mercator.hookimpl
    def mercator_placement(self, network, rng, dimension):
        return 7 * rng.normal(size=(network.n_nodes, dimension + 1))

    @mercator.hookimpl
    def mercator_likelihood(self, positions, dimension):
        return np.abs(positions)


def test_plugins_serve_a_sphere_only_if_they_name_the_dimension(planted):
    class Old:
        @mercator.hookimpl
        def mercator_beta(self):
            return 2

    embedding = mercator.embed(planted.network, dimension=3, plugins=[Scattered()], seed=1)
    assert (embedding.positions.min() >= 0, embedding.stages["placement"].plugin) == (True, "Scattered")
    assert mercator.testing.check_plugin(Scattered()) == ["likelihood", "placement"]
    for old in Old(), "eigenmap", "onion":
        with pytest.raises(mercator.PluginError, match="written for the circle"):
            mercator.embed(planted.network, dimension=2, plugins=[old])
    with pytest.raises(mercator.PluginError, match="written for the circle"):
        mercator.testing.check_plugin(Old(), dimension=2)


def test_the_check_finds_a_fault_that_shows_only_on_a_sphere():
    class Flat:
        @mercator.hookimpl
        def mercator_likelihood(self, positions, dimension):
            return positions[:, :2]

    with pytest.raises(mercator.PluginError, match=r"in dimension 2: .* shape \(\d+, 3\)"):
        mercator.testing.check_plugin(Flat())


def test_the_commands_take_a_sphere(tmp_path, monkeypatch, capsys):
    pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    for command in [
        "generate net -d 3 --nodes 200 -s 1",
        "net.edge -d 3 -s 1 --effort 0.3",
        "plot net.inf_coord net.edge",
        "plot net.inf_coord --truth net.truth -o angles.png",
        "report net.inf_coord net.edge",
        "export net.inf_coord net.edge -o map.graphml --align net.truth",
    ]:
        assert main(command.split()) == 0
    assert "dimension 3" in capsys.readouterr().out
    assert "A projection of dimension 3" in Path("net.html").read_text("utf-8")
    assert {"x1", "x4", "kappa"} <= set(nx.read_graphml("map.graphml").nodes["0"])


def test_d_mercators_map_opens_and_our_scores_are_the_judges(shared, python):
    saved, edges = shared / "files/d-mercator/trade.inf_coord", shared / "files/original/trade.edge"
    embedding, judged = (
        mercator.load(saved),
        json.loads(
            python(
                shared / "tools/judge_sphere.py", edges, saved, env=os.environ | {"PYTHONPATH": str(shared / "tools")}
            ).stdout
        ),
    )
    ours = dict(mercator.score(embedding, edges), beta=embedding.beta, dimension=embedding.dimension)
    assert len(judged) == 6
    assert {name: ours[name] for name in judged} == pytest.approx(judged, abs=2e-3)

"""The navigation stage, its kernels, and routes that step back."""

import networkx as nx
import numpy as np
import pytest

import mercator
from mercator.cli import main
from mercator.kernels.detours import Detours
from mercator.kernels.precision import Precision
from mercator.network import one_way
from mercator.stages.navigation import ascent

NOTICE = "no longer matches the degrees"


def sparse_network(n=300, dimension=1, **model):
    network, _ = mercator.generate(
        n, mean_degree=4, gamma=3.5, beta=2 * dimension, dimension=dimension, seed=1, **model
    )
    return network.largest_component()


@pytest.fixture(scope="module")
def plain():
    return mercator.embed(sparse_network(), seed=1, effort=0.3)


@pytest.fixture(scope="module")
def navigable(plain):
    return mercator.embed(plain.network, seed=1, effort=0.3, plugins=["navigation"], threads=1)


@pytest.mark.filterwarnings("ignore::mercator.MercatorWarning")
@pytest.mark.parametrize("model", [{}, {"dimension": 2}, {"kind": "directed"}, {"kind": "bipartite"}], ids=str)
def test_more_routes_arrive_and_no_node_turns(model):
    options = {"seed": 1, "effort": 0.3, "dimension": model.get("dimension", 1)}
    network = sparse_network(**model)
    before = mercator.embed(network, **options)
    after = mercator.embed(network, plugins=["navigation"], **options)
    old, new = mercator.score(before), mercator.score(after)
    assert np.array_equal(before.positions, after.positions)
    assert 1 - new["greedy"] < 0.6 * (1 - old["greedy"])
    assert new["map"] > old["map"] - 0.04


def test_the_loss_of_precision_is_bounded(plain, navigable, monkeypatch):
    least = mercator.score(plain)["map"] - 0.002
    assert mercator.score(navigable)["map"] < least
    monkeypatch.setattr(ascent, "ALLOWED_LOSS", 0.0)
    strict = mercator.embed(plain.network, seed=1, effort=0.3, plugins=["navigation"])
    assert mercator.score(strict)["map"] > least


def test_threads_do_not_change_the_radii(navigable):
    again = mercator.embed(navigable.network, seed=1, effort=0.3, plugins=["navigation"], threads=2)
    assert np.array_equal(again.r, navigable.r)


@pytest.mark.parametrize("analysis", [mercator.sample, mercator.validate, mercator.renormalize])
def test_analyses_say_that_the_degrees_are_not_matched(navigable, analysis, tmp_path):
    navigable.save(tmp_path / "map.inf_coord")
    loaded = mercator.load(tmp_path / "map.inf_coord")
    with pytest.warns(mercator.MercatorWarning, match=NOTICE):
        analysis(navigable)
    with pytest.warns(mercator.MercatorWarning, match=NOTICE):
        analysis(loaded) if analysis is mercator.sample else analysis(loaded, navigable.network)


def test_renormalizing_undoes_the_stage(plain, navigable):
    with pytest.warns(mercator.MercatorWarning, match=NOTICE):
        coarse = mercator.renormalize(navigable)
    assert np.median(np.abs(np.log(coarse.kappa / mercator.renormalize(plain).kappa))) < 0.05


def test_a_detour_pulls_the_way_out_and_pushes_the_trap():
    source, trap, way, target = range(4)
    graph = one_way(mercator.Network(range(4), [(source, trap), (source, way), (way, target)]))
    theta = np.array([1.0, 0.5, 2.0, 0.0])
    detours = Detours(graph, graph, np.c_[np.cos(theta), np.sin(theta)].astype(np.float32), 1)
    routes = np.ones(4, np.float32), np.array([target], np.int32), np.array([[source, way]], np.int32)
    regret = (np.sin(theta[way] / 2) / np.sin(theta[trap] / 2)) ** 2
    pulls, arrived, _ = detours.pulls(*routes, 1.1 * regret, 1)
    assert arrived == 0.5
    assert pulls == pytest.approx([0, -1 / regret, 1 / regret, 0], abs=1e-5)
    assert not detours.pulls(*routes, 0.9 * regret, 1)[0].any()


@pytest.mark.parametrize("dimension", [1, 3])
def test_the_precision_is_that_of_a_dense_ranking(dimension):
    network, truth = mercator.generate(200, mean_degree=6, dimension=dimension, beta=2 * dimension, seed=2)
    remoteness = truth.kappa ** (-2 / dimension)
    farness = remoteness * ((truth.positions[:, None] - truth.positions) ** 2).sum(axis=2)
    linked = np.take_along_axis(network.adjacency().toarray(), np.argsort(farness, axis=1)[:, 1:], axis=1)
    places = np.arange(1, 200)
    counted = linked * (places <= 24 + 3 * network.degrees[:, None])
    wanted = (counted * linked.cumsum(axis=1) / places).sum(axis=1) / np.maximum(network.degrees, 1)
    kernel = Precision(one_way(network), truth.positions.astype(np.float32), None, 1)
    _, precision = kernel.pulls(remoteness.astype(np.float32), np.arange(200, dtype=np.int32), 1)
    assert precision == pytest.approx(wanted)


@pytest.mark.parametrize("kind", ["undirected", "directed"])
def test_backtracking_arrives_exactly_where_a_path_exists(kind):
    network, truth = mercator.generate(150, mean_degree=3, gamma=3.5, kind=kind, seed=1)
    graph = nx.DiGraph(network.adjacency())
    outcomes = set()
    for i, j in np.random.default_rng(0).integers(150, size=(200, 2)).tolist():
        ends = truth.names[i], truth.names[j]
        greedy = mercator.route(truth, *ends, network)
        route = mercator.route(truth, *ends, network, backtrack=True)
        steps = [truth.index(name) for name in route.path]
        assert route.arrived == nx.has_path(graph, i, j)
        assert route.path[: len(greedy.path)] == greedy.path
        for place in range(1, len(steps)):
            is_step_back = steps[place] in steps[:place]
            link = steps[place - 1], steps[place]
            assert graph.has_edge(*(link[::-1] if is_step_back else link))
        outcomes.add((greedy.arrived, route.arrived))
    assert outcomes == {(True, True), (False, True), (False, False)}


def test_the_flag_backtracks(plain, tmp_path, capsys):
    plain.save(path := tmp_path / "map.graphml")
    source = plain.names[0]
    target = next(name for name in plain.names if not mercator.route(plain, source, name).arrived)
    command = ["route", str(path), str(source), str(target)]
    assert main(command) == 1
    assert "--backtrack" in capsys.readouterr().err
    assert main([*command, "--backtrack"]) == 0
    assert capsys.readouterr().out.split()[-1] == str(target)

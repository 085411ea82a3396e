"""What people do with a map, on the circle and on a sphere."""

import io
import itertools
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import squareform

import mercator
from mercator.cli import main


@pytest.fixture(params=[1, 2])
def embedding(request, embedded, globe):
    return embedded if request.param == 1 else globe[0]


@pytest.mark.parametrize("dimension", [1, 2])
def test_communities_are_the_planted_groups(dimension):
    embedding = mercator.embed(
        nx.random_partition_graph([70, 60, 50, 40], 0.25, 0.005, seed=1), dimension=dimension, seed=1
    )
    assert np.mean(mercator.communities(embedding) == np.repeat(range(4), [70, 60, 50, 40])) > 0.98
    assert mercator.communities(embedding, resolution=6).max() > 6


def test_arcs_are_the_best_of_all_cuts():
    graph = nx.watts_strogatz_graph(11, 4, 0.3, 3)
    label = mercator.communities(mercator.Embedding(list(graph), np.ones(11), np.arange(11) / 2, 2, 1), graph)

    def modularity(groups):
        return nx.community.modularity(graph, [set(np.flatnonzero(groups == one)) for one in set(groups)])

    every = (np.cumsum(cuts) % max(sum(cuts), 1) for cuts in itertools.product((0, 1), repeat=11))
    assert modularity(label) == pytest.approx(max(map(modularity, every)))
    assert np.sum(label != np.roll(label, 1)) == label.max() + 1


def test_renormalizing_follows_the_formulas_and_repeats(embedding):
    coarse, power = mercator.renormalize(embedding, block=3), embedding.beta / embedding.dimension
    block = {name: i for i, names in enumerate(coarse.members) for name in names}
    first = [embedding.index(name) for name in coarse.members[0]]
    mean = embedding.kappa[first] ** power @ embedding.positions[first]
    assert (set(block), len(coarse)) == (set(embedding.names), -(-len(embedding) // 3))
    assert coarse.kappa[0] == pytest.approx(np.sum(embedding.kappa[first] ** power) ** (1 / power))
    assert np.allclose(coarse.positions[0], mean / np.linalg.norm(mean))
    assert (coarse.beta, coarse.mu) == (embedding.beta, pytest.approx(embedding.mu / 3, rel=0.01))
    wanted = {frozenset((block[a], block[b])) for a, b in embedding.to_networkx().edges if block[a] != block[b]}
    assert set(map(frozenset, coarse.network.links.tolist())) == wanted
    assert mercator.score(mercator.renormalize(coarse))["map"] > 0.7


def test_new_nodes_are_placed_and_old_ones_stay(embedding):
    graph = embedding.to_networkx()
    old = mercator.embed(
        graph.subgraph(name for i, name in enumerate(graph) if i % 10), dimension=embedding.dimension, seed=1
    )
    graph.add_edge("far", "away")
    with pytest.warns(mercator.MercatorWarning, match="2 new nodes have no path"):
        new = mercator.extend(old, graph)
    n, pairs = len(old), list(itertools.pairwise(old.names))
    assert (new.names[:n], new.omitted, len(new)) == (old.names, ["far", "away"], len(embedding))
    assert np.array_equal(np.c_[new.kappa, new.r, new.positions][:n], np.c_[old.kappa, old.r, old.positions])
    assert np.allclose(new.probability(pairs), old.probability(pairs))
    assert mercator.score(new)["map"] > mercator.score(embedding)["map"] - 0.04
    continued = mercator.embed(graph, inf_coord=old, components="all", seed=1, effort=0.3)
    moved = mercator.align(continued, old).moved
    assert (continued.names, np.isnan(moved).sum()) == (list(graph), len(graph) - n)
    assert np.nanmedian(moved) < 0.3


@pytest.mark.parametrize("metric", ["hyperbolic", "angular"])
def test_distances_and_nearest_nodes(embedding, metric):
    matrix, sheet, u = embedding.distances(metric=metric), embedding.hyperboloid(), embedding.positions
    wanted = np.outer(sheet[:, 0], sheet[:, 0]) - sheet[:, 1:] @ sheet[:, 1:].T if metric == "hyperbolic" else u @ u.T
    assert np.allclose(
        (np.cosh if metric == "hyperbolic" else np.cos)(matrix),
        wanted,
        rtol=1e-6,
        atol=1e-14 * np.outer(sheet[:, 0], sheet[:, 0]),
    )
    assert len(squareform(matrix)) == len(u) * (len(u) - 1) / 2
    assert np.array_equal(
        embedding.distances(embedding.names[3:5], embedding.names[:2], metric=metric), matrix[3:5, :2]
    )
    indices, distances = embedding.nearest(7, metric=metric)
    assert np.allclose(distances, np.sort(matrix, axis=1)[:, 1:8])
    assert np.allclose(np.take_along_axis(matrix, indices, axis=1), distances)


def test_a_matrix_too_large_for_memory_is_refused():
    with pytest.raises(mercator.InputError, match="ask for part with `rows=`"):
        mercator.Embedding(range(10**6), np.ones(10**6), np.zeros(10**6), 2, 1).distances()


def test_features_are_scaled_and_tell_the_groups(embedding):
    from sklearn.linear_model import LogisticRegression

    table, groups = embedding.features(12), mercator.communities(embedding)
    assert (table.shape, np.allclose(table.mean(axis=0), 0), np.allclose(table.std(axis=0), 1)) == (
        (len(groups), 12),
        True,
        True,
    )
    assert LogisticRegression().fit(table[::2], groups[::2]).score(table[1::2], groups[1::2]) > 0.8


def test_attributes_reach_nodes_graphs_and_exports(tmp_path):
    nx.write_graphml(nx.karate_club_graph(), tmp_path / "club.graphml")
    embedding = mercator.embed(tmp_path / "club.graphml", seed=1, write=False)
    assert [path.name for path in tmp_path.iterdir()] == ["club.graphml"]
    node, graph = embedding["33"], embedding.to_igraph()
    assert (node.kappa, node["theta"], node["club"]) == (embedding.kappa[33], embedding.theta[33], "Officer")
    assert (graph.vs[33]["r"], graph.vs[33]["club"], graph.ecount()) == (node.r, "Officer", 78)
    assert embedding.to_networkx().nodes["33"] == {key: node[key] for key in ("club", "kappa", "theta", "r")}
    embedding.save(tmp_path / "map.csv")
    embedding.save(tmp_path / "map.graphml")
    assert (
        pd.read_csv(tmp_path / "map.csv").club[33]
        == nx.read_graphml(tmp_path / "map.graphml").nodes["33"]["club"]
        == "Officer"
    )
    with pytest.raises(KeyError, match="no node called 'x'"):
        embedding["x"]


def test_route_and_report_take_the_network_in_either_place(edge_file):
    saved = mercator.embed(edge_file, method="fast", seed=1)
    first, second = saved.names[:2]
    wanted = mercator.route(saved, first, second)
    assert (
        mercator.route("net.inf_coord", first, second, "net.edge")
        == mercator.route("net.inf_coord", "net.edge", first, second)
        == wanted
    )
    assert mercator.route(saved, saved.network, source=first, target=second) == wanted
    for arguments in ("net.edge", "a.html"), ("a.html", "net.edge"):
        assert mercator.report("net.inf_coord", *arguments, missing=False) == Path("a.html")


def test_figure_options(embedding):
    pytest.importorskip("matplotlib")
    names, groups = embedding.names, mercator.communities(embedding)
    route = mercator.route(embedding, names[0], names[1])
    plain = mercator.plot.disk(embedding, links="none", labels=0, color=groups, palette={0: "red"}, size="kappa")
    (dots,) = plain.collections
    assert np.sum(np.all(dots.get_facecolors() == [1, 0, 0, 1], axis=1)) == np.sum(groups == 0)
    full = mercator.plot.disk(
        embedding, links="straight", labels=names[5:7], route=route, communities=True, palette="Set1"
    )
    assert {text.get_text() for text in full.texts} - {""} == set(map(str, [*names[5:7], *route.path]))
    assert len(full.collections) == 5
    assert len(mercator.plot.renormalization([embedding, mercator.renormalize(embedding)])[0].lines) == 2
    with pytest.raises(mercator.InputError, match="palette must be"):
        mercator.plot.disk(embedding, palette="no such map")


def test_the_commands(edge_file, capsys):
    lines = edge_file.read_text().splitlines()
    Path("early.edge").write_text("\n".join(line for line in lines if "7" not in line.split()))
    embedding = mercator.embed("early.edge", seed=1, effort=0.2)

    def table(command):
        assert main(command.split()) == 0
        return pd.read_csv(io.StringIO(capsys.readouterr().out), dtype={"name": str})

    assert list(table("communities early.inf_coord early.edge").community) == list(mercator.communities(embedding))
    assert np.allclose(table("features early.inf_coord --width 5").iloc[:, 1:], embedding.features(5))
    assert np.allclose(table("distances early.inf_coord --rows 1 2").iloc[:, 1:], embedding.distances(["1", "2"]))
    assert np.allclose(table("distances early.inf_coord --nearest 2").distance, embedding.nearest(2).distances.ravel())
    for command in [
        "extend early.inf_coord net.edge -o all.inf_coord",
        "renormalize all.inf_coord net.edge --block 4",
        "score all.coarse.inf_coord all.coarse.edge",
        "export all.inf_coord --align early.inf_coord --moved -o moved.csv",
    ]:
        assert main(command.split()) == 0
    assert pd.read_csv("moved.csv").set_index("name").moved.fillna(-1).round(6).to_dict()[7] == -1
    assert pd.read_csv("all.coarse.members.csv").block.value_counts().max() == 4

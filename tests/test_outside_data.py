"""Real files, and the independent judge. These tests skip where ../shared is absent."""

import json

import networkx as nx
import numpy as np
import pytest

import mercator

COUNTS = {
    "out.dolphins": (62, 159),
    "chesapeake.mtx": (39, 170),
    "football.gml": (115, 613),
    "airlines.graphml": (235, 1297),
    "LesMiserables.gexf": (77, 254),
    "galFiltered.sif": (330, 358),
    "WTW-2013.edge": (189, 550),
    "socfb-Caltech36.edges": (762, 16651),
    "edges.csv": (62, 152),
    "string_interactions_short.tsv": (11, 29),
    "original/trade.edge": (189, 550),
}
MAPS = {"original/trade.inf_coord": "original/trade.edge", "socfb-Caltech36.inf_coord": "socfb-Caltech36.edges"}


@pytest.mark.parametrize(("name", "counts"), COUNTS.items())
def test_real_files_read_and_embed(shared, name, counts):
    network = mercator.read(shared / "files" / name)
    assert (np.count_nonzero(network.degrees), network.n_links) == counts
    assert len(mercator.embed(network, seed=1, effort=0.2)) == (248 if name.endswith(".sif") else counts[0])


@pytest.mark.parametrize(("saved", "edges"), MAPS.items())
def test_the_originals_maps_load_and_continue(shared, saved, edges):
    start, network = mercator.load(shared / "files" / saved), mercator.read(shared / "files" / edges)
    more = mercator.embed(network, inf_coord=start, seed=1, effort=0.3)
    assert more.beta == start.beta
    assert mercator.score(more)["nll"] < mercator.score(start, network)["nll"]


def test_a_map_without_parameters_does_what_it_can(shared, tmp_path):
    saved, network = shared / "files/WTW-2013.inf_coord", mercator.read(shared / "files/WTW-2013.edge")
    scores = mercator.score(saved, network)
    assert (mercator.load(saved).beta, "nll" in scores, scores["greedy"] > 0.9) == (None, False, True)
    assert "no β and μ" in mercator.report(saved, tmp_path / "page.html", network).read_text("utf-8")
    assert mercator.embed(network, inf_coord=saved, beta=2, effort=0.2).beta == 2
    with pytest.raises(mercator.InputError, match="give `beta=`"):
        mercator.embed(network, inf_coord=saved)


def test_validation_files_have_the_originals_columns(shared, tmp_path):
    folder = shared / "files/original"
    mercator.validate(folder / "trade.inf_coord", folder / "trade.edge").save(tmp_path / "trade")
    written = list(tmp_path.iterdir())
    assert len(written) == 5
    for path in written:
        assert path.read_text().split("\n")[0].split() == (folder / path.name).read_text().split("\n")[0].split()
    assert np.allclose(np.loadtxt(tmp_path / "trade.obs_vstat"), np.loadtxt(folder / "trade.obs_vstat"), rtol=1e-4)


def test_scores_agree_with_the_judge(shared, python, tmp_path):
    root, tools = tmp_path / "net", shared / "tools"
    python(
        tools / "planted.py", root, "--nodes", 600, "--degree", 8, "--beta", 2, "--gamma", 2.5, "--seed", 1, check=True
    )
    graph = nx.read_edgelist(f"{root}.edge")
    hidden = list(nx.difference(graph, nx.minimum_spanning_tree(graph)).edges)[::8]
    graph.remove_edges_from(hidden)
    nx.write_edgelist(graph, f"{root}.edge", data=False)
    nx.write_edgelist(nx.Graph(hidden), f"{root}.hidden", data=False)
    embedding = mercator.embed(f"{root}.edge", seed=1)
    extras = {"truth": f"{root}.truth", "hidden": f"{root}.hidden"}
    flags = [word for key, path in extras.items() for word in (f"--{key}", path)]
    judged = json.loads(python(tools / "judge.py", f"{root}.edge", f"{root}.inf_coord", *flags, check=True).stdout)
    ours = dict(mercator.score(embedding, **extras), beta=embedding.beta)
    assert len(judged) == 8
    assert {name: ours[name] for name in judged} == pytest.approx(judged, abs=1e-3)


def test_airports(shared):
    embedding = mercator.embed(mercator.read(shared / "networks/airports.edge"), seed=1)
    scores, validation = mercator.score(embedding), mercator.validate(embedding)
    assert scores["nll"] < 1.76
    assert scores["map"] > 0.82
    assert scores["greedy"] > 0.85
    assert max(validation.zeta.values()) < 0.06
    assert abs(validation.clustering_gap) < 0.05

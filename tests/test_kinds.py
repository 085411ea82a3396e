"""Directed and bipartite maps, beside a dense version of their model."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from scipy.special import expit

import mercator
from mercator.analysis.links.hide_links import hide_links
from mercator.cli import main
from mercator.model.reciprocity import both_ways
from mercator.testing import check_plugin

KINDS = ["directed", "bipartite"]


def chances(embedding):
    """Of a link from each row to each column. Written from the paper, and apart from the package."""
    n, d, vectors = len(embedding), embedding.dimension, embedding.positions
    radius = (n * math.gamma((d + 1) / 2) / (2 * np.pi ** ((d + 1) / 2))) ** (1 / d)
    arc = radius * 2 * np.arcsin(np.minimum(np.linalg.norm(vectors[:, None] - vectors, axis=2) / 2, 1))
    with np.errstate(divide="ignore"):
        pull = max(embedding.beta / d, 1) * np.log(embedding.mu * np.outer(embedding.kappa_out, embedding.kappa_in))
    return expit(pull - embedding.beta * np.log(np.maximum(arc, 1e-6))) * (1 - np.eye(n))


def arcs(network):
    matrix = np.zeros((network.n_nodes,) * 2, bool)
    matrix[*network.links.T] = True
    return matrix


@pytest.fixture(scope="module", params=itertools.product(KINDS, [1, 2]), ids=str)
def case(request):
    """A map of a planted network, and the true one."""
    kind, dimension = request.param
    model = {"beta": 2.3 * dimension, "dimension": dimension, "nu": 0.5 * (kind == "directed")}
    network, truth = mercator.generate(500, mean_degree=9, kind=kind, seed=2, **model)
    return mercator.embed(network.largest_component(), dimension=dimension, effort=0.3, seed=1), truth


def test_a_planted_map_is_recovered(case):
    embedding, truth = case
    network, p, scores = embedding.network, chances(embedding), mercator.score(embedding, truth=truth)
    assert embedding.kind == network.kind == truth.kind
    assert embedding.beta == pytest.approx(truth.beta, rel=0.12)
    assert scores["angle_error"] < 0.15
    assert np.abs(p.sum(axis=1) - network.out_degrees).max() < 0.3
    assert np.abs(p.sum(axis=0) - network.in_degrees).max() < 0.3
    assert scores["log_likelihood"] == pytest.approx(np.log(np.where(arcs(network), p, 1 - p)).sum(), rel=1e-4)
    assert embedding.kappa_out.sum() == pytest.approx(embedding.kappa_in.sum())
    assert min(scores["map"], scores["greedy"]) > 0.75


@pytest.mark.parametrize("kind", KINDS)
def test_beta_is_within_six_percent(kind):
    network = mercator.generate(3000, beta=2.6, gamma=2.7, kind=kind, seed=1)[0]
    assert mercator.embed(network, method="fast", seed=1).beta == pytest.approx(2.6, rel=0.06)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dimension", [1, 3])
def test_the_far_field_sums_match_dense_ones(kind, dimension, instruction_set):
    network, truth = mercator.generate(700, kind=kind, dimension=dimension, seed=1)
    p, model = chances(truth), (np.c_[truth.kappa_out, truth.kappa_in], truth.positions, truth.beta, truth.mu)
    for exact, tolerance in (True, 0.005), (False, 0.3):
        degrees = mercator.expected_degrees(network, *model, exact=exact)
        assert np.abs(degrees - np.c_[p.sum(axis=1), p.sum(axis=0)]).max() < tolerance


@pytest.mark.parametrize(("kind", "nu"), [("bipartite", 0), ("directed", -1), ("directed", 0), ("directed", 0.7)])
@pytest.mark.parametrize("dimension", [1, 2])
def test_each_pair_is_drawn_with_its_probability(kind, nu, dimension):
    truth = mercator.generate(24, mean_degree=5, kind=kind, nu=nu, dimension=dimension, seed=1)[1]
    p, drawn = chances(truth), np.array([arcs(mercator.sample(truth, seed=seed)) for seed in range(600)])
    both = (1 - abs(nu)) * p * p.T + abs(nu) * (np.minimum(p, p.T) if nu > 0 else np.maximum(p + p.T - 1, 0))
    for seen, wanted in (drawn, p), (drawn & drawn.transpose(0, 2, 1), both):
        assert np.all(np.abs(seen.mean(axis=0) - wanted) <= 4.5 * np.sqrt(wanted * (1 - wanted) / 600) + 0.005)
        assert seen.mean(axis=0).sum() == pytest.approx(wanted.sum(), rel=0.02, abs=0.2)


def test_validation_knows_the_kind(case, tmp_path):
    embedding = case[0]
    result, graph = mercator.validate(embedding, samples=20), nx.Graph(embedding.network.links.tolist())
    result.save(tmp_path / "net")
    titles = (tmp_path / "net.inf_vprop").read_text().partition("\n")[0]
    assert max(list(result.zeta.values())[:2]) < 0.02
    assert len(mercator.plot.validation(result).ravel()) == 8
    if embedding.kind == "directed":
        assert result.reciprocity == pytest.approx([nx.reciprocity(embedding.to_networkx())] * 2, abs=0.02)
        assert result.verdicts["reciprocity_gap"].word == "good"
        assert "OutDegree" in titles
    else:
        shared = np.linalg.matrix_power(nx.to_numpy_array(graph, range(len(embedding))), 2) * (
            1 - np.eye(len(embedding))
        )
        assert np.array_equal(result.nodes["four_cycles"], (shared * (shared - 1) / 2).sum(axis=1))
        assert result.nodes["clustering"].max() <= 1
        assert "NbFourCyc" in titles
    assert result.connection["pairs"].sum() == np.count_nonzero(
        np.outer(embedding.kappa_out, embedding.kappa_in)
    ) - len(embedding) * (embedding.kind == "directed")


@pytest.mark.parametrize("nu", [-0.8, 0.6])
def test_predictions_are_the_likeliest_of_all_possible_links(case, nu):
    embedding, network = case[1], case[1].network
    if embedding.kind == "directed":
        embedding = mercator.Embedding(
            embedding.names, embedding.kappa_pairs, embedding.positions, embedding.beta, embedding.mu, nu=nu
        )
    p, linked = chances(embedding), arcs(network)
    both = both_ways(p, p.T, embedding.nu)
    given = np.where(linked.T, both / (p.T + 1e-300), (p - both) / (1 - p.T + 1e-300)) * ~linked
    found = mercator.predict(embedding, network, top=300)
    assert [chance for _, _, chance in found] == pytest.approx(np.sort(given.ravel())[:-301:-1], abs=1e-4)
    assert [chance for _, _, chance in found] == pytest.approx([given[i, j] for i, j, _ in found], abs=1e-4)


def test_routes_and_scores_follow_the_links(case):
    embedding = case[0]
    routes = [mercator.route(embedding, embedding.names[i], embedding.names[-i]) for i in range(1, 60)]
    steps = np.array(
        [(embedding.index(a), embedding.index(b)) for one in routes for a, b in itertools.pairwise(one.path)]
    )
    assert embedding.network.has_links(*steps.T).all()
    assert np.mean([one.arrived for one in routes]) == pytest.approx(mercator.score(embedding)["greedy"], abs=0.15)


def test_communities_have_a_high_modularity_of_their_kind(case):
    embedding = case[0]
    label = mercator.communities(embedding)
    groups = [np.flatnonzero(label == one) for one in np.unique(label)]
    graph = nx.DiGraph(embedding.network.links.tolist())
    best = nx.community.modularity(graph, nx.community.louvain_communities(graph, seed=1))
    assert nx.community.modularity(graph, groups) > 0.95 * best


@pytest.mark.parametrize("ending", ["inf_coord", "graphml", "csv"])
def test_a_saved_map_keeps_its_kind(case, tmp_path, ending):
    embedding = case[0]
    embedding.save(path := tmp_path / f"map.{ending}")
    loaded = mercator.load(path)
    order = [loaded.index(name) for name in embedding.names]
    assert (loaded.kind, loaded.dimension) == (embedding.kind, embedding.dimension)
    assert np.array_equal(
        np.c_[loaded.kappa_out, loaded.kappa_in][order], np.c_[embedding.kappa_out, embedding.kappa_in]
    )
    assert ending == "csv" or loaded.nu == embedding.nu
    assert ending != "inf_coord" or "format_version: 2" in path.read_text()
    assert ending != "graphml" or mercator.read(path, kind=loaded.kind).n_links == embedding.network.n_links


def test_new_nodes_are_placed_and_a_map_can_be_continued(case):
    whole, truth = case[0].network, case[1]
    part = whole.subnetwork(np.arange(whole.n_nodes - 40)).largest_component()
    old = mercator.embed(part, dimension=truth.dimension, effort=0.3, seed=1)
    larger = mercator.extend(old, whole)
    p, new = chances(larger), np.arange(len(old), len(larger))
    assert np.allclose(p[: len(old), : len(old)], chances(old))
    assert np.median(mercator.align(larger, truth).moved[new]) < 0.2
    assert p[new].sum() == pytest.approx(larger.network.out_degrees[new].sum(), rel=0.2)
    resumed = mercator.embed(whole, inf_coord=old, effort=0.1, seed=1)
    assert resumed.kind == truth.kind
    assert mercator.score(resumed)["nll"] < mercator.score(larger)["nll"]


@pytest.mark.parametrize("kind", KINDS)
def test_missing_links_find_hidden_ones_of_the_right_kind(kind):
    whole = mercator.generate(300, beta=2.5, kind=kind, nu=0.8 * (kind == "directed"), seed=1)[0]
    network, hidden = hide_links(whole, 0.1, np.random.default_rng(0))
    found = mercator.missing_links(network, each=10, dimensions=[], seed=1)
    i, j, chance = np.array(found).T
    i, j = i.astype(int), j.astype(int)
    assert not network.has_links(i, j).any()
    assert np.array_equal(np.bincount(i), np.full(300, 10))
    assert kind == "directed" or np.all(network.side[i] != network.side[j])
    assert whole.has_links(i, j)[np.argsort(-chance)[: len(hidden)]].mean() > 0.2  # 0.01 by chance


def test_the_commands_take_a_kind(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for kind in KINDS:
        assert main(["generate", "net", "--nodes", "120", "--kind", kind, "-s", "1"]) == 0
        assert main(["net.edge", "--kind", kind, "--effort", "0.1", "-s", "1"]) == 0
        assert f"kind {kind}" in capsys.readouterr().out
        assert main(["score", "net.inf_coord", "net.edge", "--truth", "net.truth"]) == 0
        assert main(["plot", "net.inf_coord", "net.edge"]) == 0
        assert main(["uncertainty", "net.inf_coord", "net.edge", "--replicas", "5", "-s", "1"]) == 0
        assert main(["renormalize", "net.inf_coord", "net.edge"]) == 0
        assert main(["score", "net.inf_coord", "net.edge", "--kind", "undirected"]) == 1
        errors = capsys.readouterr().err
        assert f"the embedding is {kind}" in errors


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("options", [{}, {"method": "paper"}, {"dimension": 2}, {"post_kappa": False}], ids=str)
def test_odd_networks_get_finite_maps_on_any_number_of_threads(kind, options):
    star, chain = [(0, leaf) for leaf in range(1, 40)], [(i, i + 1) for i in range(40, 50)]
    network = mercator.Network(range(53), star + chain, kind=kind)
    one, two = (mercator.embed(network, components="all", seed=1, effort=0.1, threads=n, **options) for n in (1, 2))
    assert np.array_equal(chances(one), chances(two))
    assert np.isfinite(one.features()).all()
    assert chances(one)[51:].sum() < 0.5


def test_a_reciprocity_that_no_nu_gives_is_flagged():
    ring = [(i, (i + step) % 60) for i in range(60) for step in (1, 2, 3)]
    with pytest.warns(mercator.MercatorWarning, match="nu stopped at -1"):
        mercator.embed(
            mercator.read(ring, kind="directed"), seed=1, effort=0.1, post_kappa=False, beta=20, plugins=[Crowded]
        )


class Crowded:
    @mercator.hookimpl
    def mercator_likelihood(self, network, kind):
        return np.arange(network.n_nodes) // 4 * 0.4


def test_a_hook_must_name_the_kind():
    class Plain:
        @mercator.hookimpl
        def mercator_beta(self):
            return 2.0

    class Coupled:
        @mercator.hookimpl
        def mercator_reciprocity(self, kind, kappa):
            return 0.25 if kappa.shape[1] == 2 else None

    network = mercator.generate(60, kind="directed", seed=1)[0]
    with pytest.raises(mercator.PluginError, match="does not name the argument `kind`"):
        mercator.embed(network, plugins=[Plain])
    assert mercator.embed(network, plugins=[Coupled], method="fast").nu == 0.25
    assert check_plugin(Coupled) == ["reciprocity"]
    assert check_plugin("four-cycles", kind="bipartite", dimension=1) == ["beta"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_dimension_can_be_chosen(kind):
    network = mercator.generate(250, beta=6, dimension=2, kind=kind, seed=1)[0]
    scores = mercator.embed(network, dimension="auto", effort=0.15, seed=1).dimension_scores
    assert scores[2] < scores[1]

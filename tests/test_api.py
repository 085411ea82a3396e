import multiprocessing
import warnings
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mercator

METHODS = ["fast", "paper", "multiscale"]
SHAPES = {
    "link": nx.path_graph(2),
    "triangle": nx.complete_graph(3),
    "star": nx.star_graph(60),
    "path": nx.path_graph(80),
    "ring": nx.cycle_graph(80),
    "tree": nx.balanced_tree(3, 4),
    "lattice": nx.grid_2d_graph(9, 9),
    "complete": nx.complete_graph(20),
    "bipartite": nx.complete_bipartite_graph(8, 12),
}


def is_finite(embedding):
    return np.isfinite([embedding.kappa, embedding.theta, embedding.r]).all() and embedding.r.min() >= 0


def test_each_method_recovers_planted_coordinates_better_than_the_last(planted):
    scores = [
        mercator.score(mercator.embed(planted.network, method=one, seed=1), truth=planted.truth) for one in METHODS
    ]
    assert scores[0]["nll"] > scores[1]["nll"] > scores[2]["nll"]
    assert scores[0]["cscore"] > 0.9
    assert scores[2]["cscore"] > 0.94
    assert max(one["degree_gap"] for one in scores) < 0.5


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_gives_one_map_on_any_number_of_threads(method):
    network, _ = mercator.generate(6000, mean_degree=12, seed=1)
    one, two, three = (mercator.embed(network, method=method, seed=7, threads=n, effort=0.3) for n in (1, 2, 3))
    for other in two, three:
        assert (one.beta, one.mu) == (other.beta, other.mu)
        assert np.array_equal([one.kappa, one.theta], [other.kappa, other.theta])


def test_an_unset_seed_is_drawn_and_recorded(planted):
    first, second = (mercator.embed(planted.network, effort=0.2) for _ in range(2))
    assert first.seed != second.seed
    assert np.array_equal(mercator.embed(planted.network, effort=0.2, seed=first.seed).theta, first.theta)


def angles_on_two_threads(network):
    return mercator.embed(network, seed=1, threads=2).theta


def test_python_threads_do_not_disturb_each_other(planted, embedded):
    with ThreadPoolExecutor(3) as pool:
        assert all(
            np.array_equal(theta, embedded.theta) for theta in pool.map(angles_on_two_threads, [planted.network] * 3)
        )


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_embeds_after_its_parent_used_threads(planted):
    theta = angles_on_two_threads(planted.network)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(angles_on_two_threads, [planted.network]).get(120), theta)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("graph", SHAPES.values(), ids=SHAPES)
def test_graphs_without_geometry_give_a_finite_map_and_a_warning(graph, method):
    with pytest.warns(mercator.MercatorWarning, match="mean.? little|bound"):
        embedding = mercator.embed(graph, method=method, seed=1, effort=0.3)
    assert is_finite(embedding)
    assert embedding.names == list(graph)
    assert embedding.warnings


@given(
    st.lists(st.tuples(st.integers(0, 13), st.integers(0, 13)), max_size=50),
    st.sampled_from(METHODS),
    st.sampled_from([None, None, 0.01, 0.7, 1, 100]),
    st.sampled_from(["largest", "all"]),
)
def test_any_small_graph_embeds_or_is_refused(links, method, beta, components):
    options = {"method": method, "beta": beta, "components": components, "seed": 1, "effort": 0.2}
    if any(i != j for i, j in links):
        assert is_finite(mercator.embed(links, **options))
    else:
        with pytest.raises(mercator.InputError, match="no link"):
            mercator.embed(links, **options)


def test_beta_stops_at_a_flagged_bound():
    with pytest.warns(mercator.MercatorWarning, match="no higher than its degrees alone"):
        mercator.embed(nx.gnm_random_graph(200, 500, seed=1), method="fast", all_beta=False)
    with pytest.warns(mercator.MercatorWarning, match="a tree, or nearly one"):
        tree = mercator.embed(SHAPES["tree"], method="fast")
    with pytest.warns(mercator.MercatorWarning, match="higher than any beta gives"):
        caves = mercator.embed(nx.connected_caveman_graph(12, 9), method="fast")
    assert (tree.beta, tree.beta_bound, caves.beta, caves.beta_bound) == (0.3, "lower", 25, "upper")
    assert mercator.embed(SHAPES["tree"], method="fast", all_beta=False).beta == 1.01
    assert mercator.embed(SHAPES["tree"], method="fast", beta=0.3).beta_bound is None


def test_components():
    graph = nx.union(nx.Graph([("x", "y")]), nx.karate_club_graph())
    graph.add_node("lone")
    with pytest.warns(mercator.MercatorWarning, match="3 components.*34 of 37"):
        largest = mercator.embed(graph, seed=1)
    everything = mercator.embed(graph, seed=1, components="all")
    assert (largest.names, largest.omitted) == (list(range(34)), ["x", "y", "lone"])
    assert (everything.names, everything.omitted) == (list(graph), [])
    assert is_finite(everything)


@pytest.mark.parametrize("method", METHODS)
def test_continuing_never_lowers_the_likelihood(planted, embedded, method):
    more = mercator.embed(planted.network, inf_coord=embedded, method=method, seed=2)
    assert (more.beta, more.mu) == (embedded.beta, embedded.mu)
    assert mercator.score(more)["nll"] <= mercator.score(embedded)["nll"]


def test_continuing_improves_a_poor_map_in_its_own_file(edge_file):
    poor = mercator.embed(edge_file, fast_mode=True, seed=1)
    mercator.embed(str(edge_file), "", "net.inf_coord", seed=1)
    assert mercator.score("net.inf_coord", edge_file)["nll"] < 0.8 * mercator.score(poor)["nll"]


def test_more_effort_gives_a_likelier_map(planted, embedded):
    assert mercator.score(embedded)["nll"] < mercator.score(mercator.embed(planted.network, seed=1, effort=0.05))["nll"]


def test_the_originals_positional_call_writes_its_files(edge_file, capsys):
    embedding = mercator.embed(str(edge_file), "out", "", True, False, False, False, True, True, 5, 2.25)
    assert (embedding.method, embedding.seed, embedding.beta) == ("fast", 5, 2.25)
    assert "kappa" not in embedding.stages
    endings = "inf_coord inf_coord_raw inf_log inf_pconn inf_theta_density inf_vprop inf_vstat obs_vstat"
    assert sorted(path.suffix[1:] for path in edge_file.parent.glob("out.*")) == endings.split()
    assert np.array_equal(np.loadtxt("out.inf_coord_raw"), np.loadtxt("out.inf_coord")[:, 1:])
    assert capsys.readouterr() == ("", "")


def test_a_graph_writes_nothing(planted, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mercator.embed(planted.network, method="fast")
    assert not list(tmp_path.iterdir())


def test_progress_is_reported_and_can_stop_a_run(planted):
    seen = []

    def progress(stage, share):
        seen.append((stage, share))
        if stage == "likelihood" and share > 0.5:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        mercator.embed(planted.network, progress=progress)
    shares = [share for stage, share in seen if stage == "likelihood"]
    assert len(shares) > 10
    assert shares == sorted(shares)


@pytest.mark.parametrize(
    "options",
    [
        {"beta": 0},
        {"beta": np.nan},
        {"seed": 1.5},
        {"threads": 0},
        {"effort": -2},
        {"method": "x"},
        {"components": "x"},
    ],
    ids=str,
)
def test_a_bad_option_is_named(options):
    with pytest.raises(mercator.InputError, match=next(iter(options))):
        mercator.embed([(0, 1)], **options)


def test_a_network_that_lacks_nodes_of_the_map_is_pointed_out(planted, embedded):
    with pytest.warns(mercator.MercatorWarning, match=f"lacks 5 of the embedding's {len(embedded)} nodes"):
        mercator.score(embedded, planted.network.subnetwork(np.arange(5, len(embedded))), sample=5)


def test_an_unknown_ending_is_pointed_out(embedded, tmp_path):
    with pytest.warns(mercator.MercatorWarning, match=r"\.inf_coord, \.csv, \.graphml"):
        embedded.save(tmp_path / "map.json")
    assert mercator.load(tmp_path / "map.json").beta == embedded.beta

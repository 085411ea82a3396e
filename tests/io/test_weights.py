import io
import warnings

import networkx as nx
import numpy as np
import pytest

import mercator
from mercator.cli import main


@pytest.fixture(scope="module")
def flows():
    """A complete network whose strong links join near nodes of a ring."""
    apart = np.abs(np.subtract.outer(*[np.arange(80)] * 2))
    noise = np.triu(np.random.default_rng(0).lognormal(0, 0.5, (80, 80)), 1)
    return (noise + noise.T) / np.maximum(np.minimum(apart, 80 - apart), 1) ** 1.5


def test_repeats_add_up_but_a_symmetric_list_counts_once():
    assert list(mercator.read(io.StringIO("a b 2\nb a 2\nb c 3\nc b 3\n")).weights) == [2, 3]
    assert list(mercator.read(io.StringIO("a b 2\nb a 1\nb c 3\nb c 3\n")).weights) == [3, 6]
    assert mercator.read(io.StringIO("a b\nb c\n")).weights is None
    assert list(mercator.read(io.StringIO("from,to,km,seats\na,b,2,5\nb,c,3,7\n"), weights="seats").weights) == [5, 7]


def test_the_disparity_filter_is_the_papers(flows):
    significant = (1 - flows / flows.sum(axis=1, keepdims=True)) ** 78 < 0.05
    network = mercator.read(flows, backbone=0.05)
    assert np.array_equal(network.adjacency().toarray() > 0, significant | significant.T)
    assert np.array_equal(network.weights, flows[tuple(network.links.T)])
    assert np.array_equal(mercator.read(flows, threshold=0.2).adjacency().toarray() > 0, flows >= 0.2)


def test_auto_is_the_sparsest_backbone_that_holds_together(flows):
    network = mercator.read(flows, backbone="auto")
    levels = np.sort(
        np.minimum(*[(1 - flows / total) ** 78 for total in (flows.sum(0), flows.sum(0)[:, None])])[
            tuple(network.links.T)
        ]
    )
    assert (
        network.largest_component().n_nodes
        >= 0.98 * 80
        > mercator.read(flows, backbone=levels[-1] * (1 - 1e-9)).largest_component().n_nodes
    )


def test_the_map_records_its_thinning_and_is_scored_on_those_links(flows, tmp_path):
    np.savetxt(path := tmp_path / "flows.txt", flows)
    assert main([str(path), "--backbone", "0.05", "-q", "--effort", "0.2"]) == 0
    loaded = mercator.load(tmp_path / "flows.inf_coord")
    assert (loaded.thinning, loaded.warnings) == ({"backbone": 0.05, "of_links": 3160}, [])
    np.savetxt(tmp_path / "thin.txt", flows * mercator.read(flows, backbone=0.05).adjacency().toarray())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert (
            mercator.score(loaded, path)["degree_gap"]
            == mercator.score(loaded, tmp_path / "thin.txt")["degree_gap"]
            < 0.5
        )


@pytest.mark.parametrize(
    ("given", "text"),
    [
        (np.corrcoef(np.random.default_rng(0).normal(size=(20, 30))), "of negative weight"),
        (np.random.default_rng(0).random((20, 20)), "so dense.*backbone"),
        (nx.les_miserables_graph(), "does not use the weights"),
        (nx.DiGraph(nx.karate_club_graph().edges), "directions"),
        (nx.davis_southern_women_graph(), "bipartite"),
    ],
)
def test_what_a_map_leaves_out_is_a_warning(given, text):
    with pytest.warns(mercator.MercatorWarning, match=text):
        embedding = mercator.embed(given, method="fast")
    assert not any("no geometry" in warning for warning in embedding.warnings)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"backbone": 5}, "backbone must be"),
        ({"threshold": "x"}, "threshold must be"),
        ({"threshold": 99}, "no link is left"),
        ({"weights": "km"}, "no attribute 'km'"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(mercator.InputError, match=cause):
        mercator.read(nx.les_miserables_graph(), **options)

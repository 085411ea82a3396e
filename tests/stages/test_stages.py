"""Each built-in stage, alone."""

import networkx as nx
import numpy as np
import pytest
import scipy.linalg
from scipy.special import expit

import mercator
from mercator.embedding import coordinates_of
from mercator.hookspecs import Context
from mercator.model import uniform
from mercator.model.clustering import Population, expected_clustering
from mercator.model.denoising import expected_degree_classes
from mercator.numerics.eigenvectors import MOST_REFINED, lowest_eigenvectors
from mercator.numerics.graphs import WeightedGraph
from mercator.stages import gaps, hidden_degrees, kappa, ordering


@pytest.mark.parametrize("beta", [0.5, 1, 2.5])
def test_hidden_degrees_give_the_degrees_at_uniform_angles(planted, dense, beta):
    network, rng = planted.network, np.random.default_rng(0)
    hidden, mu = hidden_degrees.mercator_hidden_degrees(network, beta, Context())
    angles = rng.uniform(0, 2 * np.pi, (60, network.n_nodes))
    mean = np.mean([expit(dense(hidden, theta, beta, mu)).sum(axis=1) for theta in angles], axis=0)
    assert mean.mean() == pytest.approx(network.degrees.mean(), rel=0.01)
    assert mean.max() == pytest.approx(network.degrees.max(), rel=0.02)


@pytest.mark.parametrize("beta", [0.7, 1.5, 4])
@pytest.mark.parametrize("dimension", [1, 2, 5])
def test_expected_clustering_is_that_of_sampled_networks(beta, dimension):
    hidden = np.repeat([15.0, 40.0], [4000, 1000])
    network, truth = mercator.generate(kappa=hidden, beta=beta * dimension, dimension=dimension, seed=1)
    group = uniform.classes(hidden)[0]
    expected = expected_clustering(Population(coordinates_of(truth).law, group, group.sizes))
    assert expected == pytest.approx(network.clustering, rel=0.04)


@pytest.mark.parametrize("beta", [0.8, 1.5, 3])
def test_beta_is_recovered(beta):
    network, _ = mercator.generate(5000, mean_degree=20, gamma=3.5, beta=beta, seed=1)
    assert mercator.embed(network, method="fast", seed=1).beta == pytest.approx(beta, rel=0.06)


@pytest.mark.parametrize("graph", [nx.karate_club_graph(), nx.connected_watts_strogatz_graph(600, 6, 0.01, seed=1)])
@pytest.mark.parametrize("count", [2, 4, 10])
def test_eigenvectors_span_those_of_a_dense_solver(graph, count):
    network = mercator.read(graph)
    weighted = WeightedGraph.of(network.indptr, network.indices, np.ones(2 * network.n_links), 1)
    volume = np.diag(network.degrees.astype(float))
    wanted = scipy.linalg.eigh(volume - network.adjacency().toarray(), volume)[1][:, 1 : count + 1]
    found = lowest_eigenvectors(weighted, np.random.default_rng(0), 2, count)
    assert scipy.linalg.subspace_angles(found, wanted).max() < 0.02


def test_a_ring_is_put_in_order_with_leaves_on_both_sides():
    graph = nx.watts_strogatz_graph(100, 4, 0)
    graph.add_edges_from((node, (node, side)) for node in range(100) for side in "ab")
    network = mercator.read(graph)
    order = ordering.mercator_ordering(network, 2, 0.05, network.degrees * 1.0, np.random.default_rng(0), Context())
    triples = [[network.names[i] for i in three] for three in order.reshape(-1, 3)]
    assert all(before[0] == node == after[0] for before, node, after in triples)
    assert set(np.diff([node for _, node, _ in triples]) % 100) in ({1}, {99})


def test_linked_neighbours_get_the_smaller_gaps():
    network = mercator.Network(range(40), [(i, i + 1) for i in range(0, 40, 2)])
    widths = np.diff(gaps.mercator_gaps(network, 2, 0.3, np.ones(40), np.arange(40), Context()), append=2 * np.pi)
    assert 0 < widths[0::2].max() < widths[1::2].min()


@pytest.mark.parametrize("beta", [0.5, 2.5, 10])
def test_adjusted_kappa_gives_each_degree(embedded, dense, beta):
    network = embedded.network
    start, mu = hidden_degrees.mercator_hidden_degrees(network, beta, Context())
    adjusted = kappa.mercator_kappa(network, beta, mu, start, embedded.theta, Context())
    assert np.abs(expit(dense(adjusted, embedded.theta, beta, mu)).sum(axis=1) - network.degrees).max() < 0.2


@pytest.mark.parametrize("dimension", [1, 2])
def test_the_default_beta_is_unbiased_where_the_papers_is_low(dimension):
    def mean_beta(plugin):
        class Stop:
            @mercator.hookimpl(wrapper=True)
            def mercator_beta(self, dimension):
                found.append((yield))
                raise KeyboardInterrupt

        found = []
        for seed in range(3):
            network, _ = mercator.generate(
                8000, mean_degree=7, gamma=3.5, beta=3 * dimension, dimension=dimension, seed=seed
            )
            with pytest.raises(KeyboardInterrupt):
                mercator.embed(network, dimension=dimension, plugins=[*plugin, Stop()])
        return np.mean(found) / dimension

    assert mean_beta([]) == pytest.approx(3, rel=0.025)
    assert mean_beta(["clustering"]) < 2.88


def test_poisson_noise_is_taken_out_of_the_degrees():
    degrees, counts = np.unique(np.random.default_rng(0).poisson(3, 20_000), return_counts=True)
    means, sizes = expected_degree_classes(degrees[1:], counts[1:])
    assert sizes.sum() == pytest.approx(20_000, rel=0.02)
    assert np.average((means - 3) ** 2, weights=sizes) < 0.2  # the degrees themselves have a variance of 3


def test_a_ring_too_large_for_refined_eigenvectors_keeps_its_order():
    n, rng = MOST_REFINED * 2, np.random.default_rng(0)
    ring = rng.permutation(n)
    network = mercator.Network(range(n), np.concatenate([np.c_[ring, np.roll(ring, step)] for step in (1, 2, 3)]))
    place = np.argsort(ordering.mercator_ordering(network, 3, 0.05, np.full(n, 6.0), rng, Context()))
    apart = np.abs(np.diff(place[ring]))
    assert np.minimum(apart, n - apart).max() <= 6


@pytest.mark.filterwarnings("ignore::mercator.MercatorWarning")
def test_nodes_that_only_receive_expect_no_links_to_each_other_in_many_dimensions(tmp_path):
    network = mercator.generate(300, dimension=8, kind="directed", seed=1)[0].largest_component()
    sinks = [(source, 1000 + 5 * source + sink) for source in range(10) for sink in range(5)]
    embedding = mercator.embed([*network.links.tolist(), *sinks], kind="directed", dimension=8, seed=1)
    embedding.save(tmp_path / "map.inf_coord")
    assert mercator.score(mercator.load(tmp_path / "map.inf_coord"), embedding.network)["degree_gap"] < 0.2
    assert mercator.sample(embedding, seed=1).n_links == pytest.approx(embedding.network.n_links, rel=0.1)

import warnings

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

import mercator


@pytest.mark.parametrize("beta", [0.4, 1, 2.5, 12])
def test_link_frequencies_match_the_exact_probabilities(dense, beta):
    _, truth = mercator.generate(40, mean_degree=6, gamma=2.2, beta=beta, seed=1)
    draws, counts, pairs = 2000, np.zeros((40, 40), int), np.triu_indices(40, 1)
    for seed in range(draws):
        counts[tuple(mercator.sample(truth, seed=seed, threads=1).links.T)] += 1
    chance, seen = expit(dense(truth.kappa, truth.theta, beta, truth.mu))[pairs], counts[pairs]
    # For exact draws, this randomised quantile of each count is uniform.
    jitter = np.random.default_rng(0).random(len(seen))
    quantiles = stats.binom.cdf(seen - 1, draws, chance) + jitter * stats.binom.pmf(seen, draws, chance)
    assert stats.kstest(quantiles, "uniform").pvalue > 0.01
    assert 1e-6 < quantiles.min() < quantiles.max() < 1 - 1e-6


@pytest.mark.parametrize("beta", [0.5, 1, 3])
def test_generated_networks_have_the_mean_degree_on_any_threads(beta):
    one, two = (mercator.generate(20_000, mean_degree=8, beta=beta, seed=1, threads=threads)[0] for threads in (1, 2))
    assert np.array_equal(one.links, two.links)
    assert one.degrees.mean() == pytest.approx(8, rel=0.02)
    assert not one.ignored


@pytest.mark.parametrize(
    "options", [{"n_nodes": 1}, {"n_nodes": 5, "mean_degree": 9}, {"kappa": [1, -1]}, {"n_nodes": 50, "gamma": 1}]
)
def test_impossible_requests_are_refused(options):
    with pytest.raises(mercator.InputError, match=r"n_nodes|too high|kappa|gamma"):
        mercator.generate(**options)


@pytest.mark.parametrize("option", [{"mean_degree": 4}, {"gamma": 3}])
def test_a_power_law_beside_given_hidden_degrees_is_warned_of(option):
    kappa = np.linspace(2, 8, 100)
    with warnings.catch_warnings(action="error"):
        plain, _ = mercator.generate(kappa=kappa, seed=1)
    (name,) = option
    with pytest.warns(mercator.MercatorWarning, match=f"`{name}=` has no effect, since `kappa=`"):
        warned, _ = mercator.generate(kappa=kappa, seed=1, **option)
    assert np.array_equal(plain.links, warned.links)


@pytest.mark.parametrize("kind", ["undirected", "bipartite"])
def test_nu_needs_a_directed_network(kind):
    with pytest.raises(mercator.InputError, match=r'`nu=` .* needs `kind="directed"`'):
        mercator.generate(100, kind=kind, nu=0.5)


def test_validation_measures_match_networkx_and_the_model(embedded, dense):
    result, graph = mercator.validate(embedded, samples=400), nx.from_scipy_sparse_array(embedded.network.adjacency())
    for measure, reference in (
        ("triangles", nx.triangles),
        ("clustering", nx.clustering),
        ("neighbour_degree", nx.average_neighbor_degree),
    ):
        assert np.allclose(result.nodes[measure], list(reference(graph).values()))
    chance = expit(dense(embedded.kappa, embedded.theta, embedded.beta, embedded.mu))
    for measure, mean in ("degree", chance.sum(axis=1)), ("triangles", np.diag(chance @ chance @ chance) / 2):
        assert np.all(np.abs(result.nodes[f"{measure}_mean"] - mean) < 0.35 * result.nodes[f"{measure}_std"] + 0.02)
    assert np.allclose(result.nodes["degree_std"], np.sqrt((chance * (1 - chance)).sum(axis=1)), rtol=0.25, atol=0.1)
    assert result.connection["pairs"].sum() == len(embedded) * (len(embedded) - 1) / 2
    assert result.connection["pairs"] @ result.connection["observed"] == pytest.approx(graph.number_of_edges())


def test_validation_tells_a_true_map_from_a_shuffled_one():
    network, truth = mercator.generate(4000, seed=1)
    shuffled = mercator.Embedding(truth.names, truth.kappa[::-1], truth.theta, truth.beta, truth.mu)
    good, bad = (mercator.validate(one, network, samples=40) for one in (truth, shuffled))
    assert max(good.zeta.values()) < 0.09 < 0.2 < min(bad.zeta.values())
    many = good.connection["pairs"] * good.connection["model"] > 300
    assert np.allclose(good.connection["observed"][many], good.connection["model"][many], rtol=0.2)

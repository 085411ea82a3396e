"""The far-field sum against dense NumPy. The bounds are those in docs/method.md."""

import numpy as np
import pytest
from scipy.special import expit

import mercator
from mercator.embedding import coordinates_of
from mercator.model.circle import arc_field
from mercator.model.field import Sums


def sums_of(network, truth, accuracy, threads=2):
    return Sums(*coordinates_of(truth).field(network, accuracy, threads).sums())


def dense_cost(network, odds):
    return (np.logaddexp(0, odds).sum(axis=1) - np.where(network.adjacency().toarray(), odds, 0).sum(axis=1)) / 2


@pytest.mark.parametrize("beta", [0.3, 1, 2.5, 20])
@pytest.mark.parametrize("n", [3, 16, 17, 257, 700])
def test_exact_sums_match_dense(instruction_set, dense, n, beta):
    network, truth = mercator.generate(n, mean_degree=min(8, n / 3), beta=beta, seed=n)
    odds, sums = dense(truth.kappa, truth.theta, beta, truth.mu), sums_of(network, truth, "exact")
    p, step = expit(odds), (truth.theta[:, None] - truth.theta + np.pi) % (2 * np.pi) - np.pi
    np.fill_diagonal(step, 1)
    slope = beta * ((network.adjacency().toarray() - p) / (step * n / (2 * np.pi))).sum(axis=1)
    assert np.allclose(sums.cost, dense_cost(network, odds), rtol=1e-4, atol=2e-3)
    assert np.allclose(sums.degree, p.sum(axis=1), rtol=1e-4, atol=1e-4)
    assert np.allclose(sums.curvature, (p * (1 - p)).sum(axis=1), rtol=1e-3, atol=1e-4)
    assert np.allclose(sums.slope, slope, rtol=1e-2, atol=1e-2 * beta)


@pytest.mark.parametrize(("beta", "gamma"), [(0.3, 2.5), (1, 2.1), (2, 2.1), (3, 3.5), (10, 2.5)])
def test_far_field_error_is_as_documented(instruction_set, dense, beta, gamma):
    network, truth = mercator.generate(2000, beta=beta, gamma=gamma, seed=1)
    odds = dense(truth.kappa, truth.theta, beta, truth.mu)
    cost, degrees = dense_cost(network, odds).sum(), expit(odds).sum(axis=1)
    fine, coarse = sums_of(network, truth, "fine"), sums_of(network, truth, "coarse")
    assert fine.cost.sum() == pytest.approx(cost, rel=2e-4)
    assert np.abs(fine.degree - degrees).max() < 0.1
    assert coarse.cost.sum() == pytest.approx(cost, rel=1e-3)
    assert np.abs(coarse.degree / degrees - 1).max() < 0.02


def test_a_cell_round_the_far_side_of_the_circle_is_not_taken_at_its_centre(instruction_set):
    n = 1024
    x, strengths = np.arange(n, dtype=np.float64), np.zeros(n)
    hub = 128  # opposite the middle of a cell of 256 nodes
    strengths[hub] = np.log(0.02 * 512**2)
    network = mercator.Network(range(n), [(0, 1)])
    fine, exact = (Sums(*arc_field(network, x, strengths, 2, accuracy, 1).sums()) for accuracy in ("fine", "exact"))
    assert fine.degree[hub] == pytest.approx(exact.degree[hub], abs=0.1)


def test_terms_for_each_node_grow_slowly_even_with_a_giant_hub():
    def terms(n):
        network, truth = mercator.generate(kappa=np.r_[5.0 * n, np.full(n - 1, 5.0)], seed=1)
        assert network.degrees.max() > n / 2
        return sums_of(network, truth, "fine").terms.mean()

    assert terms(32_000) < 2 * terms(2000)


def test_threads_do_not_change_the_sums(instruction_set):
    network, truth = mercator.generate(3000, seed=1)
    assert np.array_equal(sums_of(network, truth, "fine", 1), sums_of(network, truth, "fine", 2))


def test_close_neighbours_are_told_apart_on_a_long_circle(instruction_set):
    n = 200_000
    x, strengths = np.arange(n, dtype=np.float64), np.full(n, -40.0)
    x[-1], strengths[-2:] = x[-2] + 1e-3, np.log(1e-3)  # at odds of exactly 1
    network = mercator.Network(range(n), [(0, 1)])
    sums = Sums(*arc_field(network, x, strengths, 2, "fine", 2).sums())
    assert sums.degree[-1] == pytest.approx(0.5, abs=1e-3)


def test_two_nodes_at_one_angle_have_a_finite_cost(instruction_set):
    network = mercator.Network("abc", [(0, 2)])
    assert -100 < mercator.log_likelihood(network, [1, 1, 1], [1, 1, 2], 2, 1) < -20


@pytest.mark.parametrize("dimension", [1, 2])
def test_the_sums_of_a_few_nodes_are_theirs_among_all(dimension):
    network, truth = mercator.generate(900, dimension=dimension, beta=2 * dimension, seed=1)
    field, wanted = coordinates_of(truth).field(network, "fine", 2), np.arange(900) % 100 == 7
    few = field.sums(wanted)
    assert np.array_equal(few[:, wanted], field.sums()[:, wanted])
    assert np.mean(few[1] > 0) < 0.2

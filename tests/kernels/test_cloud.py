"""The sphere's sampled tree against dense NumPy. The bounds are those in docs/method.md."""

import numpy as np
import pytest
from scipy.special import expit

import mercator
from mercator.embedding import coordinates_of
from mercator.kernels import partition
from mercator.model.field import Sums


def planted(n, dimension, sharpness, **options):
    return mercator.generate(
        n, mean_degree=min(8, n / 3), dimension=dimension, beta=sharpness * dimension, seed=n, **options
    )


def dense_cost(network, odds):
    return (np.logaddexp(0, odds).sum(axis=1) - np.where(network.adjacency().toarray(), odds, 0).sum(axis=1)) / 2


@pytest.mark.parametrize(
    ("n", "dimension", "sharpness"), [(3, 2, 2), (16, 3, 0.3), (17, 10, 4), (333, 2, 1), (333, 4, 9)]
)
def test_exact_sums_match_dense(instruction_set, dense, n, dimension, sharpness):
    network, truth = planted(n, dimension, sharpness)
    odds = dense(truth.kappa, truth.positions, truth.beta, truth.mu)
    sums = coordinates_of(truth).sums(network, exact=True, threads=2)
    assert np.allclose(sums.cost, dense_cost(network, odds), rtol=1e-3, atol=5e-3)
    assert np.allclose(sums.degree, expit(odds).sum(axis=1), rtol=1e-4, atol=1e-4)
    assert np.allclose(sums.curvature, (expit(odds) * expit(-odds)).sum(axis=1), rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize(("dimension", "sharpness"), [(2, 0.4), (2, 2.5), (4, 1.2), (4, 4), (10, 2)])
def test_the_fine_sum_is_as_documented_on_any_number_of_threads(instruction_set, dimension, sharpness):
    network, truth = planted(3000, dimension, sharpness, gamma=2.2)
    coordinates = coordinates_of(truth)
    exact = coordinates.sums(network, exact=True, threads=2)
    fine = coordinates.sums(network, exact=False, threads=2)
    serial = coordinates.sums(network, exact=False, threads=1)
    assert np.array_equal(fine[:4], serial[:4])
    assert fine.cost.sum() == pytest.approx(exact.cost.sum(), rel=1e-3)
    assert np.abs(fine.degree - exact.degree).max() < 0.3


@pytest.mark.parametrize("n", [1500, 4200])  # trees of two levels and of three
def test_the_coarse_sum_is_unbiased(n):
    network, truth = planted(n, 2, 1.1)
    coordinates = coordinates_of(truth)
    cloud = coordinates.field(network, "coarse", threads=1)
    exact = coordinates.sums(network, exact=True, threads=1).degree
    draws = []
    for key in range(100):
        cloud.key = key
        cloud.place(coordinates.points, coordinates.strengths)
        draws.append(Sums(*cloud.sums()).degree - exact)
    assert np.std(np.mean(draws, axis=0)) < 0.15 * np.std(draws)


def test_forces_are_the_gradient_of_the_cost(instruction_set, dense):
    network, truth = planted(300, 3, 2)
    gradient, _ = coordinates_of(truth).field(network, "exact", 1).forces()
    gradient -= truth.positions * np.sum(gradient * truth.positions, axis=1, keepdims=True)
    step = 1e-6 * np.sign(gradient)

    def cost(vectors):
        points = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
        return dense_cost(network, dense(truth.kappa, points, truth.beta, truth.mu)).sum()

    rise = cost(truth.positions + step) - cost(truth.positions - step)
    assert rise / 2 == pytest.approx(np.sum(gradient * step), rel=0.01)


def test_terms_for_each_node_grow_slowly():
    def terms(n):
        network, truth = planted(n, 2, 2)
        return coordinates_of(truth).sums(network, False, 2).terms.mean()

    assert terms(32_000) < 2.5 * terms(2000)


@pytest.mark.parametrize("n", [1, 5, 17, 129, 1000])
def test_the_leaves_of_the_tree_hold_each_node_once_even_with_ties(n):
    cells, starts = partition.shape(n)
    in_leaves = [node for first, last, children in cells if not children for node in range(first, last)]
    assert sorted(in_leaves) == list(range(n))
    assert sorted(partition.arranged(np.ones((n, 3)), np.zeros(n), cells, starts, 2)) == list(range(n))


@pytest.mark.parametrize("n", [300, 4096, 4097, 70_000])
def test_a_run_of_leaves_is_nearly_always_one_cell_of_the_partition(n):
    cells, _ = partition.shape(n, leaf=16, larger_blocks=[256, 4096])
    ranges = {(first, last) for first, last, _ in cells.tolist()}
    assert all((first, min(first + 16, n)) in ranges for first in range(0, n, 16))
    for size in (256, 4096):
        broken = [first for first in range(0, n - size, size) if (first, first + size) not in ranges]
        assert len(broken) <= 4

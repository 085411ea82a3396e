import numpy as np
import pytest

import mercator
from mercator.embedding import coordinates_of
from mercator.kernels.blocks import Arranger, weak_points
from mercator.kernels.moves import Annealer, paper_moves
from mercator.model.circle import angles, arc_field


@pytest.mark.parametrize("kind", ["paper", "annealed"])
def test_a_cold_move_never_lowers_the_dense_likelihood(instruction_set, dense, kind):
    network, truth = mercator.generate(90, mean_degree=12, seed=2)
    n, rng, linked = len(truth), np.random.default_rng(0), network.adjacency().toarray() > 0
    strengths = coordinates_of(truth).strengths
    field = arc_field(network, rng.random(n) * n, strengths, truth.beta, "exact", 1)
    annealer = Annealer(
        field, strengths, rng, stiffness=np.inf, shortlist=3, screening_heat=0.3, step_scatter=0.8, relief=0.1
    )
    history = []
    for node in np.flatnonzero(network.degrees).astype(np.int32)[:, None]:
        odds = dense(truth.kappa, angles(field.positions), truth.beta, truth.mu)
        history.append((odds[linked].sum() - np.logaddexp(0, odds).sum()) / 2)
        if kind == "paper":
            paper_moves(field, node, truth.kappa**-2.0, 100, 5)
        else:
            annealer.move(node, 0, 5)
    assert np.diff(history).min() > -1e-3
    assert history[-1] > 0.7 * history[0]
    assert np.array_equal(field.circle_order, np.argsort(field.positions))


def arrangement_cost(network, order):
    apart = np.abs(np.subtract(*np.argsort(order)[network.links.T]))
    return np.log2(np.minimum(apart, len(order) - apart) + 0.5).sum()


def test_the_gain_of_single_node_blocks_is_the_dense_one(instruction_set, planted):
    network, n = planted.network, planted.network.n_nodes
    order = np.random.default_rng(0).permutation(n).astype(np.int32)
    arranger = Arranger(network.indptr, network.indices, np.ones(n, np.float32), 1e9, 1)
    assert arranger.bundle(order, np.arange(n + 1, dtype=np.int32)) == 2 * network.n_links
    gain, arranged = arranger.slide(20, 1, 7), arranger.arranged()
    assert sorted(arranged) == list(range(n))
    assert gain > 100
    assert gain == pytest.approx(arrangement_cost(network, order) - arrangement_cost(network, arranged), rel=0.01)


def test_blocks_mend_a_ring_that_was_cut_shuffled_and_flipped(instruction_set):
    n = 120
    network = mercator.Network(range(n), [(i, (i + step) % n) for i in range(n) for step in (1, 2, 3)])
    blocks = np.arange(n, dtype=np.int32).reshape(6, 20)
    order = np.concatenate([blocks[0], blocks[2], blocks[1][::-1], blocks[3], blocks[4][::-1], blocks[5]])
    arranger = Arranger(network.indptr, network.indices, np.ones(n, np.float32), 0.2, 2)
    arranger.bundle(order, np.arange(0, n + 1, 20, dtype=np.int32))
    for key in range(8):
        arranger.slide(5, 1, key)
    assert arrangement_cost(network, arranger.arranged()) == pytest.approx(arrangement_cost(network, np.arange(n)))


@pytest.mark.parametrize("radius", [1, 4, 30])
def test_weak_points_are_the_local_minima(radius):
    load = np.random.default_rng(radius).random(200)
    least = np.min([np.roll(load, shift) for shift in range(-radius, radius + 1)], axis=0)
    assert np.array_equal(weak_points(load, radius), np.flatnonzero(load == least))


def test_moves_that_are_merged_in_parts_keep_the_circle_in_order():
    network, truth = mercator.generate(40_000, mean_degree=4, seed=1)
    at, rng = coordinates_of(truth), np.random.default_rng(0)
    field = at.field(network, "coarse", 2)
    annealer = Annealer(field, at.strengths, rng, stiffness=1, shortlist=3, screening_heat=1, step_scatter=1, relief=1)
    annealer.move(rng.permutation(np.flatnonzero(network.degrees).astype(np.int32))[:9000], 1, 7)
    assert np.array_equal(field.circle_order, np.argsort(field.positions))

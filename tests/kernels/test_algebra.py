import numpy as np
import pytest
from scipy.sparse import csr_array

from mercator.kernels import algebra, coarsen


def test_vector_arithmetic_matches_numpy_on_any_threads():
    rng = np.random.default_rng(0)
    (a, b), weight, mix = rng.normal(size=(2, 30_001, 4)), rng.random(30_001), rng.normal(size=(4, 4))
    assert algebra.dot(a.ravel(), b.ravel(), 1) == algebra.dot(a.ravel(), b.ravel(), 2) == pytest.approx(np.sum(a * b))
    assert np.allclose(algebra.gram(a, b, weight, 2), a.T * weight @ b)
    assert np.allclose(algebra.residuals(a, b, weight, mix[0], 2), b - weight[:, None] * a * mix[0])
    wanted = a + b @ mix + 3 * b
    algebra.add_product(a, b, mix, False, 2)
    algebra.add_scaled(a.ravel(), 3, b.ravel(), 2)
    assert np.allclose(a, wanted)


def test_laplacian_matches_dense(planted):
    network = planted.network
    block, weights = (
        np.random.default_rng(0).normal(size=(network.n_nodes, 4)),
        np.ones(2 * network.n_links, np.float32),
    )
    found = algebra.Laplacian(network.indptr, network.indices, weights, 0.7, 2).apply(block)
    assert np.allclose(found, (np.diag(network.degrees) - network.adjacency().toarray()) @ block)


def test_contraction_matches_dense(planted):
    network, weights = planted.network, np.ones(2 * planted.network.n_links, np.float32)
    label = coarsen.pair_up(network.indptr, network.indices, weights, network.degrees.astype(float))
    assert np.bincount(label).min() >= 2
    member = np.eye(label.max() + 1)[label]
    wanted = member.T @ network.adjacency().toarray() @ member
    np.fill_diagonal(wanted, 0)
    found = coarsen.contract(network.indptr, network.indices, weights, label, 2)
    assert np.array_equal(csr_array(found[::-1], wanted.shape).toarray(), wanted)


def test_louvain_moves_raise_modularity(planted):
    network, weights = planted.network, np.ones(2 * planted.network.n_links, np.float32)
    label, history = np.arange(network.n_nodes, dtype=np.int32), []
    for _ in range(3):
        history.append(network.to_igraph().modularity(label.tolist()))
        visits, volume = np.arange(2 * network.n_nodes, dtype=np.int32).reshape(-1, 2), network.degrees.astype(float)
        coarsen.improve_groups(network.indptr, network.indices, weights, volume, label, visits, 1 / volume.sum(), 2)
    assert history[0] < history[1] < history[2]

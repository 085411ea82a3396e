import numpy as np
import pytest

import mercator
from mercator.kernels.descent import drift, recall
from mercator.model.sphere import Sphere


def test_a_drift_stays_on_the_sphere_and_has_the_noise_of_its_heat():
    points, rate = np.tile([0.0, 0.0, 1.0], (20_000, 1)), np.full(20_000, 1e-4)
    velocities, gradient = np.full((2, *points.shape), 0.02), np.full(points.shape, 30.0)
    moved, serial = (drift(points, velocities[i], gradient, rate, 0.8, 0.5, 1, 2 - i) for i in range(2))
    assert np.array_equal(moved, serial)
    assert np.allclose(moved, (points + velocities[0]) / np.linalg.norm(points + velocities[0], axis=1)[:, None])
    assert velocities[0].mean(axis=0) == pytest.approx([0.013, 0.013, 0], abs=2e-4)
    assert np.cov(velocities[0, :, :2].T) / (2 * 0.5 * 0.2 * 1e-4) == pytest.approx(np.eye(2), abs=0.03)


def test_a_node_jumps_only_where_its_links_gain_the_margin():
    network = mercator.generate(3000, dimension=2, seed=1)[0].largest_component()
    rng = np.random.default_rng(0)
    points = Sphere(2).uniform(network.n_nodes, rng)
    reach = rng.uniform(0.1, 0.3, network.n_nodes)
    (moved, n_jumped), (serial, _) = (
        recall(network.indptr, network.indices, points, reach, 1.5, 7, threads) for threads in (2, 1)
    )
    i, j = network.adjacency().nonzero()

    def cost(places):
        return np.bincount(i, np.log(np.sum((places[i] - points[j]) ** 2, axis=1) + (reach[i] * reach[j]) ** 2))

    jumped = np.any(moved != points, axis=1)
    assert np.array_equal(moved, serial)
    assert np.linalg.norm(moved, axis=1) == pytest.approx(1)
    assert jumped.sum() == n_jumped > network.n_nodes / 5
    assert np.all((cost(points) - cost(moved))[jumped] > 1.5 * np.sqrt(network.degrees[jumped]))

import mercator_coalescent
import numpy as np
import pytest

import mercator


@pytest.mark.parametrize(
    ("name", "stages"),
    [("coalescent", ["ordering", "gaps"]), ("coalescent-ordering:rule=RA1", ["ordering"]), ("equal-gaps", ["gaps"])],
)
def test_contract(name, stages):
    assert mercator.testing.check_plugin(name) == stages


def test_lengths_of_a_triangle_with_a_tail():
    network = mercator.Network("abcd", [(0, 1), (0, 2), (1, 2), (2, 3)])
    assert mercator_coalescent.link_lengths(network, "RA1").tolist() == [4, 5.5, 5.5, 7]
    assert mercator_coalescent.link_lengths(network, "RA2").tolist() == [0.5, 1, 1, 3]


@pytest.mark.parametrize("dense_size", [10, 2000])
def test_recovers_the_planted_order_at_equal_gaps(dense_size, monkeypatch):
    monkeypatch.setattr(mercator_coalescent, "DENSE_SIZE", dense_size)
    network, truth = mercator.generate(500, mean_degree=16, beta=3, seed=1)
    embedding = mercator.embed(network, method="fast", plugins=["coalescent"], seed=1)
    assert mercator.score(embedding, truth=truth)["cscore"] > 0.9
    assert np.allclose(np.diff(np.sort(embedding.theta)), 2 * np.pi / len(embedding))

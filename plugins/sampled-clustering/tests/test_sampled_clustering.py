import pytest

import mercator


def test_contract():
    assert mercator.testing.check_plugin("sampled-clustering:samples=2,halvings=4") == ["beta"]


@pytest.mark.parametrize("beta", [1.5, 3])
def test_finds_the_planted_beta(beta):
    network, _ = mercator.generate(1500, mean_degree=14, beta=beta, seed=1)
    embedding = mercator.embed(network, method="fast", plugins=["sampled-clustering"], seed=1)
    assert embedding.beta == pytest.approx(beta, rel=0.1)

import numpy as np

import mercator


def test_contract():
    assert mercator.testing.check_plugin("observed-degrees") == ["hidden_degrees"]


def test_kappa_is_the_degree():
    network, _ = mercator.generate(200, mean_degree=20, seed=1)
    embedding = mercator.embed(network, plugins=["observed-degrees"], post_kappa=False, seed=1)
    assert np.array_equal(embedding.kappa, embedding.network.degrees)

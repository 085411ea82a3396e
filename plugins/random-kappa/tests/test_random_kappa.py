import numpy as np

import mercator


def test_contract():
    assert mercator.testing.check_plugin("random-kappa") == ["kappa"]


def test_reaches_the_built_in_solution():
    network, _ = mercator.generate(300, mean_degree=16, gamma=3, seed=1)
    built_in, random = (mercator.embed(network, method="paper", plugins=one, seed=1) for one in ([], ["random-kappa"]))
    assert np.median(np.abs(random.kappa / built_in.kappa - 1)) < 0.01

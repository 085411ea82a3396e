import mercator


def test_contract():
    assert mercator.testing.check_plugin("exact-likelihood") == ["likelihood"]


def test_each_sweep_raises_the_likelihood():
    network, _ = mercator.generate(200, mean_degree=16, seed=1)
    maps = [
        mercator.embed(network, method="fast", plugins=plugins, post_kappa=False, seed=1)
        for plugins in ([], ["exact-likelihood:sweeps=1"], ["exact-likelihood:sweeps=2"])
    ]
    none, one, two = (mercator.score(embedding)["log_likelihood"] for embedding in maps)
    assert none < one < two

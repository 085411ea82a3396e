import mpmath
import numpy as np
import pytest

import mercator
from mercator.embedding import coordinates_of
from mercator.model import hyperbolic, uniform
from mercator.model.circle import CIRCLE
from mercator.model.law import Law, analytic_law
from mercator.model.spaces import space_for


@pytest.mark.parametrize("beta", [0.3, 0.999, 1, 1.001, 1.999, 2, 2.001, 8, 25])
@pytest.mark.parametrize(("n", "reach"), [(50, 0.02), (50, 80), (10**6, 0.5), (10**6, 3000)])
def test_the_tables_match_mpmath(beta, n, reach):
    def moment(power, end=n / 2):
        points = [0, *(x for x in reach * np.array([0.8, 1, 1.25, 3, 30, 1e3, 1e5]) if x < end), end]
        return float(mpmath.quad(lambda d: d**power / (1 + (d / reach) ** beta), points))

    z = Law(CIRCLE, n, beta, 1).against_antipode(np.array([beta * np.log(reach)]))
    averages = CIRCLE.averages(beta)
    assert averages.probability(z) == pytest.approx(moment(0) / (n / 2), rel=1e-4)
    assert averages.mean_angle(z) == pytest.approx(moment(1) / moment(0) * 2 * np.pi / n, rel=1e-4)
    median = averages.quantile(np.array([0.5]), z)[0] * n / (2 * np.pi)
    assert moment(0, median) == pytest.approx(moment(0) / 2, rel=1e-3)


@pytest.mark.parametrize("beta", [0.5, 3])
def test_numeric_mu_tends_to_the_formula(beta):
    law = uniform.numeric_law(CIRCLE, 10**6, beta, uniform.classes(np.full(10**6, 6.0))[0])
    assert law.mu == pytest.approx(analytic_law(CIRCLE, 10**6, beta, 6).mu, rel=0.01)


def test_distance_does_not_cancel_for_close_points():
    with mpmath.workdps(60):
        r, other, turn = mpmath.mpf(30), mpmath.mpf(30.5), mpmath.mpf(1e-13)
        cosh = mpmath.cosh(r) * mpmath.cosh(other) - mpmath.sinh(r) * mpmath.sinh(other) * mpmath.cos(turn)
        assert hyperbolic.distance(30, 30.5, 1e-13) == pytest.approx(float(mpmath.acosh(cosh)), rel=1e-12)


def test_the_disk_gives_the_same_probabilities_as_the_circle():
    _, truth = mercator.generate(2000, gamma=3.5, beta=2, seed=1)
    pairs = [(0, other) for other in range(1, 200)]
    radius = coordinates_of(truth).law.disk_radius(truth.kappa.min())
    in_disk = 1 / (1 + np.exp(truth.beta / 2 * (truth.distance(pairs) - radius)))
    assert np.abs(in_disk - truth.probability(pairs)).max() < 1e-3


def test_the_public_likelihood_is_invariant_and_checks_its_input(embedded):
    network, kappa, theta, beta, mu = embedded.network, embedded.kappa, embedded.theta, embedded.beta, embedded.mu
    exact = mercator.log_likelihood(network, kappa, theta, beta, mu, exact=True)
    assert mercator.log_likelihood(network, kappa, 1 - theta, beta, mu) == pytest.approx(exact, rel=1e-3)
    with pytest.raises(mercator.InputError, match="one value for each"):
        mercator.expected_degrees(network, kappa[1:], theta, beta, mu)
    with pytest.raises(mercator.InputError, match="positive"):
        mercator.expected_degrees(network, -kappa, theta, beta, mu)


@pytest.mark.parametrize("beta", [0.5, 2, 10])
@pytest.mark.parametrize("dimension", [1, 2, 10])
def test_merging_partners_hardly_changes_a_degree(beta, dimension):
    group, _ = uniform.classes(np.random.default_rng(0).zipf(2.1, 100_000).clip(max=9000))
    law = uniform.numeric_law(space_for(dimension), 100_000, beta * dimension, group)
    merged = uniform.Degrees(group)
    assert len(merged.starts) < len(group.kappa) / 2
    wanted = uniform.class_links(law, group).sum(axis=1)
    assert merged(law, law.strength(group.kappa))[0] == pytest.approx(wanted, rel=1e-4)

import mpmath
import numpy as np
import pytest

from mercator.model import uniform
from mercator.model.law import Law, analytic_law
from mercator.model.sphere import Sphere


@pytest.mark.parametrize(("dimension", "beta"), [(2, 0.5), (2, 2), (2, 5), (3, 60), (10, 8), (10, 30)])
@pytest.mark.parametrize("reach", [0.01, 0.5, 2.5])
def test_the_tables_match_mpmath(dimension, beta, reach):
    reach = reach ** (2 / dimension)

    def integral(end=np.pi, power=1):
        def integrand(angle):
            odds = (reach / angle) ** beta
            return mpmath.sin(angle) ** (dimension - 1) * (odds / (1 + odds) ** power if power else 1)

        return float(mpmath.quad(integrand, [0, *(x for x in reach * np.array([0.8, 1, 1.25, 3, 30]) if x < end), end]))

    z, averages = np.array([beta * np.log(np.pi / reach)]), Sphere(dimension).averages(beta)
    chance = averages.probability(z)
    assert chance == pytest.approx(integral() / integral(power=0), rel=2e-3)
    assert averages.slope(z, chance) == pytest.approx(integral(power=2) / integral(power=0), rel=0.03)
    assert integral(averages.quantile(np.array([0.5]), z)[0]) == pytest.approx(integral() / 2, rel=5e-3)


@pytest.mark.parametrize("dimension", [2, 3])
def test_numeric_mu_tends_to_the_published_formula(dimension):
    beta, space = 2.5 * dimension, Sphere(dimension)
    published = float(beta * mpmath.gamma(dimension / 2) * np.sin(np.pi / 2.5) / (2 * np.pi ** (1 + dimension / 2) * 6))
    assert analytic_law(space, 10**6, beta, 6).mu == pytest.approx(published)
    law = uniform.numeric_law(space, 10**6, beta, uniform.classes(np.full(10**6, 6.0))[0])
    assert law.mu == pytest.approx(published, rel=0.01)


def test_radii_follow_the_published_formula():
    law, kappa = Law(Sphere(3), 10**6, 7, 0.01), np.array([2.0, 5, 30])
    rim = 2 * np.log(2 * law.radius / (0.01 * 4) ** (1 / 3))
    assert law.radii(kappa) == pytest.approx(rim - 2 / 3 * np.log(kappa / 2))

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

    def integral(function, end=np.pi):
        """Of a function of the odds over the angles up to `end`, each weighted by its share of the sphere."""

        def integrand(angle):
            return mpmath.sin(angle) ** (dimension - 1) * function((reach / angle) ** beta)

        bends = [angle for angle in reach * np.array([0.8, 1, 1.25, 3, 30]) if angle < end]
        return float(mpmath.quad(integrand, [0, *bends, end]))

    def probability(odds):
        return odds / (1 + odds)

    def slope(odds):
        return odds / (1 + odds) ** 2

    whole = integral(lambda odds: 1)
    z = np.array([beta * np.log(np.pi / reach)])
    averages = Sphere(dimension).averages(beta)
    chance = averages.probability(z)
    median = averages.quantile(np.array([0.5]), z)[0]
    assert chance == pytest.approx(integral(probability) / whole, rel=2e-3)
    assert averages.slope(z, chance) == pytest.approx(integral(slope) / whole, rel=0.03)
    assert integral(probability, median) == pytest.approx(integral(probability) / 2, rel=5e-3)


@pytest.mark.parametrize("dimension", [2, 3])
def test_numeric_mu_tends_to_the_published_formula(dimension):
    beta = 2.5 * dimension
    space = Sphere(dimension)
    published = float(beta * mpmath.gamma(dimension / 2) * np.sin(np.pi / 2.5) / (2 * np.pi ** (1 + dimension / 2) * 6))
    assert analytic_law(space, 10**6, beta, 6).mu == pytest.approx(published)
    law = uniform.numeric_law(space, 10**6, beta, uniform.classes(np.full(10**6, 6.0))[0])
    assert law.mu == pytest.approx(published, rel=0.01)


def test_radii_follow_the_published_formula():
    law = Law(Sphere(3), 10**6, 7, 0.01)
    kappa = np.array([2.0, 5, 30])
    rim = 2 * np.log(2 * law.radius / (0.01 * 4) ** (1 / 3))
    assert law.radii(kappa) == pytest.approx(rim - 2 / 3 * np.log(kappa / 2))

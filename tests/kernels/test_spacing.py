import numpy as np
import pytest
from scipy.optimize import approx_fprime

from mercator.kernels.spacing import Stretches


def test_the_gradient_in_the_gaps_is_that_of_finite_differences():
    rng = np.random.default_rng(0)
    stretches = Stretches(np.array([0, 7, 20]), np.array([0, 5.5, 20]), 2)
    log_gaps, slopes, gradient = rng.normal(size=(3, 20))
    slopes[[0, 7]] = 0  # these two are pinned

    def cost(point):
        x, logs = stretches.positions(point)
        return slopes @ x - 0.3 * logs

    wanted = approx_fprime(log_gaps, cost)
    x, logs = stretches.positions(log_gaps)
    stretches.gradient(slopes, 0.3, gradient)
    assert gradient == pytest.approx(wanted, abs=1e-5)
    assert (x[7], logs) == pytest.approx((5.5, np.log(np.diff(x, append=20)).sum()))

import functools

import mpmath
import numpy as np
import pytest

from mercator.kernels.gaps import expected_gaps


@functools.cache
def by_quadrature(strength, linked, beta, longest):
    def weight(gap):
        odds = mpmath.exp(strength) / gap**beta
        return mpmath.exp(-gap) * (odds if linked else 1) / (1 + odds)

    reach = np.exp(strength / beta)
    points = sorted(
        {0, longest, *(x for x in [*reach * np.array([0.5, 0.9, 1, 1.1, 2, 10]), 1, 5, 20, 60] if x < longest)}
    )
    scale = max(weight(mpmath.mpf(x)) for x in points[1:])
    return float(
        mpmath.quad(lambda gap: gap * weight(gap) / scale, points)
        / mpmath.quad(lambda gap: weight(gap) / scale, points)
    )


@pytest.mark.parametrize("beta", [0.3, 1, 2.001, 10])
@pytest.mark.parametrize("longest", [3, 500_000])
@pytest.mark.parametrize("linked", [False, True])
def test_matches_mpmath(instruction_set, beta, longest, linked):
    strengths = np.array([-5, -1, 0.5, 3]) * max(beta, 1)
    found = expected_gaps(strengths, np.full(4, linked, np.uint8), beta, longest, 2)
    assert found == pytest.approx([by_quadrature(one, linked, beta, longest) for one in strengths], rel=1e-3)

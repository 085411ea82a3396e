"""What the other uses of a map do when its radii are set for routing."""

import numpy as np
import pytest

import mercator

NOTICE = "no longer matches the degrees"
QUICK = {"seed": 1, "effort": 0.1}


@pytest.fixture(scope="module")
def maps():
    network = mercator.generate(150, mean_degree=4, gamma=3.5, beta=2, seed=1)[0].largest_component()
    return mercator.embed(network, **QUICK), mercator.embed(network, plugins=["navigation"], **QUICK)


def test_resuming_keeps_the_radii_although_they_are_less_likely(maps):
    plain, _ = maps
    resumed = mercator.embed(plain.network, inf_coord=plain, plugins=["navigation"], **QUICK)
    assert mercator.score(resumed)["greedy"] > mercator.score(plain)["greedy"] + 0.1


@pytest.mark.parametrize("analysis", [mercator.predict, mercator.extend])
def test_analyses_warn(maps, analysis):
    with pytest.warns(mercator.MercatorWarning, match=NOTICE):
        analysis(maps[1], maps[1].network)


def test_error_bars_are_those_of_the_map_that_matches_the_degrees(maps):
    plain, navigable = maps
    with pytest.warns(mercator.MercatorWarning, match=NOTICE):
        bars = mercator.uncertainty(navigable, replicas=5, seed=1)
    centres = np.sqrt(bars.kappa.prod(axis=1))
    assert np.median(np.abs(np.log(centres / plain.kappa))) < 0.05

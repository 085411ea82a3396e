"""What the other uses of a map do when its radii are set for routing."""

import numpy as np
import pytest

import mercator
from mercator.analysis.routing_maps import with_matched_degrees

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


@pytest.mark.parametrize("ending", ["inf_coord", "graphml", "gml", "net", "dot"])
def test_a_saved_map_still_warns(maps, ending, tmp_path):
    maps[1].save(path := tmp_path / f"map.{ending}")
    with pytest.warns(mercator.MercatorWarning, match=NOTICE):
        mercator.sample(path, seed=1)


@pytest.mark.filterwarnings("ignore::mercator.MercatorWarning")
def test_the_typical_weights_follow_the_matched_kappas(maps):
    links = maps[0].network.links
    network = mercator.Network(maps[0].names, links, maps[0].kappa[links].prod(axis=1))
    plain = mercator.embed(network, weighted=True, **QUICK)
    navigable = mercator.embed(network, weighted=True, plugins=["navigation"], **QUICK)
    matched = with_matched_degrees(navigable, navigable.network, "this is tested")
    pairs = [(network.names[i], network.names[j]) for i, j in links]
    assert np.median(np.abs(np.log(matched.weight(pairs) / plain.weight(pairs)))) < 0.02

import numpy as np
import pytest

import mercator


@pytest.mark.parametrize(("kind", "dimension"), [("undirected", 1), ("directed", 2)])
def test_extending_a_map_leaves_the_features_of_its_nodes(kind, dimension, tmp_path):
    network = mercator.generate(150, kind=kind, seed=1)[0]
    early, later = (network.subnetwork(np.arange(50 * step, 150)) for step in (2, 1))
    first = mercator.embed(early, dimension=dimension, seed=1, effort=0.1, threads=1)
    second = mercator.extend(first, later, threads=1)
    assert len(second) > len(first)
    assert np.array_equal(second.features()[: len(first)], first.features())

    for name in "map.inf_coord", "map.graphml":
        second.save(tmp_path / name)
        third = mercator.extend(tmp_path / name, network, threads=1)
        rows = [third.index(node) for node in second.names]
        assert np.allclose(third.features()[rows], second.features())

    refitted = mercator.embed(third.network, inf_coord=third, seed=1, effort=0.1, threads=1)
    assert np.allclose(refitted.features().mean(axis=0), 0)

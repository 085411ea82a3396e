"""What says how far a map can be trusted."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mercator
from mercator.cli import main


def widest_gaps(graph):
    theta = np.sort(mercator.embed(graph, seed=1, effort=0.5).theta)
    return np.sort(np.diff(theta, append=theta[0] + 2 * np.pi))[-len(theta) // 20 :].sum() / (2 * np.pi)


@pytest.mark.parametrize(
    "graph",
    [
        nx.gnm_random_graph(600, 3000, 1),
        nx.barabasi_albert_graph(600, 3, 1),
        nx.cycle_graph(300),
        nx.grid_2d_graph(20, 20),
    ],
    ids=["random", "hubs", "ring", "lattice"],
)
def test_no_groups_are_invented(graph):
    assert widest_gaps(graph) < 0.35


def test_real_groups_stay_apart():
    assert widest_gaps(nx.planted_partition_graph(4, 150, 0.06, 0.004, 1)) > 0.45


def test_a_clustered_ring_gets_a_warning():
    with pytest.warns(mercator.MercatorWarning, match="ring or a lattice"):
        mercator.embed(nx.watts_strogatz_graph(100, 6, 0), method="fast")


def test_the_regions_hold_the_truth(planted, embedded):
    regions, truth = mercator.uncertainty(embedded, replicas=8, seed=1), planted.truth
    kappa = truth.kappa[embedded.names]
    assert np.mean(mercator.align(embedded, truth).moved < regions.angle) > 0.75
    assert np.median(regions.angle) < 0.3
    assert 0.8 < np.mean((regions.kappa[:, 0] < kappa) & (kappa < regions.kappa[:, 1])) < 0.97
    assert 1.5 < regions.beta[0] < truth.beta < regions.beta[1] < 3.5


def test_replicas_on_dask_give_the_same_regions():
    distributed = pytest.importorskip("distributed")
    embedding = mercator.embed(nx.karate_club_graph(), dimension=2, beta=4, seed=1)
    with distributed.LocalCluster(
        n_workers=1, host="127.0.0.1", processes=False, protocol="tcp", dashboard_address="127.0.0.1:0"
    ) as cluster:
        far = mercator.uncertainty(embedding, replicas=5, seed=1, scheduler=cluster.scheduler_address)
    assert np.array_equal(far.angle, mercator.uncertainty(embedding, replicas=5, seed=1).angle)
    assert far.beta == (4, 4)


def test_the_command_exports_the_regions(edge_file):
    mercator.embed(edge_file, method="fast", seed=1)
    assert main(["uncertainty", "net.inf_coord", "net.edge", "--replicas", "5", "-s", "1"]) == 0
    table = pd.read_csv("net.uncertainty.csv")
    assert list(table) == ["name", "kappa", "theta", "r", "angle_90", "kappa_low", "kappa_high"]
    assert np.all((table.kappa_low < table.kappa) & (table.kappa < table.kappa_high))


def test_verdicts_tell_a_good_map_from_a_poor_one(embedded):
    flat = mercator.Embedding(embedded.names, embedded.kappa, embedded.theta, 1.1, embedded.mu)
    good, poor = (mercator.validate(one, embedded.network, samples=30).verdicts for one in (embedded, flat))
    assert (good["zeta_degree"].word, poor["zeta_degree"].word, poor["clustering_gap"].word) == ("good", "poor", "poor")
    assert "a good map" in poor["clustering_gap"].meaning

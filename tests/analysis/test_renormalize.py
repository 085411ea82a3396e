"""Replicas, and the renormalisation of each kind of map."""

import os

import numpy as np
import pytest

import mercator
from mercator.cli import main


def planted_map(**model):
    network, truth = mercator.generate(1500, mean_degree=10, gamma=2.3, seed=1, **model)
    return truth, network


def link_set(network):
    return set(map(tuple, network.links.tolist()))


def block_numbers(coarse, network):
    number = {name: block for block, names in enumerate(coarse.members) for name in names}
    return np.array([number[name] for name in network.names])


@pytest.mark.parametrize(
    "model", [{}, {"beta": 0.8}, {"dimension": 2, "beta": 4}, {"kind": "directed"}, {"kind": "bipartite"}], ids=str
)
def test_a_replica_has_the_mean_degree_and_its_map_gives_it(model):
    truth, network = planted_map(**model)
    merged = mercator.renormalize(truth, network, block=4)
    replica = mercator.renormalize(truth, network, block=4, prune=True)
    assert replica.kind == replica.network.kind == truth.kind
    assert link_set(replica.network) < link_set(merged.network)
    assert replica.network.n_links / len(replica) == pytest.approx(network.n_links / len(truth), rel=0.01)
    assert np.array_equal(replica.network.components, merged.network.components)
    assert replica.mu < merged.mu

    def drawn_over_real(coarse):
        return mercator.sample(coarse, seed=1).n_links / coarse.network.n_links

    assert drawn_over_real(replica) == pytest.approx(drawn_over_real(merged), abs=0.1)


def test_a_link_stays_with_the_ratio_of_its_probabilities():
    truth, network = planted_map()
    merged = mercator.renormalize(truth, network, block=4)
    replica = mercator.renormalize(truth, network, block=4, prune=True)
    links = merged.network.links
    chance = replica.probability(links.tolist()) / merged.probability(links.tolist())
    stayed = replica.network.has_links(*links.T)
    for third in np.array_split(np.argsort(chance), 3):
        assert stayed[third].mean() == pytest.approx(chance[third].mean(), abs=0.05)


def test_directed_blocks_keep_directions_and_both_kappas():
    truth, network = planted_map(kind="directed")
    coarse = mercator.renormalize(truth, network)
    block = block_numbers(coarse, network)
    assert link_set(coarse.network) == {(i, j) for i, j in block[network.links].tolist() if i != j}
    assert coarse.kappa_in**truth.beta == pytest.approx(np.bincount(block, truth.kappa_in**truth.beta))
    assert mercator.sample(coarse, seed=1).reciprocity == pytest.approx(coarse.network.reciprocity, abs=0.03)


def test_bipartite_blocks_lie_within_a_side():
    truth, network = planted_map(kind="bipartite")
    coarse = mercator.renormalize(truth, network, block=7)
    assert np.array_equal(coarse.side[block_numbers(coarse, network)], truth.side)
    with pytest.raises(mercator.InputError, match="nodes of one side"):
        mercator.renormalize(truth, network, block=1000)


@pytest.mark.parametrize(("weighted", "strongest"), [(True, max), ("distance", min)])
def test_a_merged_link_has_the_strongest_weight_at_every_level(planted, weighted, strongest):
    links = planted.network.links
    network = mercator.Network(planted.network.names, links, np.random.default_rng(0).uniform(1, 9, len(links)))
    with pytest.warns(mercator.MercatorWarning):  # the weights are noise
        fine = mercator.embed(network, weighted=weighted, seed=1, effort=0.1)
    for _ in range(2):
        coarse = mercator.renormalize(fine, prune=True)
        ends = np.sort(block_numbers(coarse, fine.network)[fine.network.links], axis=1)
        wanted = [strongest(fine.network.weights[(ends == link).all(axis=1)]) for link in coarse.network.links]
        assert coarse.network.weights.tolist() == wanted
        assert 1 <= coarse.weight([(0, 1)])[0] <= 9
        fine = coarse


def test_a_network_that_merging_thins_is_not_pruned():
    ring = mercator.Embedding(range(40), np.ones(40), np.arange(40) * np.pi / 20, beta=3, mu=1)
    links = [(i, (i + step) % 40) for i in range(40) for step in (1, 2)]
    with pytest.warns(mercator.MercatorWarning, match="nothing to prune.* 50%"):
        assert mercator.renormalize(ring, links, prune=True).network.n_links == 20


def test_the_flag_prunes_by_the_seed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", "net", "--gamma", "2.3", "--nodes", "500", "-s", "1"]) == 0
    assert main(["renormalize", "net.truth", "--prune", "-s", "3", "-o", "small"]) == 0
    written = {tuple(map(int, line.split())) for line in (tmp_path / "small.edge").read_text().splitlines()}
    assert written == link_set(mercator.renormalize("net.truth", prune=True, seed=3).network)
    assert written != link_set(mercator.renormalize("net.truth", prune=True, seed=4).network)


@pytest.mark.filterwarnings("ignore::mercator.MercatorWarning")
def test_the_command_replaces_its_own_weighted_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    links = mercator.generate(100, seed=1)[0].links.tolist()
    (tmp_path / "net.edge").write_text("".join(f"{i} {j} {1.5 + (i + j) % 7}\n" for i, j in links))
    mercator.embed("net.edge", weighted=True, seed=1, effort=0.1)
    assert main(["renormalize", "net.inf_coord"]) == 0
    assert main(["renormalize", "net.inf_coord", "--prune"]) == 0

    edited_at = (tmp_path / "net.coarse.inf_coord").stat().st_mtime + 5
    os.utime(tmp_path / "net.coarse.edge", (edited_at, edited_at))
    assert main(["renormalize", "net.inf_coord"]) == 1

import itertools

import networkx as nx
import numpy as np
import pytest

import mercator
from mercator.embedding import coordinates_of
from mercator.model.circle import arcs
from mercator.numerics.nested_communities import nested_communities
from mercator.stages.multiscale import spacing
from mercator.stages.multiscale.state import State


def state_of(embedding):
    network, n = embedding.network, len(embedding)
    x, strengths = arcs(embedding.theta), coordinates_of(embedding).strengths
    rng = np.random.default_rng(0)
    state = State(network.indptr, network.indices, np.arange(n), x, strengths, strengths, 0.1, embedding.beta, rng, 1)
    state.renumber()
    return state


@pytest.fixture
def rough(planted):
    return state_of(mercator.embed(planted.network, method="paper", seed=1))


def test_the_gradient_of_the_gaps_matches_finite_differences(embedded):
    state = state_of(embedded)
    state.space_evenly(np.arange(state.n, dtype=np.int32))
    problem = spacing._Problem(state)
    gradient = problem.evaluate(problem.start)[1]
    for part in np.split(np.arange(len(gradient)), 2):
        step = np.zeros(len(gradient))
        step[part] = 0.01 * np.sign(gradient[part])
        rise = problem.evaluate(problem.start + step)[0] - problem.evaluate(problem.start - step)[0]
        assert rise / 2 == pytest.approx(gradient @ step, rel=0.1)


def test_opening_the_gaps_keeps_the_order_and_gains(rough):
    before = rough.cost()
    list(spacing.open_gaps(rough, 15))
    assert np.all(np.diff(rough.x) > 0)
    assert rough.cost() < 0.99 * before


def test_communities_are_nested(rough):
    partitions = nested_communities(rough.links, rough.rng, threads=1)
    assert len(partitions) >= 2
    for coarse, fine in itertools.pairwise(partitions):
        assert coarse.max() < fine.max() == len(set(zip(coarse, fine, strict=True))) - 1


def test_communities_are_gathered_from_a_random_order():
    class Shuffled:
        @mercator.hookimpl
        def mercator_ordering(self, network, rng):
            return rng.permutation(network.n_nodes)

    graph = nx.planted_partition_graph(8, 30, 0.4, 0.003, seed=1)
    group = np.argsort(mercator.embed(graph, plugins=[Shuffled()], seed=1).theta) // 30
    assert np.sum(group != np.roll(group, 1)) <= 10


def test_a_hub_linked_to_half_of_the_nodes():
    network, truth = mercator.generate(4000, seed=1)
    spokes = np.c_[np.zeros(2000, int), np.arange(1, 4000, 2)]
    embedding = mercator.embed(mercator.Network(network.names, np.r_[network.links, spokes]), seed=1, effort=0.3)
    scores = mercator.score(embedding, truth=truth, sample=50)
    assert scores["degree_gap"] < 0.5
    assert scores["cscore"] > 0.9

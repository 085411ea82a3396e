"""Examples of missing links and of absent ones, made by hiding some of a network's links."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mercator.analysis.links.evidence import Evidence, Plan
from mercator.analysis.links.hide_links import spare_links, without_links
from mercator.common.types import Floats, Ints
from mercator.errors import InputError
from mercator.network import Network, possible_links
from mercator.numerics.graphs import among
from mercator.pipeline.recipe import Recipe

SPLITS = 10  # at most; each hides up to one of as many parts of the links
MOST_HIDDEN = 8000  # in a large network, only so many nodes give examples that they have this many hidden links
FEWEST_LINKS = 12
FEW_CYCLES = 0.2  # where a smaller share of the links closes a cycle, bridges are hidden in any case
UNSEEN_PIECES = 1.5  # taken to have broken off for each that shows, since a low count is the likelier error
NEAR_FOR_EACH_HIDDEN, DISTANT_FOR_EACH_HIDDEN = 30, 8  # absent pairs that are sampled
FEWEST_NEAR = 12_000  # in one split
ALL_CANDIDATES, CANDIDATES, CANDIDATES_FOR_EACH_LINK = 80_000, (20, 100), 2  # in all; bounds for a node; further ones
NODES_IN_A_RUN = 256


class Examples(NamedTuple):
    """Pairs that a split lacks: its hidden links, and samples of the other candidates and of all remaining pairs."""

    keys: Ints
    rows: NDArray[np.float32]
    hidden: NDArray[np.bool_]
    candidate: NDArray[np.bool_]
    thinning: Floats
    """One over the rate at which absent pairs like this one were sampled: candidates at one rate, others at another."""


def candidate_counts(network: Network, nodes: Ints) -> Ints:
    """A node misses links in proportion to those that it has. A small network can afford more candidates."""
    least = int(np.clip(ALL_CANDIDATES // network.n_nodes, *CANDIDATES))
    return least + CANDIDATES_FOR_EACH_LINK * network.degrees[nodes]


def examples_of(network: Network, plan: Plan, recipe: Recipe) -> tuple[Examples, list[str], float]:
    """The examples of all splits, the titles of their columns, and the share of the links that a split hides."""
    if min(network.n_links, possible_links(network) - network.n_links) < FEWEST_LINKS:
        raise InputError(f"there is too little to learn from: it takes {FEWEST_LINKS} links, and as many absent pairs")
    rng = np.random.default_rng([recipe.seed, 1])
    splits = _splits(network, plan.enough_hidden, rng)
    parts = []
    for number, hidden_indices in enumerate(splits, 1):
        kept, hidden = without_links(network, hidden_indices)
        trial = dataclasses.replace(recipe, seed=recipe.seed + number).within(f"test {number} of {len(splits)}")
        examples, titles = _of_split(Evidence(kept, plan, trial), hidden, rng)
        parts.append(examples)
    share = float(np.mean(list(map(len, splits)))) / network.n_links
    return Examples(*map(np.concatenate, zip(*parts, strict=True))), titles, share


def _splits(network: Network, enough_hidden: int, rng: np.random.Generator) -> list[Ints]:
    """The indices of the links that each split hides. They come from different tenths of the links."""
    tenths = np.array_split(rng.permutation(network.n_links), SPLITS)
    blind_share = _blind_share(network, tenths[0])
    splits: list[Ints] = []
    for tenth in tenths:
        is_hidden = rng.random(len(tenth)) < blind_share
        if blind_share < 1:
            is_hidden |= spare_links(network, rng)[tenth]
        splits.append(tenth[is_hidden])
        if sum(map(len, splits)) >= enough_hidden:
            break
    return [split for split in splits if len(split)]


def _blind_share(network: Network, tenth: Ints) -> float:
    """The share of links that are hidden even if they are bridges.

    In sparse data, most missing links leave a node alone or a component apart. A network that is in one piece lacks no
    such link, however, and its missing ones lie on cycles all the more. The splits therefore break off about as many
    pieces as the network already has. A forest has no cycles to learn from, so there any link is hidden.
    """
    pieces = network.components.max() + 1
    on_cycles = (network.n_links - network.n_nodes + pieces) / network.n_links
    if on_cycles * network.n_links < FEWEST_LINKS:
        return 1.0
    lone_nodes = np.sum(network.degrees == 0)
    broken = without_links(network, tenth)[0]
    new_pieces = broken.components.max() + 1 - pieces
    if not lone_nodes:  # an edge list shows only the larger pieces
        new_pieces -= np.sum(broken.degrees == 0)
    as_broken = UNSEEN_PIECES * (pieces - 1) / max(new_pieces, 1)
    for_lack_of_cycles = 1 - on_cycles / FEW_CYCLES
    return float(np.clip(max(as_broken, for_lack_of_cycles), 0, 1))


def _of_split(evidence: Evidence, hidden_links: Ints, rng: np.random.Generator) -> tuple[Examples, list[str]]:
    """The pairs that a sample of the nodes owns."""
    network, n = evidence.network, evidence.network.n_nodes
    runs = np.arange(n) // NODES_IN_A_RUN  # of neighbouring nodes, whose pairs share their walks
    n_runs = runs[-1] + 1
    is_chosen = rng.permutation(n_runs)[runs] < n_runs * MOST_HIDDEN / len(hidden_links)

    def owned(keys: Ints) -> Ints:
        return keys[is_chosen[evidence.owner_first(keys)[0]]]

    nodes = np.flatnonzero(is_chosen)
    sources, partners = evidence.candidates(nodes, candidate_counts(network, nodes))
    is_owner = evidence.owner_first(evidence.keys(sources, partners))[0] == sources
    near = evidence.absent(sources[is_owner], partners[is_owner])
    hidden = np.sort(owned(evidence.keys(*hidden_links.T)))

    # Absent pairs are sampled at one rate among the candidates, and at a lower one among all others.
    near_rate = min(max(NEAR_FOR_EACH_HIDDEN * len(hidden), FEWEST_NEAR) / max(len(near), 1), 1)
    near_sample = near[rng.random(len(near)) < near_rate]
    draws_for_each_pair = n**2 / (2 * possible_links(network))  # in a bipartite network, many fall within a side
    draws = round(DISTANT_FOR_EACH_HIDDEN * len(hidden_links) * draws_for_each_pair)
    distant = owned(evidence.absent(*rng.integers(n, size=(2, draws))))
    distant_rate = -math.expm1(-draws * (1 if evidence.kind.directed else 2) / n**2)
    absent = np.r_[near_sample, distant[~among(distant, near)]]

    keys = np.r_[hidden, absent[~among(absent, hidden)]]
    columns, candidate = evidence.columns(keys), among(keys, near)
    thinning = 1 / np.where(candidate, near_rate, distant_rate)
    rows = np.column_stack(list(columns.values()))
    return Examples(keys, rows, np.arange(len(keys)) < len(hidden), candidate, thinning), list(columns)

"""Choosing the dimension by held-out links. The fit cannot choose it, since the fit always improves with it."""

import dataclasses
import math

import numpy as np

from mercator.analysis.links.hide_links import hide_links
from mercator.common import journal
from mercator.common.types import Floats, Ints
from mercator.embedding import coordinates_of
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import kind_of
from mercator.model.spaces import MAX_DIMENSION
from mercator.network import Network, may_link, one_way, possible_links, undirected
from mercator.numerics.logistic import fit_logistic
from mercator.pipeline.recipe import Recipe
from mercator.pipeline.sequence import Pipeline, fewest_nodes

HIDDEN_SHARE = 0.1  # of the links, in one split
ENOUGH_HIDDEN = 1500  # a small network is split several times, to hide about this many links in all
MOST_SPLITS = 4  # each split costs one more map in every dimension
FEWEST_HIDDEN = 20  # fewer hidden links cannot tell two dimensions apart
TRIAL_EFFORT = 0.4  # a trial map is only compared with others, so it gets this share of the effort
PATIENCE = 2  # the search ends after this many dimensions in a row bring no gain beyond the noise

SMALL_PART = 4000  # the trials on a larger network use this many of its nodes
LARGE_PART = 12_000  # or this many, if the small part is too sparse
LEAST_CORE_DEGREE = 5  # a part with a lower mean degree is too sparse
WALK_STEPS = 60  # of the random walk that finds a neighbourhood: three times its mean length
RESTART = 0.05  # the chance, at each step, that the walk returns to its first node

PAIRS_AT_ONCE = 100_000  # few enough for the processor's cache
BINS_PER_LOG_CHI = 50  # pairs are counted in bins of their rescaled distance chi, to save memory
LARGEST_LOG_CHI = 12  # a pair beyond this, on either side, falls in the outermost bin
BINS = 2 * LARGEST_LOG_CHI * BINS_PER_LOG_CHI


def choose_dimension(network: Network, recipe: Recipe) -> tuple[int, dict[int, float]]:
    """The lowest dimension within one standard error of the best, and the log-loss of each one that was tried.

    No bridge is hidden: its ends would lie in two components, of which a map says nothing in any dimension.
    """
    rng = np.random.default_rng([recipe.seed, MAX_DIMENSION])
    part = _representative_part(network, rng)
    n_splits = min(math.ceil(ENOUGH_HIDDEN / (HIDDEN_SHARE * part.n_links)), MOST_SPLITS)
    splits = [hide_links(part, HIDDEN_SHARE, rng) for _ in range(n_splits)]
    n_hidden = n_splits * len(splits[0][1])
    if n_hidden < FEWEST_HIDDEN or part.n_links == possible_links(part):
        journal.warn(
            "the network has too few links to spare, or too few absent ones, to choose a dimension; it gets the circle"
        )
        return 1, {}

    losses: dict[int, Floats] = {}
    chosen = 1
    for dimension in range(1, MAX_DIMENSION + 1):
        if dimension > chosen + PATIENCE or part.n_nodes < fewest_nodes(dimension):
            break
        losses[dimension] = _trial_losses(part, splits, recipe, dimension)
        chosen = _lowest_near_the_best(losses)
    return chosen, {dimension: round(float(loss.mean()), 4) for dimension, loss in losses.items()}


def _trial_losses(part: Network, splits: list[tuple[Network, Ints]], recipe: Recipe, dimension: int) -> Floats:
    """Embed the kept links of each split in this dimension. Returns the log-loss of every hidden link."""
    context = dataclasses.replace(recipe.context, effort=recipe.context.effort * TRIAL_EFFORT)
    trial = dataclasses.replace(recipe.without_navigation(), dimension=dimension, context=context)
    trial = trial.within(f"dimension {dimension}")
    losses = []
    for kept, hidden in splits:
        coordinates = coordinates_of(Pipeline(trial).embed(kept))
        losses.append(held_out_losses(coordinates, part, hidden))
    return np.concatenate(losses)


def _lowest_near_the_best(losses: dict[int, Floats]) -> int:
    """The lowest dimension whose losses exceed the best one's, link by link, by at most one standard error."""
    best = min(losses.values(), key=np.mean)

    def is_near(loss: Floats) -> bool:
        excess = loss - best
        standard_error = np.std(excess) / len(excess) ** 0.5
        return bool(np.mean(excess) <= standard_error)

    return min(dimension for dimension, loss in losses.items() if is_near(loss))


def held_out_losses(coordinates: Coordinates, whole: Network, hidden: Ints) -> Floats:
    """The log-loss of each hidden link, plus an equal share of the log-loss of all absent pairs.

    The map was fitted as if the hidden links were absent, so its log-odds first get a fitted slope and offset.
    """
    absent_counts = _absent_pairs_by_bin(coordinates, whole)
    hidden_bins = _bins(coordinates.log_odds(*hidden.T), coordinates.law.beta)
    hidden_counts = np.bincount(hidden_bins, minlength=BINS).astype(np.float64)

    offset_and_slope = np.column_stack([np.ones(BINS), np.linspace(-1, 1, BINS)])
    log_odds = offset_and_slope @ fit_logistic(offset_and_slope, hidden_counts, absent_counts)
    hidden_losses = np.logaddexp(0, -log_odds[hidden_bins])
    absent_loss = np.sum(absent_counts * np.logaddexp(0, log_odds))
    return hidden_losses + absent_loss / len(hidden)


def _bins(log_odds: Floats, beta: float) -> Ints:
    """The bin of each pair, from the least likely link to the likeliest."""
    from_the_middle = log_odds * (BINS_PER_LOG_CHI / beta)
    return np.clip(from_the_middle + BINS / 2, 0, BINS - 1).astype(np.intp)


def _absent_pairs_by_bin(coordinates: Coordinates, network: Network) -> Floats:
    """How many pairs in each bin could be linked, and are not."""
    law = coordinates.law
    vectors = law.space.vectors(coordinates.points)
    directed = kind_of(network).directed
    onward = one_way(network)
    nodes = np.arange(network.n_nodes)
    counts = np.zeros(BINS)
    for block in np.array_split(nodes, math.ceil(network.n_nodes**2 / PAIRS_AT_ONCE)):
        sources = block[:, None]
        others = nodes if directed else nodes[: block[-1] + 1]  # a pair without direction is met at its higher node
        counted = may_link(network, sources, others)
        if not directed:
            counted &= others < sources
        for row, source in enumerate(block):
            linked = onward.row(source)
            counted[row, linked[linked < len(others)]] = False
        angles = np.arccos(np.clip(vectors[block] @ vectors[others].T, -1, 1))
        log_odds = law.log_odds(angles, coordinates.pair_strength(sources, others))
        counts += np.bincount(_bins(log_odds[counted], law.beta), minlength=BINS)
    return counts


def _representative_part(network: Network, rng: np.random.Generator) -> Network:
    """The largest component, or a small part of it that has the same dimension.

    Under the model, the nodes of highest degree form a network of the same kind on the whole sphere. Without hubs they
    share too few links. One neighbourhood then serves, though its edge can raise the choice by one.
    """
    network = network.largest_component()
    tie_breaks = rng.random(network.n_nodes)
    by_degree = np.lexsort((tie_breaks, -network.degrees))
    for size in (SMALL_PART, LARGE_PART):
        core = network.subnetwork(np.sort(by_degree[:size]))
        if size >= network.n_nodes or core.degrees.mean() >= LEAST_CORE_DEGREE:
            return core.largest_component()
    return network.subnetwork(_neighbourhood(network, LARGE_PART, rng)).largest_component()


def _neighbourhood(network: Network, size: int, rng: np.random.Generator) -> Ints:
    """The nodes that a walk with restarts visits most often for their degree, from the end of a random link."""
    adjacency = undirected(network).adjacency()
    restarts = np.zeros(network.n_nodes)
    restarts[rng.choice(network.indices)] = RESTART
    visits = restarts
    for _ in range(WALK_STEPS):
        visits = restarts + (1 - RESTART) * (adjacency @ (visits / network.degrees))
    most_visited = np.argsort(-visits / network.degrees, kind="stable")[:size]
    return np.sort(most_visited)

"""Choosing the dimension by held-out links. The fit itself always improves with the dimension, so it cannot."""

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

HIDDEN_SHARE = 0.1
ENOUGH_HIDDEN, MOST_SPLITS, FEWEST_HIDDEN = 1500, 4, 20  # a small network is split several times
EFFORT = 0.4
PATIENCE = 2  # dimensions in a row that bring no gain beyond the noise
PART_SIZES = 4000, 12_000  # of a larger network, a part is used
LEAST_CORE_DEGREE = 5
WALK_STEPS, RESTART = 60, 0.05
BINS_PER_BETA, LARGEST_LOG_CHI = 50, 12


def choose_dimension(network: Network, recipe: Recipe) -> tuple[int, dict[int, float]]:
    """The lowest dimension within one standard error of the best, and the log-loss of each one that was tried."""
    rng = np.random.default_rng([recipe.seed, MAX_DIMENSION])
    part = _part(network, rng)
    count = min(math.ceil(ENOUGH_HIDDEN / (HIDDEN_SHARE * part.n_links)), MOST_SPLITS)
    splits = [hide_links(part, HIDDEN_SHARE, rng) for _ in range(count)]
    if count * len(splits[0][1]) < FEWEST_HIDDEN or part.n_links == possible_links(part):
        journal.warn(
            "the network has too few links to spare, or too few absent ones, to choose a dimension; it gets the circle"
        )
        return 1, {}
    context = dataclasses.replace(recipe.context, effort=recipe.context.effort * EFFORT)
    losses: dict[int, Floats] = {}
    chosen = 1
    for dimension in range(1, MAX_DIMENSION + 1):
        if dimension > chosen + PATIENCE or part.n_nodes < fewest_nodes(dimension):
            break
        trial = dataclasses.replace(recipe, dimension=dimension, context=context).within(f"dimension {dimension}")
        maps = ((coordinates_of(Pipeline(trial).embed(kept)), hidden) for kept, hidden in splits)
        losses[dimension] = np.concatenate([held_out_losses(at, part, hidden) for at, hidden in maps])
        best = min(losses.values(), key=np.mean)
        chosen = min(
            one for one, loss in losses.items() if np.mean(loss - best) <= np.std(loss - best) / len(best) ** 0.5
        )
    return chosen, {dimension: round(float(loss.mean()), 4) for dimension, loss in losses.items()}


def held_out_losses(at: Coordinates, whole: Network, hidden: Ints) -> Floats:
    """The log-loss of each hidden link, with its share of that of all absent pairs.

    The map's log-odds first get a fitted slope and offset, since it was made to treat the hidden links as absent.
    """
    law, onward, bins = at.law, one_way(whole), 2 * LARGEST_LOG_CHI * BINS_PER_BETA

    def binned(log_odds: Floats) -> Ints:
        return np.clip(log_odds * (BINS_PER_BETA / law.beta) + bins / 2, 0, bins - 1).astype(np.intp)

    absent = np.zeros(bins)
    for node in range(law.n):
        i, others, linked = np.array(node), np.arange(law.n if kind_of(whole).directed else node), onward.row(node)
        others = np.delete(others, linked[linked < len(others)])
        absent += np.bincount(binned(at.log_odds(i, others[may_link(whole, i, others)])), minlength=bins)
    found, features = binned(at.log_odds(*hidden.T)), np.c_[np.ones(bins), np.linspace(-1, 1, bins)]
    z = features @ fit_logistic(features, np.bincount(found, minlength=bins).astype(np.float64), absent)
    return np.logaddexp(0, -z[found]) + np.sum(absent * np.logaddexp(0, z)) / len(found)


def _part(network: Network, rng: np.random.Generator) -> Network:
    """The largest component, or a small part of it with the same dimension.

    Under the model, the nodes of highest degree form a network of the same kind on the whole sphere. Without hubs they
    share too few links. One neighbourhood then serves, though its edge can raise the choice by one.
    """
    network = network.largest_component()
    by_degree = np.lexsort((rng.random(network.n_nodes), -network.degrees))
    for size in PART_SIZES:
        core = network.subnetwork(np.sort(by_degree[:size]))
        if core is network or core.degrees.mean() >= LEAST_CORE_DEGREE:
            return core.largest_component()
    adjacency, home = undirected(network).adjacency(), np.zeros(network.n_nodes)
    home[rng.choice(network.indices)] = RESTART
    visits = home
    for _ in range(WALK_STEPS):
        visits = home + (1 - RESTART) * (adjacency @ (visits / network.degrees))
    nearest = np.argsort(-visits / network.degrees, kind="stable")[: PART_SIZES[-1]]
    return network.subnetwork(np.sort(nearest)).largest_component()

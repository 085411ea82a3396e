"""Choosing by held-out links how firmly each layer is held to the joint map, and which layers go free."""

import dataclasses
import math
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from mercator.analysis.links.hide_links import hide_links
from mercator.analysis.placing.layers.union import homes_in, joint_problem, merged_names
from mercator.common import journal
from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding, coordinates_of, points_of, space_of
from mercator.model.kinds import kind_of
from mercator.network import Network, may_link, one_way
from mercator.pipeline.recipe import Recipe
from mercator.pipeline.sequence import Pipeline, fewest_nodes

# The holds that are tried, in links, firmest first. On the circle, nodes jump, and so slip a hold more easily.
CIRCLE_HOLDS = (6.0, 1.5)
SPHERE_HOLDS = (1.0, 0.5)
FREE = 0.0

HIDDEN_SHARE = 0.1  # of each layer's links, in one split
ENOUGH_HIDDEN = 600  # small layers are split several times, to hide about this many links of each
MOST_SPLITS = 3
MOST_RANKED = 600  # hidden links of one layer in one split; each costs a pass over the nodes
FEWEST_HIDDEN = 20  # fewer hidden links cannot tell two holds apart
TRIAL_EFFORT = 0.4  # a trial map is only compared with others, so it gets this share of the effort

# A hold does harm if it adds this much to the mean logarithm of a hidden link's rank, and this many standard errors.
LEAST_HARM = 0.05
HARM_ERRORS = 2.5
KINSHIP_ERRORS = 4.0  # links are short in a map if they beat chance by this many standard errors
MOST_COMPARED = 5000  # links in that test


class Choice(NamedTuple):
    """A layer's hold; and if that is FREE, the reason."""

    hold: float
    reason: str = ""


NO_NODES = Choice(FREE, "no node in common with another layer")
NOTHING_IN_COMMON = Choice(FREE, "nothing in common with the other layers that the links show")
LITTLE_IN_COMMON = Choice(FREE, "so little in common with the other layers that even a loose hold predicts links worse")
NO_PARTNER = Choice(FREE, "no other layer to be held to")


def choose_holds(layers: Mapping[Hashable, Network], recipe: Recipe) -> dict[Hashable, Choice]:
    """For each layer, the firmest hold that ranks its hidden links about as well as the best one does."""
    free = dict.fromkeys(_without_shared_nodes(layers, recipe.dimension), NO_NODES)
    candidates = {name: layer for name, layer in layers.items() if name not in free}
    choices: dict[Hashable, Choice] = {}
    if len(candidates) > 1:
        with journal.withholding():  # the trial maps are thrown away
            choices = _by_trial(candidates, recipe)
    untested = Choice(_holds(recipe)[0])
    choices = {name: free.get(name) or choices.get(name, untested) for name in layers}

    held = [name for name, choice in choices.items() if choice.hold]
    if len(held) == 1 and can_stand_alone(layers[held[0]], recipe.dimension):
        choices[held[0]] = NO_PARTNER
    return choices


def _holds(recipe: Recipe) -> tuple[float, ...]:
    return CIRCLE_HOLDS if recipe.dimension == 1 else SPHERE_HOLDS


def can_stand_alone(layer: Network, dimension: int) -> bool:
    """Whether a layer has enough nodes for a map of its own."""
    return int(np.count_nonzero(layer.degrees)) >= fewest_nodes(dimension)


def _without_shared_nodes(layers: Mapping[Hashable, Network], dimension: int) -> list[Hashable]:
    places = merged_names(layers.values())[1]
    is_shared = np.bincount(np.concatenate(places)) > 1
    apart = [name for name, place in zip(layers, places, strict=True) if not is_shared[place].any()]
    return [name for name in apart if can_stand_alone(layers[name], dimension)]


def _by_trial(layers: Mapping[Hashable, Network], recipe: Recipe) -> dict[Hashable, Choice]:
    """The choice for each layer that has links to spare."""
    trial = _Trial(layers, recipe)
    strangers = [name for name in trial.alone if not trial.has_kin(name) and trial.has_own_geometry(name)]
    others = [name for name in layers if name not in strangers]  # strangers would spoil the joint map
    losses = trial.losses(others) if len(others) > 1 else {}
    choices = {name: _firmest_harmless(loss) for name, loss in losses.items()}
    return choices | dict.fromkeys(strangers, NOTHING_IN_COMMON)


def _firmest_harmless(losses: dict[float, Floats]) -> Choice:
    best = min(losses.values(), key=np.mean)
    for hold in sorted(losses.keys() - {FREE}, reverse=True):
        if not _harms(losses[hold], best):
            return Choice(hold)
    return LITTLE_IN_COMMON


def _harms(losses: Floats, others: Floats) -> bool:
    """Whether the losses of the same hidden links are clearly higher than the others."""
    excess = losses - others
    return bool(excess.mean() > max(LEAST_HARM, HARM_ERRORS * excess.std() / math.sqrt(len(excess))))


class _Split(NamedTuple):
    """One layer without some of its links."""

    kept: Network
    hidden: Ints


class _Trial:
    """Several splits of every layer, and the map of each split alone."""

    def __init__(self, layers: Mapping[Hashable, Network], recipe: Recipe) -> None:
        context = dataclasses.replace(recipe.context, effort=recipe.context.effort * TRIAL_EFFORT)
        self.recipe = dataclasses.replace(recipe.without_navigation(), context=context).within("choosing the hold")
        self.layers = layers
        self.rng = np.random.default_rng([recipe.seed, len(layers), 0])
        usual_links = np.median([layer.n_links for layer in layers.values()])
        self.n_splits = min(math.ceil(ENOUGH_HIDDEN / (HIDDEN_SHARE * usual_links)), MOST_SPLITS)
        self.splits = {
            name: [_Split(*hide_links(layer, HIDDEN_SHARE, self.rng)) for _ in range(self.n_splits)]
            for name, layer in layers.items()
        }
        self.alone = {
            name: [Pipeline(self.recipe).embed(split.kept) for split in splits]
            for name, splits in self.splits.items()
            if self.n_splits * len(splits[0].hidden) >= FEWEST_HIDDEN
            and can_stand_alone(layers[name], recipe.dimension)
        }

    def losses(self, names: list[Hashable]) -> dict[Hashable, dict[float, Floats]]:
        """For those of these layers that can be tested, each hidden link's loss under each hold on their joint map."""
        tested = [name for name in names if name in self.alone]
        if not tested:
            return {}
        holds = (*_holds(self.recipe), FREE)
        joints = [self._joint(names, number) for number in range(self.n_splits)]
        return {name: {hold: self._losses(name, joints, hold) for hold in holds} for name in tested}

    def _joint(self, names: list[Hashable], number: int) -> Embedding:
        union, recipe = joint_problem([self.splits[name][number].kept for name in names], self.recipe)
        return Pipeline(recipe).embed(union)

    def _losses(self, name: Hashable, joints: list[Embedding], hold: float) -> Floats:
        losses = []
        for (kept, hidden), alone, joint in zip(self.splits[name], self.alone[name], joints, strict=True):
            pipeline = Pipeline(dataclasses.replace(self.recipe, beta=alone.beta))
            embedding = pipeline.embed_held(kept, homes_in(joint, kept), hold) if hold else alone
            losses.append(_log_ranks(embedding, kept, hidden[:MOST_RANKED]))
        return np.concatenate(losses)

    def has_kin(self, name: Hashable) -> bool:
        """Whether the map of any other layer alone shows this layer's links to be short."""
        other_maps = [maps[0] for other, maps in self.alone.items() if other != name]
        layer = self.layers[name]
        return any(_shortness(layer.names, layer.links, other, self.rng) > KINSHIP_ERRORS for other in other_maps)

    def has_own_geometry(self, name: Hashable) -> bool:
        """Whether the links that this layer could share with another are so clearly short that kinship would show.

        They are the hidden links among the nodes of that other layer, measured in this one's own maps.
        """
        for other in (other for other in self.alone if other != name):
            is_shared = self.alone[other][0]._index.find(self.layers[name].names) >= 0
            scores = [
                _shortness(kept.names, hidden[is_shared[hidden].all(axis=1)], alone, self.rng)
                for (kept, hidden), alone in zip(self.splits[name], self.alone[name], strict=True)
            ]
            if sum(scores) / math.sqrt(len(scores)) > KINSHIP_ERRORS:
                return True
        return False


def _log_ranks(embedding: Embedding, kept: Network, hidden: Ints) -> Floats:
    """For each hidden link, the logarithm of its rank by likelihood among the absent links of one of its ends."""
    coordinates, onward = coordinates_of(embedding), one_way(kept)
    pairs = hidden.copy()
    if not kind_of(kept).directed:
        pairs[::2] = hidden[::2, ::-1]  # both ends get their turn
    everyone = np.arange(kept.n_nodes)
    ranks = []
    for source, target in pairs:
        log_odds = coordinates.log_odds(source, everyone)
        is_rival = may_link(kept, source, everyone) & (log_odds >= log_odds[target])
        is_rival[onward.row(source)] = False
        ranks.append(np.count_nonzero(is_rival))
    return np.log(ranks)


def _shortness(names: list[Any], links: Ints, embedding: Embedding, rng: np.random.Generator) -> float:
    """By how many standard errors these links among these names are shorter in a map than with their ends shuffled."""
    links = embedding._index.find(names)[links]
    links = rng.permutation(links[links.min(axis=1) >= 0])[:MOST_COMPARED]
    if not len(links):
        return 0.0
    points, space = points_of(embedding), space_of(embedding)
    sources, targets = points[links[:, 0]], points[links[:, 1]]
    saving = space.angle(sources, rng.permutation(targets)) - space.angle(sources, targets)
    return float(saving.mean() * math.sqrt(len(links)) / (saving.std() or math.inf))

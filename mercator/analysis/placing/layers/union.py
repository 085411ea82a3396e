"""The network of all layers together, and its map."""

import dataclasses
from collections.abc import Collection
from typing import Any

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding, points_of
from mercator.errors import InputError
from mercator.io.networks.weights import thinned_if_full
from mercator.model.kinds import kind_of
from mercator.names import NameIndex
from mercator.network import Network
from mercator.pipeline.recipe import Recipe
from mercator.weighting.grades import nearness_ranks

MIDDLE_RANK = 0.5  # that of a link whose weight is not known


def union_of(layers: Collection[Network], weighted: bool | str = False) -> Network:
    """All nodes and links. A link weighs the number of its layers; or, if they are `weighted`, the sum of its ranks."""
    names, places = merged_names(layers)
    kind = kind_of(next(iter(layers)))
    links = np.concatenate([place[layer.links] for layer, place in zip(layers, places, strict=True)])
    if not kind.directed:
        links.sort(axis=1)  # so that the weights of a link add up, whichever end comes first in each layer
    weights = np.concatenate([_nearness(layer, weighted) for layer in layers])
    side = _shared_sides(layers, places, len(names)) if kind.sided else None
    try:
        union = Network(names, links, weights, kind=kind.name, side=side)
    except InputError as error:
        raise InputError(f"with all layers together, {error}") from None
    union.ignored = {}
    if union.weights is not None and np.ptp(union.weights) == 0:
        union.weights = None
    for layer, place in zip(layers, places, strict=True):
        for title, values in layer.attributes.items():
            column = union.attributes.setdefault(title, [None] * len(names))
            for node, value in zip(place.tolist(), values, strict=True):
                column[node] = value if column[node] is None else column[node]
    return union


def merged_names(layers: Collection[Network]) -> tuple[list[Any], list[Ints]]:
    """The names of all nodes, and for each layer where its nodes are among them."""
    names: list[Any] = []
    places = []
    for layer in layers:
        place = NameIndex(names).find(layer.names)
        new = np.flatnonzero(place < 0)
        place[new] = len(names) + np.arange(len(new))
        names += [layer.names[i] for i in new.tolist()]
        places.append(place)
    return names, places


def _nearness(layer: Network, weighted: bool | str) -> Floats:
    """What each link adds to the union. Ranks let layers in different units count alike."""
    ranks = nearness_ranks(layer, weighted)
    return np.ones(layer.n_links) if ranks is None else np.nan_to_num(ranks, nan=MIDDLE_RANK) / MIDDLE_RANK


def _shared_sides(layers: Collection[Network], places: list[Ints], n_nodes: int) -> Ints | None:
    """Each node's side, if the layers agree on it. Otherwise the links of the union are to tell."""
    side = np.full(n_nodes, -1)
    for layer, place in zip(layers, places, strict=True):
        if np.any((side[place] >= 0) & (side[place] != layer.side)):
            return None
        side[place] = layer.side
    return side


def joint_problem(layers: Collection[Network], recipe: Recipe) -> tuple[Network, Recipe]:
    """The network and the recipe of the joint map, which uses the union's weights if they differ.

    On a sphere, where weights act only once the map has its shape, counts of layers are trusted fully. On the circle
    they also steer the arrangement, and must earn their trust from the links, as the user's weights always must.
    """
    union = union_of(layers, recipe.weighted)
    if union.weights is None:
        return union, dataclasses.replace(recipe, weighted=False)
    trust = None if recipe.weighted or recipe.dimension == 1 else 1.0
    return thinned_if_full(union, True), dataclasses.replace(recipe, weighted=True, trust=trust)


def homes_in(joint: Embedding, layer: Network) -> Floats:
    """The points that the layer's nodes have in the joint map."""
    return points_of(joint)[joint._index.require(layer.names)]


def reached_parts(layers: Collection[Network]) -> list[Network]:
    """Of each layer, the linked nodes that the union connects to the layer's largest component."""
    component = union_of(layers).components
    parts = []
    for layer, place in zip(layers, merged_names(layers)[1], strict=True):
        own_component = component[place[np.argmin(layer.components)]]
        parts.append(layer.subnetwork((component[place] == own_component) & (layer.degrees > 0)))
    return parts

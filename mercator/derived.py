"""Maps that are made from coordinates, and from other maps."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding, coordinates_of, has_law, kappas_of, points_of
from mercator.fingerprint import provenance_of
from mercator.model import roles
from mercator.model.coordinates import Coordinates
from mercator.network import Network
from mercator.provenance import Provenance, SavedRecipe


def kappa_fields(kappa: Floats) -> dict[str, Any]:
    """The inverse of `kappas_of`, as arguments of an Embedding."""
    if kappa.ndim == 2 and not kappa.all():
        return {"kappa": roles.pooled(kappa), "side": kappa[:, 1] > 0}
    return {"kappa": kappa}


def embedding_at(names: Iterable[Any], coordinates: Coordinates, **record: Any) -> Embedding:
    """The inverse of `coordinates_of`."""
    law, kappas = coordinates.law, kappa_fields(coordinates.kappa)
    return Embedding(names, theta=coordinates.points, beta=law.beta, mu=law.mu, nu=coordinates.nu, **kappas, **record)


def changed(embedding: Embedding, points: Floats | None = None, **fields: Any) -> Embedding:
    """A copy with other points or fields."""
    copy = dataclasses.replace(embedding, positions=points_of(embedding) if points is None else points, **fields)
    copy._plugins = embedding._plugins
    return copy


def restricted(embedding: Embedding, nodes: Ints) -> Embedding:
    """The map of some of the nodes, with the same link probabilities among them."""
    mu = coordinates_of(embedding).law.resized(len(nodes)).mu if has_law(embedding) else embedding.mu
    names, r = [embedding.names[i] for i in nodes.tolist()], embedding.r[nodes]
    return changed(
        embedding,
        points_of(embedding)[nodes],
        names=names,
        **kappa_fields(kappas_of(embedding)[nodes]),
        mu=mu,
        r=r,
        weight_law=embedding.weight_law and embedding.weight_law.of_nodes(nodes),
        network=None,
        provenance=None,
        members=[],
        moved=np.empty(0),
    )


def record_added_nodes(larger: Embedding, old: Embedding) -> None:
    """Note in a map that begins with the nodes of `old` which of its nodes were placed after the fit."""
    earlier = old.provenance.added if old.provenance else ()
    added = (*earlier, *map(str, larger.names[len(old) :]))
    larger.provenance = dataclasses.replace(larger.provenance or Provenance(), added=added)


def record_provenance(embedding: Embedding, network: Network, recipe: SavedRecipe, start: Embedding | None) -> None:
    """Note in a new map how its network was read and thinned, and the recipe that fitted it.

    A map that continues from `start` with a copy of its thinned links, such as an export, keeps that map's input.
    """
    embedding.provenance, embedding.thinning = provenance_of(network, recipe), dict(network.thinning)
    earlier = start and start.provenance
    if (
        start
        and earlier
        and earlier.dropped
        and not embedding.provenance.dropped
        and earlier.embedded == embedding.provenance.embedded
    ):
        embedding.provenance = dataclasses.replace(earlier, recipe=recipe, added=())
        embedding.thinning = dict(start.thinning)

"""Maps whose radii were set for routing, and whose kappas therefore do not give the degrees."""

import math

import numpy as np

from mercator.common import journal
from mercator.derived import changed, kappa_fields
from mercator.embedding import Embedding, StageRecord, coordinates_of
from mercator.hookspecs import Context
from mercator.model.roles import balanced
from mercator.network import Network, role_degrees
from mercator.pipeline.recipe import is_navigation
from mercator.pipeline.registry import includes_navigation
from mercator.stages.kappa import mercator_kappa
from mercator.weighting.weight_law import fitted_weight_law

NOTICE = "the navigation stage set this map's radii for routing, so the map no longer matches the degrees"


def is_for_routing(embedding: Embedding) -> bool:
    """Whether the navigation stage set the map's kappas. GraphML and GML keep the recipe, but not the stages."""
    if "kappa" in embedding.stages:
        return includes_navigation(embedding.stages["kappa"].plugin)
    recipe = embedding.provenance.recipe if embedding.provenance else None
    return recipe is not None and recipe.post_kappa and any(map(is_navigation, recipe.plugins))


def warn_if_for_routing(embedding: Embedding, consequence: str) -> None:
    """Say what follows for an analysis if the map's radii were set for routing."""
    if is_for_routing(embedding):
        journal.warn(f"{NOTICE}: {consequence}")


def with_matched_degrees(embedding: Embedding, network: Network, use: str) -> Embedding:
    """The map itself; or, if it is one for routing, the same positions with the kappas that give the degrees.

    `use` starts the sentence of the warning that says so.
    """
    if not is_for_routing(embedding):
        return embedding
    warn_if_for_routing(embedding, f"{use} with kappas that match them again")
    coordinates = coordinates_of(embedding)
    linked = np.flatnonzero(network.degrees)
    part = coordinates.of_nodes(linked)
    has_role = role_degrees(network)[linked] > 0
    fitted = mercator_kappa(
        network.subnetwork(linked),
        part.law.beta,
        part.law.mu,
        np.where(has_role, part.kappa, 0.0),
        theta=part.points if embedding.dimension == 1 else None,
        context=Context(),
        dimension=embedding.dimension,
        positions=part.space.vectors(part.points),
    )
    kappa = coordinates.kappa.copy()
    kappa[linked] = np.where(has_role, fitted, part.kappa)
    fields = {"kappa_pairs": None, "r": (), **kappa_fields(balanced(kappa))}
    stages = embedding.stages | {"kappa": StageRecord("match-degrees", math.nan)}
    matched = changed(embedding, stages=stages, **fields)
    if embedding.weight_law is not None and network.weights is not None:  # the law is a function of the kappas
        matched.weight_law = fitted_weight_law(coordinates_of(matched), network, embedding.weight_law.curve.trust)
    return matched

"""Maps whose radii were set for routing, and whose kappas therefore do not give the degrees."""

import numpy as np

from mercator.common import journal
from mercator.derived import changed, kappa_fields
from mercator.embedding import Embedding, coordinates_of
from mercator.hookspecs import Context
from mercator.model.roles import balanced
from mercator.network import Network, role_degrees
from mercator.pipeline.registry import includes_navigation
from mercator.stages.kappa import mercator_kappa

NOTICE = "the navigation stage set this map's radii for routing, so the map no longer matches the degrees"


def is_for_routing(embedding: Embedding) -> bool:
    """Whether the navigation stage set the map's kappas. A saved map remembers its stages."""
    return "kappa" in embedding.stages and includes_navigation(embedding.stages["kappa"].plugin)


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
    stages = {stage: record for stage, record in embedding.stages.items() if stage != "kappa"}
    return changed(embedding, stages=stages, **fields)

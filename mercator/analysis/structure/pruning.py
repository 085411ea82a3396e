"""Thinning a renormalised network to a given number of links, as a lower mu would."""

import dataclasses

import numpy as np
from numpy.typing import NDArray

from mercator.common.types import Floats
from mercator.model.coordinates import Coordinates
from mercator.network import Network, with_links
from mercator.numerics.graphs import spanning_forest


def pruned(
    coordinates: Coordinates, network: Network, n_links: int, rng: np.random.Generator
) -> tuple[Coordinates, Network]:
    """The map with a lower mu, and the network with `n_links` of its links, which must be fewer than it has.

    Under the lower mu a link has the probability p', in place of p, and it stays with the chance p' / p. As mu falls,
    the links therefore go one by one, and mu stops where `n_links` remain. A link is passed over if its loss would
    split a component, so more than `n_links` remain if the components need them.
    """
    lost_at = _log_factor_at_loss(coordinates, network, rng)
    lasting_first = np.argsort(lost_at, kind="stable")
    kept = spanning_forest(network.links, network.n_nodes, lasting_first)
    spare = lasting_first[~kept[lasting_first]]
    n_spare_kept = max(n_links - int(kept.sum()), 0)
    kept[spare[:n_spare_kept]] = True
    if kept.all():
        return coordinates, network

    law = coordinates.law
    last_lost = spare[n_spare_kept]
    lower_law = dataclasses.replace(law, mu=law.mu * float(np.exp(lost_at[last_lost] / law.power)))
    return dataclasses.replace(coordinates, law=lower_law), _with_only(network, kept)


def _log_factor_at_loss(coordinates: Coordinates, network: Network, rng: np.random.Generator) -> Floats:
    """For each link, ln f, where f is the factor on all odds below which the link is lost.

    A link of odds o stays while its luck u is below ``p' / p = f (1 + o) / (1 + f o)``, and so while
    ``f > u / (1 + o (1 - u))``.
    """
    luck = _luck(network, coordinates.nu, rng)
    log_odds = coordinates.log_odds(*network.links.T)
    return np.log(luck) - np.logaddexp(0, log_odds + np.log1p(-luck))


def _luck(network: Network, nu: float, rng: np.random.Generator) -> Floats:
    """A uniform number for each link. A positive nu is the chance that a link and its reverse share theirs."""
    luck = rng.random(network.n_links)
    if nu <= 0:
        return luck
    _, first_link, pair = np.unique(np.sort(network.links, axis=1), axis=0, return_index=True, return_inverse=True)
    is_shared = rng.random(network.n_links) < nu
    return np.where(is_shared, luck[first_link[pair.ravel()]], luck)


def _with_only(network: Network, kept: NDArray[np.bool_]) -> Network:
    weights = None if network.weights is None else network.weights[kept]
    return with_links(network, network.links[kept], weights)

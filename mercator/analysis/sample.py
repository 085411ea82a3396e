"""`sample`: a network drawn from a map."""

import numpy as np

from mercator.analysis.routing_maps import warn_if_for_routing
from mercator.common.options import chosen_seed, thread_count
from mercator.embedding import coordinates_of, network_on
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.model.draws import Draws
from mercator.network import Network

LINK_STREAM = 1  # keeps the links independent of coordinates that `generate` drew from the same seed


def sample(embedding: EmbeddingLike, *, seed: int | None = None, threads: int | None = None) -> Network:
    """Draw one network on the map's nodes, each pair linked with its probability.

    The time grows with the number of nodes and links, not of pairs. The links of a weighted map get weights, which
    scatter round their typical ones.

    Parameters
    ----------
    embedding : an Embedding, or its file. It must have beta and mu.
    seed : the same seed gives the same network. By default a new one is drawn.
    threads : the most threads to use; by default, all.
    """
    embedding = as_embedding(embedding)
    warn_if_for_routing(embedding, "a network drawn from it has other degrees than the real one")
    draws = Draws(coordinates_of(embedding), thread_count(threads))
    rng = np.random.default_rng([chosen_seed(seed), LINK_STREAM])
    key = int(rng.integers(2**63))
    links = draws.order[draws.links(key)]
    if embedding.weight_law is None:
        return network_on(embedding, links)
    weights = embedding.weight_law.weights(
        coordinates_of(embedding), links[:, 0], links[:, 1], rng.normal(size=len(links))
    )
    return network_on(embedding, links, weights)

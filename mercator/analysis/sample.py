"""`sample`: a network drawn from a map."""

import numpy as np

from mercator.common.options import chosen_seed, thread_count
from mercator.embedding import coordinates_of, network_on
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.model.draws import Draws
from mercator.network import Network


def sample(embedding: EmbeddingLike, *, seed: int | None = None, threads: int | None = None) -> Network:
    """Draw one network on the map's nodes, each pair linked with its probability. The cost is about N + L."""
    embedding = as_embedding(embedding)
    draws = Draws(coordinates_of(embedding), thread_count(threads))
    key = int(np.random.default_rng([chosen_seed(seed), 1]).integers(2**63))
    return network_on(embedding, draws.order[draws.links(key)])

"""`extend`: new nodes in an old map."""

import numpy as np

from mercator.analysis.replay import map_first, read_as_recorded
from mercator.analysis.routing_maps import warn_if_for_routing
from mercator.common import journal
from mercator.common.options import chosen_seed, thread_count
from mercator.derived import record_added_nodes, record_provenance
from mercator.embedding import Embedding, weighting_of
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.names import NameIndex
from mercator.pipeline.components import grown
from mercator.pipeline.recipe import saved_recipe


def extend(
    embedding: EmbeddingLike, network: NetworkLike | None = None, *, seed: int | None = 0, threads: int | None = None
) -> Embedding:
    """The map with the network's new nodes placed from their links, after the old ones, which stay where they were.

    Mu is rescaled, so that old pairs keep their probability. A new node with no path to an old one is `omitted`.
    The network is read and thinned as the map's was, and is by default the same file, which may have grown.
    To let the old nodes move too, give the map to `embed` as `inf_coord`.

    Examples
    --------
    >>> old = Embedding(["a", "b", "c"], kappa=[2, 2, 2], theta=[0, 2, 4], beta=2, mu=0.1)
    >>> extend(old, [("a", "b"), ("b", "c"), ("c", "new")]).names
    ['a', 'b', 'c', 'new']
    """
    embedding, network = map_first(embedding, network)
    with journal.recording() as record:
        warn_if_for_routing(embedding, "the new nodes' radii are not set for routing until the map is resumed")
        larger = read_as_recorded(embedding, network, grown=True)
        if weighting_of(embedding) and embedding.weight_law is None:
            journal.warn("the map's file kept nothing about weights, so they are not used; a .inf_coord file keeps it")
        result = grown(embedding, larger, np.random.default_rng(chosen_seed(seed)), thread_count(threads))
        if unreached := int(np.sum(NameIndex(embedding.omitted).find(result.omitted) < 0)):
            journal.warn(f"{unreached:,} new nodes have no path to the embedding, and are listed as omitted")
    assert result.network is not None
    record_provenance(result, result.network, saved_recipe(embedding), embedding)
    record_added_nodes(result, embedding)
    result.warnings += record.warnings
    return result

"""`communities`: groups of high modularity that are contiguous in the map."""

import numpy as np

from mercator.analysis.replay import map_and_network
from mercator.analysis.structure.arcs import best_arcs
from mercator.analysis.structure.groups import Groups
from mercator.analysis.structure.regions import best_regions
from mercator.common.options import chosen_seed, positive, thread_count
from mercator.common.types import Floats, Ints
from mercator.embedding import points_of, space_of, weighting_of
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.network import Network, with_links
from mercator.weighting.grades import nearness_ranks

HEAVIEST = 8  # in a weighted map, how many times the nearest links count in the modularity


def communities(
    embedding: EmbeddingLike,
    network: NetworkLike | None = None,
    *,
    resolution: float = 1.0,
    seed: int | None = 0,
    threads: int | None = None,
) -> Groups:
    """An array with a group for each node, numbered from 0 by falling size. Its ``to_dataframe()`` adds the names.

    On the circle the groups are the arcs of highest modularity. On a sphere each is a region that hangs together
    through nearest neighbours. For a directed or a bipartite map, modularity expects links only from a group's
    sources to its targets, and a group holds nodes of both sides.

    Parameters
    ----------
    embedding : an Embedding, or its file.
    network : its network. By default it is the one that the map holds or names.
    resolution : the weight of the expected links in the modularity. A higher one gives more and smaller groups.
    seed : for the random choices of the search. None draws a new one.
    threads : the most threads to use; by default, all. The search on the circle needs only one.

    Examples
    --------
    >>> import igraph, mercator
    >>> int(communities(mercator.embed(igraph.Graph.Famous("Zachary"), seed=1), resolution=0.5).max())
    1
    """
    embedding, network = map_and_network(embedding, network)
    resolution = positive("resolution", resolution)
    rng = np.random.default_rng(chosen_seed(seed))
    if network.n_links == 0:
        return Groups(np.zeros(len(embedding), np.intp), embedding.names)

    network = with_links(network, network.links, _link_counts(network, weighting_of(embedding)))
    points = points_of(embedding)
    if points.ndim == 1:  # only angles have an order
        groups = best_arcs(network, space_of(embedding).normalised(points), resolution, rng)
    else:
        groups = best_regions(network, points, resolution, rng, thread_count(threads))
    return Groups(_numbered_by_size(groups), embedding.names)


def _link_counts(network: Network, weighted: bool | str) -> Floats | None:
    """In a weighted map, how many times each link counts in the modularity: by its rank, from 1 to `HEAVIEST`."""
    ranks = nearness_ranks(network, weighted)
    return None if ranks is None else np.ceil(HEAVIEST * np.nan_to_num(ranks, nan=0.5))


def _numbered_by_size(groups: Ints) -> Ints:
    """The same groups, numbered from 0 for the largest."""
    _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    by_size = np.argsort(-sizes, kind="stable")
    new_number = np.argsort(by_size)
    return new_number[groups]

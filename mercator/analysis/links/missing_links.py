"""`missing_links`: the pairs that are likeliest to be links that the data missed."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from mercator.analysis.links.evidence import Evidence
from mercator.analysis.links.learning import Check, Predictor
from mercator.analysis.replay import network_or_that_of_a_map
from mercator.common.journal import note, warn
from mercator.common.options import chosen_seed, positive, thread_count, whole
from mercator.common.types import Floats, Ints
from mercator.errors import InputError
from mercator.hookspecs import Context
from mercator.io.networks.reading import NetworkLike
from mercator.model.kinds import kind_of
from mercator.model.spaces import space_for
from mercator.names import NameIndex
from mercator.network import as_listed, may_link, unthinned
from mercator.numerics.graphs import among, local_order
from mercator.pipeline.recipe import Progress, Recipe
from mercator.pipeline.sequence import fewest_nodes

EFFORT = 0.3
DIMENSIONS = {5000: (1, 4, 8), 15_000: (1, 4), math.inf: (1, 2)}  # the maps that repay their cost, up to so many nodes
ALL_CANDIDATES, CANDIDATES, SPARE = 2_500_000, (15, 200), 1.25  # in all; bounds for each node; beyond those asked for
PAIRS_AT_ONCE = 1_000_000
USUAL_TOP = 10


class MissingLinks(list[tuple[Any, Any, float]]):
    """A list of ``(name, name, probability)``.

    Attributes
    ----------
    check : how the predictor did on links that it hid from itself: ``hidden``, ``precision``, and the
        ``best_index`` with its ``index_precision``. It prints as a sentence.
    """

    check: Check


def missing_links(
    network: NetworkLike,
    *,
    kind: str | None = None,
    top: int | None = None,
    each: int | None = None,
    node: Hashable | None = None,
    pairs: Iterable[Any] | None = None,
    share: float = 0.1,
    dimensions: Sequence[int] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> MissingLinks:
    """The likeliest missing links, from maps of the network together with the paths around each pair.

    It learns how to weigh these by hiding up to a tenth of the links. `predict` gives one map's own odds instead.

    Parameters
    ----------
    network : anything that `read` takes; or a map, or its ``.inf_coord`` file, whose network is then used.
    kind : as for `read`. A directed link runs from the first name, so `each` and `node` list the links from a node.
    top : this many pairs, likeliest first; 10 by default. With `node`, that node's.
    each : this many partners for every node, which comes first in its rows.
    node : only the pairs of this node.
    pairs : the probability of these pairs of names, in their order. It is 1 for a link.
    share : the share of all true links that is taken to be missing. It scales the probabilities, and keeps their order.
    dimensions : those of the maps; by default 1, 4 and 8, and lower ones above 5,000 nodes. With none, only paths
        are used.
    seed, threads, progress : as for `embed`.

    Examples
    --------
    >>> import igraph
    >>> links = missing_links(igraph.Graph.Famous("Zachary"), top=3, dimensions=[2], seed=1)
    >>> len(links), links.check.hidden
    (3, 24)
    """
    if (each is not None) + (pairs is not None) + (top is not None or node is not None) > 1:
        raise InputError("give only one of `top=`, `each=` and `pairs=`; `node=` goes with `top=`")
    if positive("share", share) >= 1:
        raise InputError(f"share must be below 1, not {share!r}")
    count = whole("each", each, 1) if each is not None else whole("top", USUAL_TOP if top is None else top, 1)
    given, threads = network_or_that_of_a_map(network, kind=kind), thread_count(threads)
    order = local_order(given.indptr, given.indices, threads)
    network = given.subnetwork(order)
    n, index = network.n_nodes, NameIndex(network.names, "network")
    asked = None if pairs is None else index.require_pairs(pairs)
    if node is not None:
        asked = np.full(n, index.require([node])[0]), np.arange(n)
    if dimensions is None:
        usual = DIMENSIONS[min(most for most in DIMENSIONS if n <= most)]
        dimensions = [one for one in usual if np.count_nonzero(network.degrees) >= fewest_nodes(one)]
    dimensions = [space_for(one).dimension for one in np.atleast_1d(np.array(dimensions, object))]
    recipe = Recipe(
        seed=chosen_seed(seed),
        context=Context(threads=threads, effort=EFFORT),
        kind=kind_of(network),
        progress=progress,
    )
    candidates = int(np.clip(ALL_CANDIDATES // max(n, 1), *CANDIDATES))
    predictor, evidence = Predictor(network, dimensions, candidates, recipe), Evidence(network, dimensions, recipe)
    note(str(predictor.check))

    needed = math.ceil(SPARE * count if each is not None else 4 * count / n)
    near = evidence.candidates(candidates)
    keys = evidence.absent(*asked) if asked else evidence.candidates(needed) if needed > candidates else near
    all_links = unthinned(network)
    keys = keys[~all_links.has_links(*evidence.ends(keys))]
    chances = np.concatenate(
        [
            predictor.probabilities(evidence.rows(part), among(part, near), share)
            for part in np.array_split(keys, len(keys) // PAIRS_AT_ONCE + 1)
            if len(part)
        ]
        or [np.empty(0)]
    )
    if not len(keys) and pairs is None and network.thinning:
        warn("no pair is listed, since each is a link of the input, even if thinning dropped it")
    if asked and node is None:
        i, j = asked
        places = np.searchsorted(keys, evidence.keys(i, j))
        chances = np.where(all_links.has_links(i, j), 1, np.r_[chances, 0][places] * may_link(network, i, j))
        i, j = order[i], order[j]
    elif each is not None:
        i, j = order[np.array(evidence.ends(keys))]
        i, j, chances = _best_of_each(i, j, chances, count, kind_of(network).directed)
    else:
        best = np.argsort(-chances, kind="stable")[:count]
        (i, j), chances = as_listed(given, *order[np.array(evidence.ends(keys[best]))]), chances[best]
        if asked:
            i, j = order[asked[0][: len(i)]], i + j - order[asked[0][0]]
    name = given.names.__getitem__
    result = MissingLinks(zip(map(name, i), map(name, j), map(float, chances), strict=True))
    result.check = predictor.check
    return result


def _best_of_each(first: Ints, second: Ints, chances: Floats, count: int, directed: bool) -> tuple[Ints, Ints, Floats]:
    by_chance = np.argsort(-chances, kind="stable")
    ends = np.stack([first[by_chance], second[by_chance]], axis=1, dtype=np.int32).ravel()
    step = 1 + directed  # a directed link is listed only for its source
    order, sizes = step * np.argsort(ends[::step], kind="stable"), np.bincount(ends[::step])
    kept = np.minimum(sizes, count)
    order = order[np.arange(kept.sum()) + np.repeat(np.cumsum(sizes - kept) - (sizes - kept), kept)]
    return ends[order], ends[order ^ 1], chances[by_chance[order // 2]]

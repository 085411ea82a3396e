"""`missing_links` and `LinkPredictor`: the pairs that are likeliest to be links that the data missed."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from mercator.analysis.links.evidence import Evidence, Plan
from mercator.analysis.links.examples import candidate_counts
from mercator.analysis.links.learning import Check, Classifier
from mercator.analysis.links.paths import precision_for
from mercator.analysis.replay import network_or_that_of_a_map
from mercator.analysis.tables import LikelyLinks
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
from mercator.numerics.graphs import local_order
from mercator.pipeline.recipe import Progress, Recipe

EFFORT = 0.1
DIMENSIONS = {5000: (4,), math.inf: (1,)}  # the maps that repay their cost, up to so many nodes
SPARE = 1.25  # candidates for each pair that is asked for
CANDIDATES_OF_ONE_NODE = 500
TOP_SPARE = 4  # the same for `top`, whose pairs are spread unevenly over the nodes
FEWEST_CANDIDATES = 400_000  # in all; a short list from a large network takes no more than these,
CANDIDATES_FOR_EACH_TOP_PAIR = 80  # or than so many for each pair,
LEAST_SHARE = 0.08  # or than this share of the usual number
PAIRS_AT_ONCE = 300_000
USUAL_TOP, USUAL_SHARE = 10, 0.1


class MissingLinks(LikelyLinks):
    """A list of ``(name, name, probability)``, which ``to_dataframe()`` gives as a table.

    Attributes
    ----------
    check : how the predictor did on links that it hid from itself: ``hidden``, ``precision``, and the
        ``best_index`` with its ``index_precision``. It prints as a sentence.
    """

    check: Check


class LinkPredictor:
    """The predictor behind `missing_links`, which is fitted once and then answers many questions.

    The parameters are those of `missing_links`, and so are the answers.

    Attributes
    ----------
    check : how the predictor did on links that it hid from itself.

    Examples
    --------
    >>> import igraph
    >>> predictor = LinkPredictor(igraph.Graph.Famous("Zachary"), dimensions=[], seed=1)
    >>> len(predictor.top(3)), len(predictor.each(2)), predictor.pairs([(0, 1)])
    (3, 68, [(0, 1, 1.0)])
    """

    _ENOUGH_HIDDEN = 4000  # links to learn from

    def __init__(
        self,
        network: NetworkLike,
        *,
        kind: str | None = None,
        share: float = USUAL_SHARE,
        dimensions: Sequence[int] | None = None,
        seed: int | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        if positive("share", share) >= 1:
            raise InputError(f"share must be below 1, not {share!r}")
        self._share, self._given = share, network_or_that_of_a_map(network, kind=kind)
        if dimensions is None:
            dimensions = DIMENSIONS[min(most for most in DIMENSIONS if self._given.n_nodes <= most)]
        dimensions = [space_for(dimension).dimension for dimension in np.atleast_1d(np.array(dimensions, object))]
        context = Context(threads=thread_count(threads), effort=EFFORT, adjust_kappa=False)
        recipe = Recipe(seed=chosen_seed(seed), context=context, kind=kind_of(self._given), progress=progress)

        # The work is done on the nodes in another order, in which walks stay in the processor's cache.
        self._order = local_order(self._given.indptr, self._given.indices, context.threads)
        self._network = self._given.subnetwork(self._order)
        self._index, self._all_links = NameIndex(self._network.names, "network"), unthinned(self._network)
        plan = Plan(dimensions, precision_for(self._network), self._ENOUGH_HIDDEN)
        self._classifier = Classifier(self._network, plan, recipe)
        self._evidence = Evidence(self._network, plan, recipe)
        self.check = self._classifier.check
        note(str(self.check))

    def top(self, count: int = USUAL_TOP, *, node: Hashable | None = None) -> MissingLinks:
        """This many pairs, likeliest first. With `node`, only that node's, and it comes first in its rows."""
        count = whole("top", count, 1)
        if node is None:
            keys, chances = self._ranked(np.arange(self._network.n_nodes), self._counts_for_top(count))
            i, j = self._evidence.ends(keys[:count])
            return self._result(*as_listed(self._given, self._order[i], self._order[j]), chances[:count])
        source = self._index.require([node])
        keys, chances = self._ranked(source, self._counts(source, max(SPARE * count, CANDIDATES_OF_ONE_NODE)))
        i, j = self._evidence.ends(keys[:count])
        partners = np.where(i == source, j, i)
        return self._result(self._order[source.repeat(len(partners))], self._order[partners], chances[:count])

    def each(self, count: int) -> MissingLinks:
        """This many partners for every node, which comes first in its rows."""
        count = whole("each", count, 1)
        nodes = np.arange(self._network.n_nodes)
        keys, chances = self._ranked(nodes, self._counts(nodes, SPARE * count))
        ends = self._order[np.column_stack(self._evidence.ends(keys))]
        if not kind_of(self._network).directed:  # a pair is listed for both of its nodes
            ends, chances = np.c_[ends, ends[:, ::-1]].reshape(-1, 2), chances.repeat(2)
        by_node = np.argsort(ends[:, 0], kind="stable")
        sources = ends[by_node, 0]
        kept = by_node[np.arange(len(sources)) - np.searchsorted(sources, sources) < count]
        return self._result(ends[kept, 0], ends[kept, 1], chances[kept])

    def pairs(self, pairs: Iterable[Any]) -> MissingLinks:
        """The probability of these pairs of names, in their order. It is 1 for a link."""
        i, j = self._index.require_pairs(pairs)
        chances = self._all_links.has_links(i, j).astype(np.float64)
        is_open = may_link(self._network, i, j) & (chances == 0)
        keys, places = np.unique(self._evidence.keys(i, j)[is_open], return_inverse=True)
        chances[is_open] = self._chances(keys)[places]
        return self._result(self._order[i], self._order[j], chances)

    def _counts(self, nodes: Ints, at_least: float) -> Ints:
        """How many candidates each of these nodes gets."""
        return np.maximum(candidate_counts(self._network, nodes), math.ceil(min(at_least, self._network.n_nodes)))

    def _counts_for_top(self, count: int) -> Ints:
        """The few best pairs of a large network are among the very first candidates of their nodes."""
        n = self._network.n_nodes
        counts = self._counts(np.arange(n), TOP_SPARE * count / n)
        wanted = max(FEWEST_CANDIDATES, CANDIDATES_FOR_EACH_TOP_PAIR * count)
        return np.ceil(counts * min(max(wanted / counts.sum(), LEAST_SHARE), 1)).astype(counts.dtype)

    def _ranked(self, nodes: Ints, counts: Ints) -> tuple[Ints, Floats]:
        """The candidates of these nodes, likeliest first, and their probabilities."""
        keys = self._evidence.absent(*self._evidence.candidates(nodes, counts))
        keys = keys[~self._all_links.has_links(*self._evidence.ends(keys))]
        if not len(keys) and self._network.thinning:
            warn("no pair is listed, since each is a link of the input, even if thinning dropped it")
        chances = self._chances(keys)
        order = np.argsort(-chances, kind="stable")
        return keys[order], chances[order]

    def _chances(self, keys: Ints) -> Floats:
        chances = np.empty(len(keys))
        for first in range(0, len(keys), PAIRS_AT_ONCE):
            part = slice(first, first + PAIRS_AT_ONCE)
            chances[part] = self._classifier.probabilities(keys[part], self._evidence.columns(keys[part]), self._share)
        return chances

    def _result(self, i: Ints, j: Ints, chances: Floats) -> MissingLinks:
        name = self._given.names.__getitem__
        result = MissingLinks(zip(map(name, i.tolist()), map(name, j.tolist()), chances.tolist(), strict=True))
        result.check = self.check
        return result


class QuickPredictor(LinkPredictor):
    """A predictor that learns from fewer hidden links."""

    _ENOUGH_HIDDEN = 1500


def missing_links(
    network: NetworkLike,
    *,
    kind: str | None = None,
    top: int | None = None,
    each: int | None = None,
    node: Hashable | None = None,
    pairs: Iterable[Any] | None = None,
    share: float = USUAL_SHARE,
    dimensions: Sequence[int] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> MissingLinks:
    """The likeliest missing links, from the paths around each pair together with a map of the network.

    It learns how to weigh these by hiding up to a tenth of the links. The links' weights are evidence too. To ask
    several questions, fit a `LinkPredictor` once. `predict` gives one map's own odds instead.

    Parameters
    ----------
    network : anything that `read` takes; or a map, or its ``.inf_coord`` file, whose network is then used.
    kind : as for `read`. A directed link runs from the first name, so `each` and `node` list the links from a node.
    top : this many pairs, likeliest first; 10 by default. With `node`, that node's.
    each : this many partners for every node, which comes first in its rows.
    node : only the pairs of this node.
    pairs : the probability of these pairs of names, in their order. It is 1 for a link.
    share : the share of all true links that is taken to be missing. It scales the probabilities, and keeps their order.
    dimensions : those of the maps; by default 4, and 1 above 5,000 nodes. With none, no map is made.
    seed, threads, progress : as for `embed`.

    Examples
    --------
    >>> import igraph
    >>> links = missing_links(igraph.Graph.Famous("Zachary"), top=3, dimensions=[2], seed=1)
    >>> len(links), 0 < links[0][2] < 1
    (3, True)
    """
    asks_for_top = top is not None or node is not None
    if [asks_for_top, each is not None, pairs is not None].count(True) > 1:
        raise InputError("give only one of `top=`, `each=` and `pairs=`; `node=` goes with `top=`")
    # A faulty question is refused before the long fit.
    count = whole("each", each, 1) if each is not None else whole("top", USUAL_TOP if top is None else top, 1)
    network = network_or_that_of_a_map(network, kind=kind)
    if node is not None:
        NameIndex(network.names, "network").require([node])
    if pairs is not None:
        NameIndex(network.names, "network").require_pairs(pairs := list(pairs))

    predictor = LinkPredictor(
        network, share=share, dimensions=dimensions, seed=seed, threads=threads, progress=progress
    )
    if pairs is not None:
        return predictor.pairs(pairs)
    return predictor.top(count, node=node) if each is None else predictor.each(count)

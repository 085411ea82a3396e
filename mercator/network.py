"""The graph that every stage works on: simple, with named nodes."""

import itertools
import math
from collections.abc import Hashable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mercator.common.types import Floats, Ints
from mercator.errors import InputError
from mercator.kernels import graph as graph_kernels
from mercator.model.kinds import UNDIRECTED, kind_named, kind_of
from mercator.model.reciprocity import returned_share
from mercator.model.roles import columns
from mercator.numerics.graphs import Adjacency
from mercator.numerics.simple import checked_pairs, checked_sides, distinct_links, pair_keys

MAX_NODES = 16_000_000  # the kernels need every whole position to be exact in float32
LINKS_AT_ONCE = 100_000


class Network:
    """A simple network. `mercator.read` makes one from a file or from another library's graph.

    Parameters
    ----------
    names : distinct hashable objects, one for each node.
    links : pairs of indices into `names`. Repeats and self-loops are dropped.
    weights : one number for each pair. Repeats add up, but if every link that is listed in both directions has one
        weight in both, that counts once.
    kind : "undirected", "directed" or "bipartite".
    side : in a bipartite network, 0 or 1 for each node. By default the links tell.

    Attributes
    ----------
    names : list of the nodes' names. Every per-node array follows this order.
    links : array of shape (n_links, 2), sorted. A row starts with the lower index, the source, or the node on side 0.
    indptr, indices : the neighbours of node i are ``indices[indptr[i]:indptr[i + 1]]``, in either direction.
    degrees : array of the number of each node's neighbours.
    kind, side : as above. Only a bipartite network has a `side` that is not None.
    weights : one for each row of `links`, or None. The map does not use them, but a backbone does.
    attributes : the input's own facts about the nodes, as ``{title: [a value for each node]}``.
    thinning : the backbone level or the threshold by which weak links were dropped, if any.
    ignored : counts of what the map will not use of the input, such as ``{"self-loops": 2}``.
    path : the file that it was read from, or None.

    Examples
    --------
    >>> Network("abc", [(0, 1), (1, 0), (1, 2)])
    <Network: 3 nodes, 2 links>
    """

    def __init__(
        self,
        names: Iterable[Hashable],
        links: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        kind: str = "undirected",
        side: ArrayLike | None = None,
    ) -> None:
        self.names: list[Any] = list(names)
        check_node_count(n := len(self.names))
        ends = checked_pairs(links, n)
        self.kind, proper = kind_named(kind).name, ends[:, 0] != ends[:, 1]
        if side is not None and not kind_of(self).sided:
            raise InputError(f'only a network of `kind="bipartite"` has sides, and this is {kind}')
        self.side = checked_sides(self.names, ends[proper], side) if kind_of(self).sided else None
        self.links, self.weights = distinct_links(pair_keys(*as_listed(self, *ends.T)), ends, proper, weights)
        self.attributes: dict[str, list[Any]] = {}
        self.thinning: dict[str, float] = {}
        counts = {
            "repeated links" if kind_of(self).directed else "repeated or reverse links": int(proper.sum())
            - len(self.links),
            "self-loops": int(np.sum(~proper)),
        }
        self.ignored: dict[str, int] = {what: count for what, count in counts.items() if count}
        self.path: Path | None = None
        self.indptr, self.indices = (
            role_graph(self._skeleton) if kind_of(self).directed else graph_kernels.adjacency(self.links, n)
        )
        self.degrees: NDArray[np.int64] = np.diff(self.indptr)
        for array in (self.links, self.indptr, self.indices, self.degrees):
            array.flags.writeable = False

    def __repr__(self) -> str:
        return (
            f"<Network: {self.n_nodes:,} nodes, {self.n_links:,} links{f', {self.kind}' * (kind_of(self).two_roles)}>"
        )

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self.names)

    @property
    def n_links(self) -> int:
        """The number of links."""
        return len(self.links)

    @property
    def out_degrees(self) -> Ints:
        """The number of links that start at each node. In an undirected network this is its degree."""
        return columns(role_degrees(self))[:, 0]

    @property
    def in_degrees(self) -> Ints:
        """The number of links that end at each node."""
        return columns(role_degrees(self))[:, -1]

    @property
    def reciprocity(self) -> float:
        """The share of links whose reverse is a link too. It is 1 unless the network is directed."""
        return returned_share(len(self.indices), self.n_links) if kind_of(self).directed else 1.0

    def neighbours(self, node: int) -> Ints:
        """The indices of the neighbours of the node with this index, in increasing order."""
        return self.indices[self.indptr[node] : self.indptr[node + 1]]

    def has_links(self, i: ArrayLike, j: ArrayLike) -> NDArray[np.bool_]:
        """Whether the nodes with indices `i` and `j` are linked, pair by pair. A directed link runs from i."""
        rows, nodes = np.broadcast_arrays(np.asarray(i, np.int64), np.asarray(j, np.int64))
        graph, step = (self._roles, 2) if kind_of(self).directed else ((self.indptr, self.indices), 1)
        return graph_kernels.contains(*graph, step * rows.ravel(), nodes.flatten()).reshape(rows.shape)[()]

    @cached_property
    def _skeleton(self) -> "Network":
        return Network(self.names, self.links)

    @cached_property
    def _roles(self) -> Adjacency:
        return Adjacency(*graph_kernels.adjacency(self.links, self.n_nodes, 2))

    @cached_property
    def _one_way(self) -> list[Adjacency]:
        degrees = role_degrees(self)
        inward = np.repeat(np.arange(degrees.size) % 2 == 1, degrees.ravel())
        return [
            Adjacency(np.r_[0, np.cumsum(column)], self._roles.indices[own])
            for column, own in zip(degrees.T, (~inward, inward), strict=True)
        ]

    def adjacency(self) -> Any:
        """The adjacency matrix, as a new ``scipy.sparse.csr_array`` of ones."""
        from scipy.sparse import csr_array

        indptr, indices = one_way(self)
        return csr_array((np.ones(len(indices)), indices, indptr), (self.n_nodes,) * 2, copy=True)

    def to_igraph(self) -> Any:
        """A new ``igraph.Graph`` with the nodes in the same order, and no attributes."""
        import igraph

        # igraph takes tuples three times as fast as an array, and between batches Ctrl-C is heard.
        batches = np.array_split(self.links, self.n_links // LINKS_AT_ONCE + 1)
        pairs = itertools.chain.from_iterable(zip(*batch.T.tolist(), strict=True) for batch in batches)
        try:
            return igraph.Graph(self.n_nodes, pairs, directed=kind_of(self).directed)
        except SystemError as error:  # how igraph reports an exception from the iterator
            raise error.__cause__ or error from None

    @property
    def clustering(self) -> float:
        """The mean local clustering, over nodes of degree above 1; zero if there are none."""
        return mean_clustering(self, 1)

    @property
    def local_clustering(self) -> Floats:
        """Each node's share of linked pairs among its neighbours; zero below degree 2."""
        return local_clustering(self, 1)

    @property
    def is_bipartite(self) -> bool:
        """Whether the nodes fall into two sides, with no link within either."""
        doubled = 2 * self.links + np.array([0, 1], np.int32)  # two copies of a node meet only round an odd cycle
        roots = graph_kernels.component_roots(np.concatenate([doubled, doubled ^ 1]), 2 * self.n_nodes)
        return bool(np.all(roots[::2] != roots[1::2]))

    @cached_property
    def components(self) -> Ints:
        """Each node's connected component, numbered from the largest; ties go to the earlier node."""
        roots = graph_kernels.component_roots(self.links, self.n_nodes)
        label = (np.cumsum(roots == np.arange(self.n_nodes)) - 1)[roots]
        return np.argsort(np.argsort(-np.bincount(label), kind="stable"))[label]

    @cached_property
    def onion_layers(self) -> Ints:
        """Each node's layer in the onion decomposition, from 1 at the outside."""
        coreness = np.array(undirected(self).to_igraph().coreness(), np.int32)
        return graph_kernels.onion_layers(self.indptr, self.indices, coreness)

    def subnetwork(self, nodes: ArrayLike) -> "Network":
        """The network among the nodes with these indices, in the order given."""
        chosen = np.asarray(nodes, np.intp)
        if np.array_equal(chosen, np.arange(self.n_nodes)):
            return self
        new_index = np.full(self.n_nodes, -1, np.int32)
        new_index[chosen] = np.arange(len(chosen))
        return self._renamed([self.names[i] for i in chosen.tolist()], new_index)

    def _renamed(self, names: Iterable[Hashable], places: Ints, known_sides: Ints | None = None) -> "Network":
        """The network on these names, in which node i has the index ``places[i]``, or is left out if that is -1.

        The first of the new nodes may have `known_sides`, with which the others are made to agree.
        """
        names, links, side = list(names), places[self.links], None
        if self.side is not None:
            side, known = np.zeros(len(names), np.uint8), np.zeros(0, np.uint8) if known_sides is None else known_sides
            side[places[places >= 0]] = self.side[places >= 0]
            shared = places[(places >= 0) & (places < len(known))]
            side = np.r_[known, side[len(known) :] ^ (2 * np.sum(side[shared] != known[shared]) > len(shared))]
        inside = np.minimum(*links.T) >= 0
        result = Network(
            names, links[inside], None if self.weights is None else self.weights[inside], kind=self.kind, side=side
        )
        result.path, result.thinning = self.path, self.thinning
        if self.attributes:
            rows = np.full(result.n_nodes, -1)
            rows[places[places >= 0]] = np.flatnonzero(places >= 0)
            result.attributes = {
                title: [column[i] if i >= 0 else None for i in rows.tolist()]
                for title, column in self.attributes.items()
            }
        return result

    def largest_component(self) -> "Network":
        """The network of the largest connected component."""
        return self.subnetwork(np.flatnonzero(self.components == 0))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(
            {"weights": None, "attributes": {}, "thinning": {}, "kind": UNDIRECTED.name, "side": None} | state
        )  # an earlier release's lacks these


def local_clustering(network: Network, threads: int) -> Floats:
    """See `Network.local_clustering`. It is kept for the next call."""
    if "_clustering" not in vars(network):
        shared = graph_kernels.shared_neighbours(network.indptr, network.indices, threads)
        pairs = np.maximum(network.degrees * (network.degrees - 1), 1)
        vars(network)["_clustering"] = graph_kernels.row_sums(network.indptr, shared, threads) / pairs
    return vars(network)["_clustering"]


def mean_clustering(network: Network, threads: int) -> float:
    """See `Network.clustering`."""
    return inner_mean(local_clustering(network, threads), network.degrees)


def inner_mean(values: Floats, degrees: Floats | Ints) -> float:
    """The mean over the nodes of degree above 1, of values that are zero elsewhere."""
    return float(values.sum() / max(np.sum(degrees > 1), 1))


def as_listed(network: Network, i: Ints, j: Ints) -> tuple[Ints, Ints]:
    """The two ends of each pair, in the order that `links` would have them."""
    if kind_of(network).directed:
        return i, j
    if network.side is None:
        return np.minimum(i, j), np.maximum(i, j)
    return np.where(network.side[i], j, i), np.where(network.side[i], i, j)


def role_graph(network: Network) -> Adjacency:
    """The links, with a row for each role of each node."""
    return Adjacency(network.indptr, network.indices) if not kind_of(network).two_roles else network._roles


def role_degrees(network: Network) -> Ints:
    """The degrees, in the shape of kappa."""
    return network.degrees if not kind_of(network).two_roles else np.diff(network._roles.indptr).reshape(-1, 2)


def possible_roles(network: Network) -> Floats:
    """In the shape of kappa, 1 for each role that a node may have, and 0 for any other."""
    return np.ones(role_degrees(network).shape) if network.side is None else np.eye(2)[network.side]


def possible_links(network: Network) -> int:
    """The number of links that the network would have if it were complete."""
    if network.side is None:
        return math.comb(network.n_nodes, 2) * kind_of(network).links_per_pair
    return math.prod(np.bincount(network.side, minlength=2).tolist())


def may_link(network: Network, i: Ints, j: Ints) -> NDArray[np.bool_]:
    """Whether the kind of network allows a link between these nodes."""
    return i != j if network.side is None else network.side[i] != network.side[j]


def one_way(network: Network, backwards: bool = False) -> Adjacency:
    """For each node, those that are one step along a link from it, or else one step against one."""
    return network._one_way[backwards] if kind_of(network).directed else Adjacency(network.indptr, network.indices)


def undirected(network: Network) -> Network:
    """The network without its directions, if it has any."""
    return network._skeleton if kind_of(network).directed else network


def with_links(network: Network, links: ArrayLike, weights: ArrayLike | None = None) -> Network:
    """A network of the same kind on the same nodes."""
    return Network(network.names, links, weights, kind=network.kind, side=network.side)


def check_node_count(n: int) -> None:
    """Refuse a network that is too large, before any memory is spent on it."""
    if n > MAX_NODES:
        raise InputError(f"{n:,} nodes are more than the limit of {MAX_NODES:,}")

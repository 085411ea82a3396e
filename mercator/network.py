"""The graph that every stage works on: simple, with named nodes."""

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mercator.common.types import Floats, Ints
from mercator.errors import InputError
from mercator.kernels import graph as graph_kernels
from mercator.model.kinds import kind_named, kind_of
from mercator.model.reciprocity import returned_share
from mercator.model.roles import columns
from mercator.numerics.graphs import Adjacency
from mercator.numerics.sides import two_colouring
from mercator.numerics.simple import checked_pairs, checked_sides, distinct_links, pair_keys
from mercator.provenance import Provenance

MAX_NODES = 16_000_000  # the kernels need every whole position to be exact in float32
LINKS_AT_ONCE = 100_000
SPARE_LINKS = 0.15  # for each node: a network with fewer links beyond a tree's is like a tree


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
    weights : one for each row of `links`, with NaN where it is not known; or None. A weighted map and a backbone
        use them.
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
        self.names = distinct_names(names)
        check_node_count(self.n_nodes)
        self.kind = kind_named(kind).name
        ends = checked_pairs(links, self.n_nodes)
        proper = ends[:, 0] != ends[:, 1]
        if side is not None and not kind_of(self).sided:
            raise InputError(f'only a network of `kind="bipartite"` has sides, and this is {kind}')
        self.side = checked_sides(self.names, ends[proper], side) if kind_of(self).sided else None
        self.links, self.weights = distinct_links(pair_keys(*as_listed(self, *ends.T)), ends, proper, weights)
        repeats = "repeated links" if kind_of(self).directed else "repeated or reverse links"
        counts = {repeats: int(proper.sum()) - self.n_links, "self-loops": int(np.sum(~proper))}
        self.ignored: dict[str, int] = {what: count for what, count in counts.items() if count}
        if kind_of(self).directed:
            self.indptr, self.indices = role_graph(self._skeleton)
        else:
            self.indptr, self.indices = graph_kernels.adjacency(self.links, self.n_nodes)
        self.degrees: NDArray[np.int64] = np.diff(self.indptr)
        for array in (self.links, self.indptr, self.indices, self.degrees):
            array.flags.writeable = False

        # What `read` knows of the input.
        self.attributes: dict[str, list[Any]] = {}
        self.thinning: dict[str, float] = {}
        self.path: Path | None = None
        self._provenance = Provenance()
        self._weak_links: Ints = np.empty((0, 2), np.int32)  # the links of the input that thinning dropped

    def __repr__(self) -> str:
        kind = f", {self.kind}" if kind_of(self).two_roles else ""
        return f"<Network: {self.n_nodes:,} nodes, {self.n_links:,} links{kind}>"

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
            Adjacency(np.r_[0, np.cumsum(column)], self._roles.indices[in_role])
            for column, in_role in zip(degrees.T, (~inward, inward), strict=True)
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
        return two_colouring(self.links, self.n_nodes) is not None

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
        """The network among the nodes with these indices, in the order given, or among those that a mask marks."""
        chosen = _node_indices(nodes, self.n_nodes)
        if np.array_equal(chosen, np.arange(self.n_nodes)):
            return self
        new_index = np.full(self.n_nodes, -1, np.int32)
        new_index[chosen] = np.arange(len(chosen))
        return self._renamed([self.names[i] for i in chosen.tolist()], new_index)

    def _renamed(self, names: Iterable[Hashable], places: Ints, known_sides: Ints | None = None) -> "Network":
        """The network on these names, in which node i has the index ``places[i]``, or is left out if that is -1.

        The first of the new nodes may have `known_sides`, with which the others are made to agree.
        """
        names = list(names)
        old_index = np.full(len(names), -1)
        old_index[places[places >= 0]] = np.flatnonzero(places >= 0)
        side = None if self.side is None else _carried_sides(self.side, old_index, known_sides)
        links, weak_links = places[self.links], places[self._weak_links]
        inside = np.minimum(*links.T) >= 0
        weights = None if self.weights is None else self.weights[inside]
        result = Network(names, links.compress(inside, axis=0), weights, kind=self.kind, side=side)
        result._inherit(self)
        result._weak_links = weak_links[np.minimum(*weak_links.T) >= 0]
        result.attributes = {
            title: [column[i] if i >= 0 else None for i in old_index.tolist()]
            for title, column in self.attributes.items()
        }
        return result

    def _inherit(self, parent: "Network") -> None:
        """Take over what is known of the input from a network that this one was made from."""
        self.path, self.thinning, self.attributes = parent.path, parent.thinning, parent.attributes
        self._provenance, self._weak_links = parent._provenance, parent._weak_links

    def largest_component(self) -> "Network":
        """The network of the largest connected component."""
        return self.subnetwork(np.flatnonzero(self.components == 0))

    def __getstate__(self) -> dict[str, Any]:
        caches = ("_skeleton", "_roles", "_one_way", "_clustering")
        return {name: value for name, value in vars(self).items() if name not in caches}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from an earlier release lacks some attributes, which get those of an empty network."""
        vars(self).update(vars(Network([], [])) | state)


def distinct_names(names: Iterable[Hashable]) -> list[Any]:
    """The names as a new list, which must hold none twice."""
    if isinstance(names, range):
        return list(names)
    listed = list(names)
    try:
        hashes = np.sort(np.fromiter(map(hash, listed), np.int64, len(listed)))  # a set takes far more memory
    except TypeError as error:
        raise InputError(f"node names must be hashable: {error}") from None
    if np.any(hashes[1:] == hashes[:-1]):
        name, count = Counter(listed).most_common(1)[0]
        if count > 1:
            raise InputError(f"each node needs a name of its own, and {count:,} are called {name!r}")
    return listed


def _node_indices(nodes: ArrayLike, n: int) -> Ints:
    """The indices that a mask or a list of indices chooses among `n` nodes."""
    chosen = np.asarray(nodes)
    if chosen.dtype == bool:
        if chosen.shape != (n,):
            raise InputError(f"a mask needs one value for each of the {n} nodes, and this has shape {chosen.shape}")
        return np.flatnonzero(chosen)
    try:
        indices = chosen.astype(np.intp)
    except (TypeError, ValueError):
        raise InputError("a subnetwork is chosen by a mask or by the indices of its nodes, not by names") from None
    fractions = chosen.dtype.kind == "f" and np.any(indices != chosen)
    if indices.ndim != 1 or fractions or np.any((indices < -n) | (indices >= n)):
        raise InputError(f"the indices of nodes must be a list of whole numbers from 0 to {n - 1}")
    return indices


def _carried_sides(side: Ints, old_index: Ints, known: Ints | None) -> Ints:
    """The sides of nodes that had these indices, or -1. The first nodes get the `known` sides.

    Which side is called 0 is a matter of chance, so the others are swapped if most of the first nodes were.
    """
    carried = np.where(old_index >= 0, side[old_index], 0).astype(np.uint8)
    if known is None:
        return carried
    shared = np.flatnonzero(old_index[: len(known)] >= 0)
    swapped = np.count_nonzero(carried[shared] != known[shared]) > len(shared) / 2
    others = carried[len(known) :]
    return np.r_[known, 1 - others if swapped else others]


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
    return network._roles if kind_of(network).two_roles else Adjacency(network.indptr, network.indices)


def role_degrees(network: Network) -> Ints:
    """The degrees, in the shape of kappa."""
    return np.diff(network._roles.indptr).reshape(-1, 2) if kind_of(network).two_roles else network.degrees


def possible_roles(network: Network) -> Floats:
    """In the shape of kappa, 1 for each role that a node may have, and 0 for any other."""
    return np.ones(role_degrees(network).shape) if network.side is None else np.eye(2)[network.side]


def possible_links(network: Network) -> int:
    """The number of links that the network would have if it were complete."""
    if network.side is None:
        return math.comb(network.n_nodes, 2) * kind_of(network).links_per_pair
    return math.prod(np.bincount(network.side, minlength=2).tolist())


def is_tree_like(network: Network) -> bool:
    """Whether the network has hardly more links than a forest, both as a whole and in its largest component."""
    sizes = np.bincount(network.components)
    spare_links = np.bincount(network.components, network.degrees) / 2 - (sizes - 1)
    return bool(spare_links[0] < SPARE_LINKS * sizes[0] and spare_links.sum() < SPARE_LINKS * network.n_nodes)


def may_link(network: Network, i: Ints, j: Ints) -> NDArray[np.bool_]:
    """Whether the kind of network allows a link between these nodes."""
    return i != j if network.side is None else network.side[i] != network.side[j]


def one_way(network: Network, backwards: bool = False) -> Adjacency:
    """For each node, those that are one step along a link from it, or else one step against one."""
    if not kind_of(network).directed:
        return Adjacency(network.indptr, network.indices)
    outward, inward = network._one_way
    return inward if backwards else outward


def undirected(network: Network) -> Network:
    """The network without its directions, if it has any."""
    return network._skeleton if kind_of(network).directed else network


def with_links(network: Network, links: ArrayLike, weights: ArrayLike | None = None) -> Network:
    """A network of the same kind on the same nodes."""
    return Network(network.names, links, weights, kind=network.kind, side=network.side)


def unthinned(network: Network) -> Network:
    """The network with all links of its input, those that a backbone or a threshold dropped too."""
    if not len(network._weak_links):
        return network
    return with_links(network, np.r_[network.links, network._weak_links])


def check_node_count(n: int) -> None:
    """Refuse a network that is too large, before any memory is spent on it."""
    if n > MAX_NODES:
        raise InputError(f"{n:,} nodes are more than the limit of {MAX_NODES:,}")

"""The result of a run: coordinates, parameters, and a record of how they were made."""

import dataclasses
import html
import math
import numbers
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mercator.common.options import one_of, positive, whole
from mercator.common.types import Floats, Ints, StrPath
from mercator.errors import InputError, NoAnglesError, import_extra
from mercator.model import law as laws
from mercator.model import roles
from mercator.model.coordinates import Coordinates
from mercator.model.distances import Metric, Nearest
from mercator.model.kinds import BIPARTITE, DIRECTED, UNDIRECTED, kind_of
from mercator.model.space import Space
from mercator.model.spaces import located, space_for
from mercator.names import NameIndex
from mercator.network import Network, distinct_names
from mercator.provenance import Provenance
from mercator.weighting.weight_law import WeightLaw

USUAL_NEAREST = 10


class StageRecord(NamedTuple):
    """Which plugin ran a stage, and how long it took. The time is NaN for a stage of an earlier run."""

    plugin: str
    seconds: float


class Node(dict[str, Any]):
    """One node's name, coordinates and position, as items and as attributes; and its own attributes, as items."""

    def __getattr__(self, key: str) -> Any:
        return self[key] if key in self else object.__getattribute__(self, key)


class _Positions:
    """The field `Embedding.positions`.

    The circle keeps angles behind it, since an angle does not survive the way through a unit vector to its last digit.
    """

    def __get__(self, embedding: "Embedding | None", owner: Any = None) -> Floats:
        if embedding is None:
            return self  # type: ignore[return-value]
        return space_of(embedding).vectors(embedding._points)

    def __set__(self, embedding: "Embedding", angles_or_vectors: ArrayLike) -> None:
        embedding._points = located(angles_or_vectors, len(embedding.names))[1]


@dataclasses.dataclass(init=False, eq=False, repr=False)
class Embedding:
    """A map of a network in the hyperbolic plane, or in a hyperbolic space of more dimensions.

    To make one from coordinates, give the names, kappa, the angles or the vectors as `theta`, beta and mu.

    Attributes
    ----------
    names, kappa, r : each node's name, hidden degree and radius. If `r` is not given, it follows from the model.
    positions : each node's direction, as a unit vector: an array of shape (N, dimension + 1).
    kappa_pairs : in a directed map, `kappa_out` and `kappa_in` as two columns, whose sum is `kappa`. To make such a
        map, give these in the place of `kappa`.
    nu : in a directed map, how strongly a link goes with its reverse, from -1 to 1.
    side : in a bipartite map, 0 or 1 for each node; otherwise None.
    beta, mu : the model's parameters; None if loaded from a file without them.
    beta_bound : "lower" or "upper" if no beta matched the clustering and it stopped at that bound.
    omitted : the names of the nodes outside the embedded component.
    warnings : the text of each warning that the run gave.
    method, seed, version : what reproduces the run.
    stages : for each stage that shaped the map, a ``(plugin, seconds)`` record.
    dimension_scores : after ``dimension="auto"``, the held-out log-loss of each dimension that was tried.
    thinning : the backbone level or the threshold that chose the links, if any, and ``of_links``, how many there were.
    members : after `renormalize`, the names in each node's block.
    moved : after `align`, each node's angle from its place in the reference; NaN if it has none there.
    provenance : how the network was read and the map was fitted, which analyses replay; None if that is not known.
    weight_law : in a weighted map, what `weight` needs; otherwise None.
    network : the embedded network, with its nodes in this order; None if loaded from a file.

    Examples
    --------
    >>> Embedding(["a", "b"], kappa=[1, 1], theta=[0, np.pi], beta=2, mu=1).probability([("a", "b")])
    array([0.5])
    """

    names: list[Any]
    kappa: Floats
    beta: float | None
    mu: float | None
    r: Floats
    omitted: list[Any]
    warnings: list[str]
    stages: dict[str, StageRecord]
    dimension_scores: dict[int, float]
    thinning: dict[str, float]
    members: list[list[Any]]
    moved: Floats
    positions: _Positions = _Positions()
    kappa_pairs: Floats | None = None
    nu: float = 0.0
    side: Ints | None = None
    beta_bound: str | None = None
    method: str | None = None
    seed: int | None = None
    version: str | None = None
    network: Network | None = None
    provenance: Provenance | None = None
    weight_law: WeightLaw | None = None

    def __init__(
        self,
        names: Iterable[Any],
        kappa: ArrayLike,
        theta: ArrayLike | None = None,
        beta: float | None = None,
        mu: float | None = None,
        *,
        positions: ArrayLike = (),
        r: ArrayLike = (),
        kappa_pairs: ArrayLike | None = None,
        nu: float = 0.0,
        side: ArrayLike | None = None,
        beta_bound: str | None = None,
        omitted: Iterable[Any] = (),
        warnings: Iterable[str] = (),
        method: str | None = None,
        seed: int | None = None,
        version: str | None = None,
        stages: Mapping[str, StageRecord] | None = None,
        network: Network | None = None,
        dimension_scores: Mapping[int, float] | None = None,
        thinning: Mapping[str, float] | None = None,
        members: Iterable[list[Any]] = (),
        moved: ArrayLike = (),
        provenance: Provenance | None = None,
        weight_law: WeightLaw | None = None,
    ) -> None:
        self.names = distinct_names(names)
        self._points: Floats  # angles on the circle, and unit vectors on a sphere
        self._set_roles(np.array(kappa, np.float64), kappa_pairs, side, nu)
        self.positions = positions if theta is None else theta
        if not self.names or self.kappa.min() <= 0:
            raise InputError("an embedding needs at least one node, and every kappa above zero")
        self.beta = None if beta is None else positive("beta", beta)
        self.mu = None if mu is None else positive("mu", mu)
        self.r = self._column("r", r) if np.size(r) else coordinates_of(self).law.radii(self.kappa)
        self.beta_bound = beta_bound
        self.omitted = list(omitted)
        self.warnings = list(warnings)
        self.method = method
        self.seed = seed
        self.version = version
        self.stages = dict(stages or {})
        self.network = network
        self.dimension_scores = dict(dimension_scores or {})
        self.thinning = dict(thinning or {})
        self.members = list(members)
        self.moved = np.asarray(moved, np.float64)
        self.provenance = provenance
        self.weight_law = weight_law
        self._plugins: list[Any] = []  # those of the recipe, if the map was made in this process

    def _set_roles(self, kappa: Floats, pairs: ArrayLike | None, side: ArrayLike | None, nu: float) -> None:
        """Check and set the fields that decide the kind of the map."""
        n = len(self.names)
        pairs = kappa if kappa.ndim == 2 else pairs
        self.kappa_pairs = None if pairs is None else np.array(pairs, np.float64)
        if self.kappa_pairs is not None:
            if self.kappa_pairs.shape != (n, 2) or not np.all(self.kappa_pairs > 0) or side is not None:
                raise InputError(f"a directed map has two kappas above zero for each of its {n} nodes, and no sides")
            total = roles.pooled(self.kappa_pairs)
            if kappa.ndim != 2 and (kappa.shape != (n,) or not np.allclose(kappa, total)):
                raise InputError("in a directed map, kappa is the sum of kappa_out and kappa_in")
            kappa = total
        if side is not None and (np.shape(side) != (n,) or not np.isin(side, (0, 1)).all()):
            raise InputError(f"side must be 0 or 1 for each of the {n} nodes")
        self.side = None if side is None else np.array(side, np.intp)
        largest_nu = 1 if kind_of(self).directed else 0
        if not isinstance(nu, numbers.Real) or not abs(nu) <= largest_nu:
            raise InputError(f"nu is from -1 to 1 in a directed map, and 0 in any other; not {nu!r}")
        self.kappa, self.nu = self._column("kappa", kappa), nu

    def _column(self, name: str, values: ArrayLike) -> Floats:
        column = np.array(values, np.float64)
        if column.shape != (len(self.names),) or not np.isfinite(column).all():
            raise InputError(f"{name} must hold one finite number for each of the {len(self.names)} nodes")
        return column

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_index", "_plugins")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from an earlier release lacks some fields, and has the points under another name."""
        for old_name in {"theta", "_vectors"} & state.keys():
            state["_points"] = state.pop(old_name)
        defaults = vars(Embedding([0], kappa=[1], theta=[0], r=[0]))
        vars(self).update(defaults | state)

    @property
    def theta(self) -> Floats:
        """Each node's angle in radians. Only a map on the circle has these."""
        if self.dimension > 1:
            raise NoAnglesError(f"a map of dimension {self.dimension} has no theta; use its positions")
        return self._points

    @theta.setter
    def theta(self, angles: ArrayLike) -> None:
        self.positions = angles

    @property
    def dimension(self) -> int:
        """That of the sphere on which the nodes lie: 1 for the circle. The hyperbolic space has one more."""
        return 1 if self._points.ndim == 1 else self._points.shape[1] - 1

    @property
    def kind(self) -> str:
        """That of its network: "undirected", "directed" or "bipartite"."""
        if self.side is not None:
            return BIPARTITE.name
        return UNDIRECTED.name if self.kappa_pairs is None else DIRECTED.name

    @property
    def kappa_out(self) -> Floats:
        """The hidden degree for links that start at a node. It is `kappa` in an undirected map, and zero on side 1."""
        return roles.columns(kappas_of(self))[:, 0]

    @property
    def kappa_in(self) -> Floats:
        """The hidden degree for links that end at a node. It is `kappa` in an undirected map, and zero on side 0."""
        return roles.columns(kappas_of(self))[:, -1]

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.names)

    def __contains__(self, name: Hashable) -> bool:
        return bool(self._index.find([name])[0] >= 0)

    def __getitem__(self, name: Hashable) -> Node:
        """One node: ``embedding["a"].kappa``."""
        i = self.index(name)
        attributes = {title: column[i] for title, column in (self.network.attributes if self.network else {}).items()}
        place = {title: column[i].item() for title, column in columns_of(self).items()}
        return Node(
            attributes | {"name": self.names[i], **place, "position": space_of(self).vectors(points_of(self)[i])}
        )

    def __repr__(self) -> str:
        return f"<Embedding: {summary(self)[0]}>"

    def _repr_html_(self) -> str:
        def row(cells: Iterable[object], tag: str = "td") -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

        hubs, columns = np.argsort(-self.kappa, kind="stable")[:5], columns_of(self)
        titles = [{"kappa": "κ", "theta": "θ"}.get(title, title) for title in columns]
        rows = (row([self.names[i], *(f"{column[i]:.4g}" for column in columns.values())]) for i in hubs)
        notes = "".join(f"<p>Warning: {html.escape(text)}</p>" for text in self.warnings)
        table = f"<table>{row(['largest hubs', *titles], 'th')}{''.join(rows)}</table>"
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(repr(self)[1:-1])}</p>{notes}{table}</div>'

    @cached_property
    def _index(self) -> NameIndex:
        return NameIndex(self.names)

    def index(self, name: Hashable) -> int:
        """The place of a node in `names` and in the arrays."""
        return int(self._index.require([name])[0])

    def distance(self, pairs: Iterable[Any]) -> Floats:
        """The hyperbolic distance of each pair of names."""
        return self._metric("hyperbolic").between(*self._index.require_pairs(pairs))

    def distances(
        self, rows: Iterable[Any] | None = None, columns: Iterable[Any] | None = None, *, metric: str = "hyperbolic"
    ) -> Floats:
        """The matrix of distances, which scikit-learn takes as "precomputed", and SciPy through ``squareform``.

        Parameters
        ----------
        rows, columns : lists of names. Each is all nodes by default.
        metric : "hyperbolic", or "angular" for the angle in radians.
        """
        return self._metric(metric).matrix(self._nodes(rows), self._nodes(columns))

    def nearest(
        self, k: int | None = None, nodes: Iterable[Any] | None = None, *, metric: str = "hyperbolic"
    ) -> Nearest:
        """The `k` nearest others of each node, or of these names, with no matrix of all pairs.

        `k` is 10 by default, or all others in a smaller map. The result has ``indices`` into `names`, and
        ``distances``, each with a row for each node. Its ``to_dataframe()`` lists the pairs by name.
        """
        others = len(self) - 1
        count = whole("k", min(USUAL_NEAREST, others) if k is None else k, 1, others)
        return self._metric(metric).nearest(self._nodes(nodes), count, self.names)

    def _metric(self, metric: str) -> Metric:
        angular = one_of("metric", metric, ("hyperbolic", "angular")) == "angular"
        return Metric(space_of(self), points_of(self), None if angular else self.r)

    def _nodes(self, names: Iterable[Any] | None) -> Ints:
        if names is None:
            return np.arange(len(self))
        return self._index.require([names] if isinstance(names, str) else list(names))

    def features(self, width: int = 17) -> Floats:
        """A table for machine learning, with a row for each node, and columns of mean 0 and deviation 1.

        The first column is ln kappa; a directed map has two such. The others are smooth functions of the position,
        the broadest first: on the circle, the cosine and sine of theta, of 2 theta, and so on.
        Nodes that `extend` added have no part in the means and deviations, so the old nodes' rows stay as they were.
        """
        added = set(self.provenance.added if self.provenance else ())
        fitted = [i for i, name in enumerate(self.names) if str(name) not in added] or list(range(len(self)))
        floor = self.kappa[fitted].min() / 10  # a role without links has a kappa that would dwarf the others
        sizes = roles.columns(np.log(self.kappa if self.kappa_pairs is None else self.kappa_pairs.clip(floor)))
        waves = whole("width", width, 2, 10_000) - sizes.shape[1]
        table = np.c_[sizes, space_of(self).waves(points_of(self), waves)]
        reference = table[fitted]
        return (table - reference.mean(axis=0)) / np.where(np.ptp(reference, axis=0) > 0, reference.std(axis=0), 1)

    def probability(self, pairs: Iterable[Any]) -> Floats:
        """The model's probability of a link for each pair of names, from the first to the second.

        It is zero for a node with itself, and within one side.
        """
        i, j = self._index.require_pairs(pairs)
        return np.where(i == j, 0.0, laws.probability(coordinates_of(self).log_odds(i, j)))

    def weight(self, pairs: Iterable[Any]) -> Floats:
        """In a weighted map, the typical weight of a link between each pair of names, from the first to the second.

        It is the weight that the link would have if it existed; `probability` says whether it does. It is NaN for a
        node with itself, and within one side.
        """
        if self.weight_law is None:
            raise InputError(
                "this map holds nothing about weights; make one with `weighted=True`, and save it as .inf_coord"
            )
        i, j = self._index.require_pairs(pairs)
        may_link = i != j if self.side is None else self.side[i] != self.side[j]
        return np.where(may_link, self.weight_law.weights(coordinates_of(self), i, j), np.nan)

    def poincare(self) -> Floats:
        """Coordinates in the Poincaré disk or ball, of shape (N, dimension + 1)."""
        return np.tanh(self.r / 2)[:, None] * self.positions

    def hyperboloid(self) -> Floats:
        """Coordinates (t, x, ...) on the hyperboloid ``t**2 - x**2 - ... = 1``, of shape (N, dimension + 2)."""
        return np.c_[np.cosh(self.r), np.sinh(self.r)[:, None] * self.positions]

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with the columns name, kappa, theta and r. On a sphere, x1, x2, ... replace theta."""
        return import_extra("pandas", "pandas").DataFrame({"name": self.names, **columns_of(self)})

    def to_networkx(self) -> Any:
        """A new networkx graph of the network, with the coordinates and the input's attributes on its nodes."""
        from mercator.io.maps.export import to_networkx

        return to_networkx(self)

    def to_igraph(self) -> Any:
        """The same as an igraph graph, whose vertices are in this order and have a ``name``."""
        from mercator.io.maps.export import to_igraph

        return to_igraph(self)

    def annotate(self, graph: Any) -> Any:
        """Set the columns of `to_dataframe` on the nodes of an igraph or networkx graph, and beta and mu on the graph.

        Nodes are matched by name; those that are not in the map get NaN. Returns the graph.
        """
        from mercator.io.maps.export import annotate

        return annotate(self, graph)

    def save(self, path: StrPath, nodes: Any = None) -> None:
        """Write the map, atomically, in the format that the end of `path` names, and otherwise as ``.inf_coord``.

        The endings are .csv, .graphml, .gml, .net for Pajek, .dot, and .vec for Poincaré coordinates as word2vec text.
        Where the format has room for them, the file also carries the input's own node attributes, and the columns of
        the node table `nodes`.
        """
        from mercator.io.maps.export import save

        save(self, path, nodes)

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, str]:
        """What a notebook shows: the map to explore, above the facts."""
        from mercator.plot._notebook import map_frame

        return {"text/html": map_frame(self) + self._repr_html_()}


def space_of(embedding: Embedding) -> Space:
    """The space that the map lies in."""
    return space_for(embedding.dimension)


def points_of(embedding: Embedding) -> Floats:
    """The nodes' points in that space."""
    return embedding._points


def columns_of(embedding: Embedding) -> dict[str, Floats]:
    """The nodes' coordinates, as exports title them."""
    place = space_of(embedding).columns(points_of(embedding))
    return {"kappa": embedding.kappa, **place, "r": embedding.r, **role_columns(embedding)}


def role_columns(embedding: Embedding) -> dict[str, Any]:
    """The columns that only a map of this kind has."""
    if kind_of(embedding).directed:
        return {"kappa_out": embedding.kappa_out, "kappa_in": embedding.kappa_in}
    return {} if embedding.side is None else {"side": embedding.side}


def kappas_of(embedding: Embedding) -> Floats:
    """The hidden degrees, with a column for each role if there are two."""
    if embedding.side is not None:
        return roles.by_side(embedding.kappa, embedding.side)
    return embedding.kappa if embedding.kappa_pairs is None else embedding.kappa_pairs


def network_on(embedding: Embedding, links: Any, weights: Floats | None = None) -> Network:
    """A network of the map's kind on its nodes."""
    return Network(embedding.names, links, weights, kind=embedding.kind, side=embedding.side)


def weighting_of(embedding: Embedding) -> bool | str:
    """The option `weighted` with which the map was made."""
    recipe = embedding.provenance and embedding.provenance.recipe
    if recipe and recipe.weighted:
        return recipe.weighted
    return embedding.weight_law is not None  # a planted map has no recipe


def has_law(embedding: Embedding) -> bool:
    """Whether the map gives link probabilities."""
    return embedding.beta is not None and embedding.mu is not None


def coordinates_of(embedding: Embedding) -> Coordinates:
    """The map as the model sees it, for a computation that cannot do without beta and mu."""
    if embedding.beta is None or embedding.mu is None:
        raise InputError("this needs beta and mu, and the embedding has none: its file does not hold them")
    law = laws.Law(space_of(embedding), len(embedding), embedding.beta, embedding.mu)
    return Coordinates(law, kappas_of(embedding), points_of(embedding), embedding.nu)


def facts(embedding: Embedding) -> dict[str, str]:
    """What is known about the map as a whole, formatted for people."""
    bound = f" (at its {embedding.beta_bound} bound)" if embedding.beta_bound else ""
    directed = kind_of(embedding).directed
    known = {
        "nodes": f"{len(embedding):,}",
        "links": embedding.network and f"{embedding.network.n_links:,}",
        "kind": None if not kind_of(embedding).two_roles else embedding.kind,
        "sides": None if embedding.side is None else "{:,} and {:,}".format(*np.bincount(embedding.side, minlength=2)),
        "dimension": embedding.dimension if embedding.dimension > 1 or embedding.dimension_scores else None,
        "beta": embedding.beta and f"{embedding.beta:.4g}{bound}",
        "mu": embedding.mu and f"{embedding.mu:.4g}",
        "reciprocity": f"{embedding.network.reciprocity:.3f}" if directed and embedding.network else None,
        "nu": f"{embedding.nu:.3f}" if directed else None,
        **{key: f"{value:.4g}" for key, value in embedding.thinning.items() if key != "of_links"},
        "trust in weights": embedding.weight_law and f"{embedding.weight_law.curve.trust:g}",
        "method": embedding.method,
        "seed": embedding.seed,
    }
    return {key: str(value) for key, value in known.items() if value is not None}


def summary(embedding: Embedding) -> list[str]:
    """The facts, and a line for each dimension that was tried and for each stage."""
    lines = [", ".join(f"{key} {value}" for key, value in facts(embedding).items())]
    for dimension, loss in embedding.dimension_scores.items():
        verdict = ", chosen" if dimension == embedding.dimension else ""
        lines.append(f"  dimension {dimension:<5}{loss:8.3f}    held-out log-loss{verdict}")
    for stage, (plugin, seconds) in embedding.stages.items():
        time = "earlier" if math.isnan(seconds) else f"{seconds:.2f} s"
        lines.append(f"  {stage:<15}{time:>10}  {plugin}")
    return lines

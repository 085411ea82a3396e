"""The result of a run: coordinates, parameters, and a record of how they were made."""

import dataclasses
import html
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mercator import model
from mercator._types import Floats, Ints, StrPath
from mercator.errors import InputError, import_extra
from mercator.names import NameIndex
from mercator.network import Network
from mercator.options import positive

COORDINATES = ("kappa", "theta", "r")


class StageRecord(NamedTuple):
    """Which plugin ran a stage, and how long it took."""

    plugin: str
    seconds: float


@dataclasses.dataclass(eq=False, repr=False)
class Embedding:
    """A map of a network in the hyperbolic plane.

    Attributes
    ----------
    names, kappa, theta, r : each node's name, hidden degree, angle and radius. If `r` is not given,
        it follows from the model.
    beta, mu : the model's parameters; None if loaded from a file without them.
    beta_bound : "lower" or "upper" if no beta matched the clustering and it stopped at that bound.
    omitted : the names of the nodes outside the embedded component.
    warnings : the text of each warning that the run gave.
    method, seed, version : what reproduces the run.
    stages : for each stage that ran, a ``(plugin, seconds)`` record.
    network : the embedded network, with its nodes in this order; None if loaded from a file.

    Examples
    --------
    >>> Embedding(["a", "b"], kappa=[1, 1], theta=[0, np.pi], beta=2, mu=1).probability([("a", "b")])
    array([0.5])
    """

    names: list[Any]
    kappa: Floats
    theta: Floats
    beta: float | None
    mu: float | None
    _: dataclasses.KW_ONLY
    r: Floats = dataclasses.field(default_factory=lambda: np.empty(0))
    beta_bound: str | None = None
    omitted: list[Any] = dataclasses.field(default_factory=list)
    warnings: list[str] = dataclasses.field(default_factory=list)
    method: str | None = None
    seed: int | None = None
    version: str | None = None
    stages: dict[str, StageRecord] = dataclasses.field(default_factory=dict)
    network: Network | None = None

    def __post_init__(self) -> None:
        self.names = list(self.names)
        self.kappa, self.theta = self._column("kappa"), self._column("theta")
        if not self.names or self.kappa.min() <= 0:
            raise InputError("an embedding needs at least one node, and every kappa above zero")
        self.beta = None if self.beta is None else positive("beta", self.beta)
        self.mu = None if self.mu is None else positive("mu", self.mu)
        self.r = self._column("r") if len(self.r) else model.radii(self.kappa, *parameters(self))

    def _column(self, name: str) -> Floats:
        values = np.array(getattr(self, name), np.float64)
        if values.shape != (len(self.names),) or not np.isfinite(values).all():
            raise InputError(f"{name} must hold one finite number for each of the {len(self.names)} nodes")
        return values

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<Embedding: {summary(self)[0]}>"

    def _repr_html_(self) -> str:
        def row(cells: Iterable[object], tag: str = "td") -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

        hubs = np.argsort(-self.kappa, kind="stable")[:5]
        rows = (row([self.names[i], *(f"{getattr(self, name)[i]:.4g}" for name in COORDINATES)]) for i in hubs)
        notes = "".join(f"<p>Warning: {html.escape(text)}</p>" for text in self.warnings)
        table = f"<table>{row(['largest hubs', 'κ', 'θ', 'r'], 'th')}{''.join(rows)}</table>"
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(repr(self)[1:-1])}</p>{notes}{table}</div>'

    @cached_property
    def _index(self) -> NameIndex:
        return NameIndex(self.names)

    def index(self, name: Hashable) -> int:
        """The place of a node in `names` and in the arrays."""
        return int(self._index.require([name])[0])

    def _ends(self, pairs: Iterable[Any]) -> tuple[Ints, Ints]:
        rows = list(pairs)
        if any(isinstance(row, str) or not hasattr(row, "__len__") or len(row) != 2 for row in rows):
            raise InputError('give a list of pairs of names, such as [("a", "b")]')
        ends = self._index.require([name for row in rows for name in row])
        return ends[0::2], ends[1::2]

    def distance(self, pairs: Iterable[Any]) -> Floats:
        """The hyperbolic distance of each pair of names."""
        i, j = self._ends(pairs)
        return model.hyperbolic_distance(self.r[i], self.r[j], self.theta[i] - self.theta[j])

    def probability(self, pairs: Iterable[Any]) -> Floats:
        """The model's probability of a link for each pair of names; zero for a node with itself."""
        i, j = self._ends(pairs)
        return model.probability(pair_log_odds(self, i, j)) * (i != j)

    def poincare(self) -> Floats:
        """Coordinates in the Poincaré disk, of shape (N, 2)."""
        return np.tanh(self.r / 2)[:, None] * np.c_[np.cos(self.theta), np.sin(self.theta)]

    def hyperboloid(self) -> Floats:
        """Coordinates (t, x, y) on the hyperboloid ``t**2 - x**2 - y**2 = 1``, of shape (N, 3)."""
        return np.c_[np.cosh(self.r), np.sinh(self.r) * np.cos(self.theta), np.sinh(self.r) * np.sin(self.theta)]

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with the columns name, kappa, theta and r."""
        columns = {name: getattr(self, name) for name in COORDINATES}
        return import_extra("pandas", "pandas").DataFrame({"name": self.names, **columns})

    def annotate(self, graph: Any) -> Any:
        """Set kappa, theta and r on the nodes of an igraph or networkx graph, and beta and mu on the graph.

        Nodes are matched by name; those that are not in the map get NaN. Returns the graph.
        """
        from mercator.io.export import annotate

        return annotate(self, graph)

    def save(self, path: StrPath) -> None:
        """Write the map, atomically: as CSV or GraphML if `path` ends so, and otherwise as ``.inf_coord``."""
        from mercator.io.export import save

        save(self, path)


def parameters(embedding: Embedding) -> tuple[float, float]:
    """Beta and mu, for a computation that cannot do without them."""
    if embedding.beta is None or embedding.mu is None:
        raise InputError("this needs beta and mu, and the embedding has none: its file lacks the parameter header")
    return embedding.beta, embedding.mu


def pair_log_odds(embedding: Embedding, i: Ints | int, j: Ints | slice) -> Floats:
    """The log-odds of a link between the nodes with these indices."""
    beta, mu = parameters(embedding)
    pair_strength = model.strength(embedding.kappa[i], beta, mu) + model.strength(embedding.kappa[j], beta, mu)
    apart = model.angular_distance(embedding.theta[i], embedding.theta[j])
    return model.log_odds(apart, pair_strength, beta, len(embedding))


def facts(embedding: Embedding) -> dict[str, str]:
    """What is known about the map as a whole, formatted for people."""
    bound = f" (at its {embedding.beta_bound} bound)" if embedding.beta_bound else ""
    known = {
        "nodes": f"{len(embedding):,}",
        "links": embedding.network and f"{embedding.network.n_links:,}",
        "beta": embedding.beta and f"{embedding.beta:.4g}{bound}",
        "mu": embedding.mu and f"{embedding.mu:.4g}",
        "method": embedding.method,
        "seed": embedding.seed,
    }
    return {key: str(value) for key, value in known.items() if value is not None}


def summary(embedding: Embedding) -> list[str]:
    """The facts, and a line for each stage."""
    stages = [f"  {stage:<15}{seconds:8.2f} s  {plugin}" for stage, (plugin, seconds) in embedding.stages.items()]
    return [", ".join(f"{key} {value}" for key, value in facts(embedding).items()), *stages]

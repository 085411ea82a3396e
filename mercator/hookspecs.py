"""The contracts of the stages, in running order.

A hook takes only the arguments that it names. The plugin given last is asked first, and the first
answer that is not None is used. Arrays have one entry for each node of `network`, in its order, and
are read-only. Every node has a link. `rng` is a NumPy generator seeded for the stage: draw from it
alone, and the run's seed reproduces your result.

`dimension` is 1 on the circle. A hook that does not name it was written for the circle, and is refused
on a sphere. There, placement takes the place of ordering and gaps, and `theta` is None. `positions` are
unit vectors of shape (N, dimension + 1), in any dimension.

`kind` is "undirected", "directed" or "bipartite". A hook that does not name it is refused for the last two. There,
`kappa` has shape (N, 2): a column for the links that start at a node, and one for those that end at it. It is zero
where a node has no such link. The links of a bipartite network start on side 0.

`weights` is None unless the map is weighted. It then has a rank between 0 and 1 for each row of `network.links`: higher
where the link's weight says that its ends are nearer, and NaN where that is unknown. `network.weights` has the weights
themselves. A hook that does not name it still runs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import pluggy
from numpy.random import Generator

from mercator.common.types import Floats, Ints
from mercator.model.hold import Hold as Hold
from mercator.network import Network

hookspec = pluggy.HookspecMarker("mercator")
hookimpl = pluggy.HookimplMarker("mercator")

STAGES = ("hidden_degrees", "beta", "ordering", "gaps", "likelihood", "kappa")  # on the circle
SPHERE_STAGES = ("hidden_degrees", "beta", "placement", "likelihood", "kappa")
ALL_STAGES = (*STAGES, "placement", "reciprocity")


@dataclass(frozen=True, kw_only=True)
class Context:
    """The run's settings, for any hook that names `context`."""

    threads: int = 1
    """How many threads the stage may use."""
    effort: float = 1.0
    """The time to spend, relative to the default."""
    beta_range: tuple[float, float] = (0.3, 25.0)
    """Bounds for an inferred beta. Returning one of them flags the result."""
    numeric_mu: bool = True
    """Whether mu should suit this finite N, or come from the formula for large N."""
    adjust_kappa: bool = True
    """Whether the kappa stage will run."""
    trust: float = 1.0
    """From the likelihood stage on, how far the weights of a weighted map are to count, from 0 to 1."""
    resumed: bool = False
    """Whether the angles come from a saved embedding."""
    progress: Callable[[float], None] = lambda share: None
    """Call it with the share of the stage that is done."""
    suggest_kappa: Callable[[Floats], None] = lambda kappa: None
    """A likelihood stage may call it with hidden degrees that suit its positions, which saves the kappa stage work."""


class HiddenDegrees(Protocol):
    """Runs the active hidden-degree stage."""

    def __call__(self, beta: float) -> tuple[Floats, float]: ...


@hookspec(firstresult=True)
def mercator_hidden_degrees(
    network: Network,
    beta: float,
    rng: Generator,
    context: Context,
    dimension: int,
    kind: str,
    weights: Floats | None,
) -> tuple[Floats, float] | None:
    """Return ``(kappa, mu)``, all positive, for this beta and unknown angles.

    It is called for each beta that the beta stage tries, and for the one that it settles on.
    """


@hookspec(firstresult=True)
def mercator_beta(
    network: Network,
    hidden_degrees: HiddenDegrees,
    rng: Generator,
    context: Context,
    dimension: int,
    kind: str,
    weights: Floats | None,
) -> float | None:
    """Return beta, from 0.01 to 100. ``hidden_degrees(beta)`` gives ``(kappa, mu)`` for a trial value."""


@hookspec(firstresult=True)
def mercator_ordering(
    network: Network,
    beta: float,
    mu: float,
    kappa: Floats,
    rng: Generator,
    context: Context,
    dimension: int,
    kind: str,
    weights: Floats | None,
) -> Ints | None:
    """Return the node indices in their order round the circle, each once.

    `network` is connected: if several components are embedded, it is called for each.
    """


@hookspec(firstresult=True)
def mercator_gaps(
    network: Network,
    beta: float,
    mu: float,
    kappa: Floats,
    order: Ints,
    rng: Generator,
    context: Context,
    dimension: int,
    kind: str,
    weights: Floats | None,
) -> Floats | None:
    """Return each node's angle in radians, given the circular `order`.

    The multiscale likelihood stage keeps only the order of these angles, and fits the gaps itself.
    """


@hookspec(firstresult=True)
def mercator_placement(
    network: Network,
    beta: float,
    mu: float,
    kappa: Floats,
    rng: Generator,
    context: Context,
    dimension: int,
    kind: str,
    weights: Floats | None,
) -> Floats | None:
    """On a sphere, return each node's first position: a vector of `dimension` + 1 numbers, of any length.

    `network` is connected: if several components are embedded, it is called for each.
    """


@hookspec(firstresult=True)
def mercator_likelihood(
    network: Network,
    beta: float,
    mu: float,
    kappa: Floats,
    theta: Floats | None,
    rng: Generator,
    context: Context,
    dimension: int,
    positions: Floats,
    kind: str,
    weights: Floats | None,
    hold: Hold | None,
) -> Floats | None:
    """Return each node's refined position, or on the circle its angle. If no plugin answers, the given ones stand.

    `hold` is None unless `embed_layers` ties the nodes to their places in the joint map, where they then start. It has
    `homes`, a unit vector for each node, and ``hold.pull(positions, beta)`` gives each node's added cost, its gradient
    and its stiffness. A hook that does not name it still runs.
    """


@hookspec(firstresult=True)
def mercator_kappa(
    network: Network,
    beta: float,
    mu: float,
    kappa: Floats,
    theta: Floats | None,
    rng: Generator,
    context: Context,
    dimension: int,
    positions: Floats,
    kind: str,
    weights: Floats | None,
    suggested_kappa: Floats | None,
) -> Floats | None:
    """Return each node's hidden degree, adjusted to the final angles. If no plugin answers, `kappa` stands.

    `suggested_kappa` is what the likelihood stage gave to `context.suggest_kappa`, if anything: a start for a search.
    """


@hookspec(firstresult=True)
def mercator_reciprocity(
    network: Network,
    beta: float,
    mu: float,
    kappa: Floats,
    theta: Floats | None,
    rng: Generator,
    context: Context,
    dimension: int,
    positions: Floats,
    kind: str,
    weights: Floats | None,
) -> float | None:
    """For a directed network, return nu, from -1 to 1: how strongly a link goes with its reverse.

    The map is otherwise finished, so every kappa is positive.
    """

"""`uncertainty`: 90% regions for a map's positions, hidden degrees and beta."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mercator.analysis.pairing import paired
from mercator.analysis.sample import sample
from mercator.common.cluster import dask_client
from mercator.common.journal import warn
from mercator.common.options import chosen_seed, thread_count, whole
from mercator.common.types import Floats
from mercator.derived import changed
from mercator.embedding import Embedding, coordinates_of, network_on
from mercator.hookspecs import Context
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import kind_of
from mercator.model.roles import columns, pooled
from mercator.network import Network
from mercator.pipeline.recipe import Progress, Recipe
from mercator.pipeline.registry import DEFAULT_METHOD, METHODS
from mercator.pipeline.sequence import Pipeline, fewest_nodes

LEVEL = 0.9
RESEEDED = 5  # one replica in this many is the real network with another seed
ROOM = 2.0  # the weight of the room that the links leave, beside the scatter
ONE_SIDED, TWO_SIDED = 1.282, 1.645  # the normal quantiles for that level


@dataclasses.dataclass(eq=False, repr=False)
class Uncertainty:
    """Regions that hold the true value nine times in ten, if the model holds. Nodes are in the map's order.

    Attributes
    ----------
    names : the nodes.
    angle : for each node, the radius in radians of the region around its position, once the maps are aligned.
    kappa : for each node, the lower and the upper bound: an array of shape (N, 2). In a directed map, this is for
        the sum of its two.
    beta : the lower and the upper bound.
    replicas : the number of maps that these come from.
    """

    names: list[Any]
    angle: Floats
    kappa: Floats
    beta: tuple[float, float]
    replicas: int

    def __repr__(self) -> str:
        low, median, high = np.quantile(self.angle, [0.25, 0.5, 0.75])
        return (
            f"<Uncertainty: 90% regions from {self.replicas} replicas: beta {self.beta[0]:.3g} to {self.beta[1]:.3g}; "
            f"positions within {median:.2g} radians at the median, with quartiles {low:.2g} and {high:.2g}>"
        )

    @property
    def columns(self) -> dict[str, dict[Any, float]]:
        """The regions as a node table, which figures, the report and `Embedding.save` take as ``nodes=``."""
        columns = {"angle_90": self.angle, "kappa_low": self.kappa[:, 0], "kappa_high": self.kappa[:, 1]}
        return {title: dict(zip(self.names, column.tolist(), strict=True)) for title, column in columns.items()}


class Errors(NamedTuple):
    """How far one replica's map is from the given one; NaN for the nodes that it lacks."""

    angle: Floats
    log_kappa: Floats
    log_beta: float


def uncertainty(
    embedding: EmbeddingLike,
    network: NetworkLike | None = None,
    *,
    replicas: int = 15,
    seed: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Uncertainty:
    """Error bars for a map, at the cost of one embedding for each replica.

    Most replicas are networks drawn from the map, and the rest are the real one with another seed. A node's region
    joins its scatter over these with the room that its own links leave it, and on the circle with the
    slow drift that no link shows.

    Parameters
    ----------
    embedding : an Embedding, or its file.
    network : its network, which is needed if the embedding was loaded from a file.
    scheduler : the address of a Dask scheduler, to which the replicas go.
    seed, threads, progress : as for `embed`.
    """
    embedding, network = paired(embedding, network)
    at, replicas = coordinates_of(embedding), whole("replicas", replicas, RESEEDED)
    if embedding.beta_bound:
        warn(
            f"beta stopped at its {embedding.beta_bound} bound, so the model does not fit, "
            "and the regions may be too narrow"
        )
    given = embedding.stages["beta"].plugin.startswith("given-beta") if "beta" in embedding.stages else False
    method = embedding.method if embedding.method in METHODS else DEFAULT_METHOD
    recipe = Recipe(
        seed=0,
        context=Context(threads=thread_count(threads)),
        dimension=embedding.dimension,
        kind=kind_of(embedding),
        method=str(method),
        beta=embedding.beta if given else None,
    )
    unnamed = changed(embedding, names=list(range(len(embedding))), network=None)
    real = network_on(unnamed, network.links)
    seeds = np.random.default_rng([chosen_seed(seed), 2]).integers(2**31, size=replicas).tolist()
    drawn = np.arange(1, replicas + 1) % RESEEDED > 0
    jobs = [
        (unnamed, None if fresh else real, dataclasses.replace(recipe, seed=one))
        for one, fresh in zip(seeds, drawn, strict=True)
    ]
    results = []
    for errors in _run(jobs, scheduler):
        results.append(errors)
        if progress:
            progress("replicas", len(results) / replicas)
    angles, kappas, betas = map(np.array, zip(*results, strict=True))
    scatter = np.nanquantile(np.where(np.isnan(angles).all(axis=0), math.pi, angles), LEVEL, axis=0)
    shift, drift = at.space.drift(at.points, embedding.kappa)
    angle = _holding(np.abs(shift), np.maximum(np.hypot(scatter, ROOM * _room(at, network)) / TWO_SIDED, drift))
    low, high = at.law.beta * np.exp(np.multiply([-1, 1], _half_width(betas[drawn])))
    kappa = embedding.kappa[:, None] * np.exp(np.outer(_half_width(kappas[drawn]), [-1, 1]))
    return Uncertainty(embedding.names, np.minimum(angle, math.pi), kappa, (float(low), float(high)), replicas)


def _run(jobs: list[tuple[Embedding, Network | None, Recipe]], scheduler: str | None) -> Iterator[Errors]:
    if scheduler is None:
        yield from (replica(*job) for job in jobs)
        return
    with dask_client(scheduler) as client:
        yield from (future.result() for future in [client.submit(replica, *job, pure=False) for job in jobs])


def replica(embedding: Embedding, network: Network | None, recipe: Recipe) -> Errors:
    """Embed this network, or one drawn from the map, whose names are its nodes' indices."""
    part = (network or sample(embedding, seed=recipe.seed, threads=recipe.context.threads)).largest_component()
    angle, log_kappa = np.full((2, len(embedding)), np.nan)
    if part.n_nodes < fewest_nodes(embedding.dimension):
        return Errors(angle, log_kappa, math.nan)
    nodes = np.array(part.names)
    true, found = coordinates_of(embedding).of_nodes(nodes), coordinates_of(Pipeline(recipe).embed(part))
    angle[nodes] = true.space.angle(true.space.alignment(found.points, true.points)(found.points), true.points)
    log_kappa[nodes] = np.log(pooled(found.kappa) / pooled(true.kappa))
    return Errors(angle, log_kappa, math.log(found.law.beta / true.law.beta))


def _holding(shift: Floats, deviation: Floats) -> Floats:
    """The radius around zero that holds nine tenths of a normal law with this mean."""
    return shift + deviation * (ONE_SIDED + (TWO_SIDED - ONE_SIDED) * np.exp(-3.5 * shift / deviation))


def _half_width(errors: Floats) -> Floats:
    """Of Student's interval, from errors along the first axis. With none, it is that of a factor of 100."""
    from scipy.special import stdtrit

    count = np.sum(~np.isnan(errors), axis=0)
    spread = np.sqrt(np.nansum(errors**2, axis=0) / np.maximum(count, 1))
    return np.where(count, spread * stdtrit(np.maximum(count, 1), (1 + LEVEL) / 2), math.log(100))


def _room(at: Coordinates, network: Network) -> Floats:
    """The angle through which a node can move before its links object. Each allows its length and its reach."""
    (i, j), strengths = network.links.T, columns(at.strengths)
    reach = np.exp(np.minimum((strengths[i, 0] + strengths[j, -1]) / at.law.beta, 50)) / at.law.radius
    grip = 1 / (at.space.angle(at.points[i], at.points[j]) ** 2 + reach**2 + 1e-30)
    return (np.bincount(network.links.ravel(), np.repeat(grip, 2), network.n_nodes) + math.pi**-2) ** -0.5

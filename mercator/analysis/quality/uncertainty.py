"""`uncertainty`: 90% regions for a map's positions, hidden degrees and beta."""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from mercator.analysis.replay import map_and_network
from mercator.analysis.routing_maps import with_matched_degrees
from mercator.analysis.sample import sample
from mercator.analysis.tables import Columns, dataframe
from mercator.common.cluster import dask_client
from mercator.common.journal import warn
from mercator.common.options import chosen_seed, one_of, thread_count, whole
from mercator.common.types import Floats
from mercator.derived import changed
from mercator.embedding import Embedding, coordinates_of, weighting_of
from mercator.errors import PluginError
from mercator.hookspecs import Context
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.model.coordinates import Coordinates
from mercator.model.kinds import kind_of
from mercator.model.roles import columns, pooled
from mercator.network import Network
from mercator.pipeline.recipe import Progress, Recipe, plugin_list, recorded_plugins, saved_recipe
from mercator.pipeline.record import warn_if_held
from mercator.pipeline.registry import METHODS
from mercator.pipeline.sequence import Pipeline, fewest_nodes

LEVEL = 0.9
RESEEDED = 5  # one replica in this many is the real network with another seed
ROOM = 2.0  # the weight of the room that the links leave, beside the scatter
NORMAL_QUANTILE = 1.645  # nine tenths of a normal law lie within this many deviations
UNKNOWN_FACTOR = 100  # the interval of a value that no replica has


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
        return {title: dict(zip(self.names, column, strict=True)) for title, column in self._regions().items()}

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with the columns name, angle_90, kappa_low and kappa_high."""
        return dataframe({"name": self.names, **self._regions()})

    def _regions(self) -> Columns:
        kappa_low, kappa_high = self.kappa.T.tolist()
        return {"angle_90": self.angle.tolist(), "kappa_low": kappa_low, "kappa_high": kappa_high}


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
    plugins: Iterable[Any] | None = None,
) -> Uncertainty:
    """Error bars for a map, at the cost of one embedding for each replica.

    Most replicas are networks drawn from the map, and the rest are the real one with another seed. A node's region
    joins its scatter over these with the room that its own links leave it, and on the circle with the
    slow drift that no link shows.

    Parameters
    ----------
    embedding : an Embedding, or its file.
    network : its network. By default it is the one that the map holds or names.
    replicas : how many maps to make. Each is made by the recipe that made this one.
    scheduler : the address of a Dask scheduler, to which the replicas go.
    seed, threads, progress : as for `embed`.
    plugins : the plugins that made the map and are not built in. A map's file names them, but never loads them.
    """
    embedding, network = map_and_network(embedding, network)
    embedding = with_matched_degrees(embedding, network, "the error bars are for its positions")
    coordinates = coordinates_of(embedding)
    replicas = whole("replicas", replicas, RESEEDED)
    recipe = _recipe(embedding, plugins, thread_count(threads)).without_navigation()
    warn_if_held(embedding, "the error bars leave out what the other layers say")
    if embedding.beta_bound:
        warn(
            f"beta stopped at its {embedding.beta_bound} bound, so the model does not fit, "
            "and the regions may be too narrow"
        )
    seeds = np.random.default_rng([chosen_seed(seed), 2]).integers(2**31, size=replicas).tolist()
    is_drawn = np.arange(1, replicas + 1) % RESEEDED > 0
    without_links = changed(embedding, network=None)
    jobs = [
        (without_links, None if drawn else network, dataclasses.replace(recipe, seed=replica_seed))
        for replica_seed, drawn in zip(seeds, is_drawn, strict=True)
    ]
    results = []
    for errors in _run(jobs, scheduler):
        results.append(errors)
        if progress:
            progress("replicas", len(results) / replicas)
    angle_errors, kappa_errors, beta_errors = map(np.array, zip(*results, strict=True))
    beta_margin = float(_half_width(beta_errors[is_drawn]))
    kappa_margin = _half_width(kappa_errors[is_drawn])
    return Uncertainty(
        names=embedding.names,
        angle=_regions(coordinates, network, angle_errors),
        kappa=embedding.kappa[:, None] * np.exp(np.c_[-kappa_margin, kappa_margin]),
        beta=(coordinates.law.beta * math.exp(-beta_margin), coordinates.law.beta * math.exp(beta_margin)),
        replicas=replicas,
    )


def _recipe(embedding: Embedding, supplied: Iterable[Any] | None, threads: int) -> Recipe:
    """The recipe that made the map, with the plugins that the user has supplied in place of those that it lacks."""
    saved = saved_recipe(embedding)
    plugins, lacking = recorded_plugins(embedding)
    names = " and ".join(map(repr, lacking))
    if lacking and supplied is None and embedding.provenance:
        raise PluginError(f"the map was made with the plugin {names}, which a file cannot load; give it as `plugins=`")
    supplied = plugin_list(supplied)
    if lacking and not supplied:
        warn(f"the replicas are made without the map's plugin {names}; give it as `plugins=`")
    if len(supplied) == len(lacking) > 0:  # a later plugin wins, so each takes the place that it had
        at_hand, added = iter(plugins), iter(supplied)
        plugins = [next(added if name in lacking else at_hand) for name in saved.plugins]
    else:
        plugins = [plugin for plugin in plugins if plugin not in supplied] + supplied
    return Recipe(
        seed=0,
        context=Context(
            threads=threads, effort=saved.effort, numeric_mu=saved.numeric_mu, adjust_kappa=saved.post_kappa
        ),
        dimension=embedding.dimension,
        kind=kind_of(embedding),
        method=one_of("the map's method", saved.method, METHODS),
        plugins=plugins,
        beta=saved.beta,
        all_beta=saved.all_beta,
        weighted=weighting_of(embedding),
    )


def _run(jobs: list[tuple[Embedding, Network | None, Recipe]], scheduler: str | None) -> Iterator[Errors]:
    if scheduler is None:
        yield from (replica(*job) for job in jobs)
        return
    with dask_client(scheduler) as client:
        yield from (future.result() for future in [client.submit(replica, *job, pure=False) for job in jobs])


def replica(embedding: Embedding, network: Network | None, recipe: Recipe) -> Errors:
    """Embed this network on the map's nodes, or else one drawn from the map, and compare the result with the map."""
    network = network or sample(embedding, seed=recipe.seed, threads=recipe.context.threads)
    nodes = np.flatnonzero(network.components == 0)
    angle, log_kappa = np.full((2, len(embedding)), np.nan)
    if len(nodes) < fewest_nodes(embedding.dimension):
        return Errors(angle, log_kappa, math.nan)
    original = coordinates_of(embedding).of_nodes(nodes)
    refitted = coordinates_of(Pipeline(recipe).embed(network.subnetwork(nodes)))
    turn = original.space.alignment(refitted.points, original.points)
    angle[nodes] = original.space.angle(turn(refitted.points), original.points)
    log_kappa[nodes] = np.log(pooled(refitted.kappa) / pooled(original.kappa))
    return Errors(angle, log_kappa, math.log(refitted.law.beta / original.law.beta))


def _regions(coordinates: Coordinates, network: Network, angle_errors: Floats) -> Floats:
    """The radius of each node's region. `angle_errors` has a row for each replica.

    A node's error is taken to be normal, with its known drift as the mean. Its size then has the folded normal law.
    """
    from scipy.stats import foldnorm

    in_no_replica = np.isnan(angle_errors).all(axis=0)
    scatter = np.nanquantile(np.where(in_no_replica, math.pi, angle_errors), LEVEL, axis=0)
    known_drift, unknown_drift = coordinates.space.drift(coordinates.points, pooled(coordinates.kappa))
    deviation = np.maximum(np.hypot(scatter, ROOM * _room(coordinates, network)) / NORMAL_QUANTILE, unknown_drift)
    shift = np.abs(known_drift) / deviation
    grid = np.linspace(0, shift.max(), 100)  # SciPy solves for each quantile by itself, in about a millisecond
    return np.minimum(deviation * np.interp(shift, grid, foldnorm.ppf(LEVEL, grid)), math.pi)


def _half_width(errors: Floats) -> Floats:
    """Half the width of Student's interval, from errors along the first axis."""
    from scipy.special import stdtrit

    count = np.sum(~np.isnan(errors), axis=0)
    spread = np.sqrt(np.nansum(errors**2, axis=0) / np.maximum(count, 1))
    return np.where(count > 0, spread * stdtrit(np.maximum(count, 1), (1 + LEVEL) / 2), math.log(UNKNOWN_FACTOR))


def _room(coordinates: Coordinates, network: Network) -> Floats:
    """The angle through which a node can move before its links object.

    A link allows about its own length, or its reach if that is more: the angle at which its probability is one half.
    The links of a node combine as independent measurements do, by adding the inverse squares.
    """
    law, points, strengths = coordinates.law, coordinates.points, columns(coordinates.strengths)
    sources, targets = network.links.T
    log_reach = (strengths[sources, 0] + strengths[targets, -1]) / law.beta
    reach = np.exp(np.minimum(log_reach, 50)) / law.radius
    length = coordinates.space.angle(points[sources], points[targets])
    precision = 1 / (length**2 + reach**2 + 1e-30)
    without_links = math.pi**-2
    return (np.bincount(network.links.ravel(), np.repeat(precision, 2), network.n_nodes) + without_links) ** -0.5

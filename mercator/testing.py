"""A check for plugin authors to call from their own tests."""

import itertools
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from mercator.analysis.generate import generate
from mercator.api import embed
from mercator.common.options import one_of
from mercator.embedding import Embedding
from mercator.errors import MercatorWarning, PluginError
from mercator.hookspecs import ALL_STAGES, SPHERE_STAGES, STAGES
from mercator.model.kinds import KINDS, UNDIRECTED, Kind, kind_named
from mercator.model.spaces import space_for
from mercator.network import Network
from mercator.pipeline import registry
from mercator.pipeline.contracts import NOT_RADIANS
from mercator.pipeline.manager import stages_of, unfit_for
from mercator.pipeline.sequence import fewest_nodes

__all__ = ["check_plugin"]

DIMENSIONS = (1, 2, 3)  # those that are tried unless one is given
REPRODUCED = ("beta", "mu", "kappa", "kappa_out", "nu", "positions")  # what one seed must give twice


def check_plugin(
    plugin: Any, stage: str | None = None, *, dimension: int | None = None, kind: str | None = None
) -> list[str]:
    """Hold a plugin to the contract of each of its stages, or of `stage`, and return the stages checked.

    `plugin` is anything that ``embed(plugins=[...])`` takes. It runs on a clustered network, on one with
    little geometry, on one with several components, on a star and on a triangle. Its hooks must be spelled
    and marked properly, answer with valid results, leave their arguments alone, and give the same map
    again from the same seed on another number of threads.

    It is tried on the circle, and in dimensions 2 and 3 if its hooks name `dimension`; or only in the one given.
    Likewise it is tried on every kind of network if its hooks name `kind`.

    Raises
    ------
    PluginError : naming the plugin, the stage, the network and the fault.

    Examples
    --------
    >>> check_plugin("given-beta:beta=2.5")
    ['beta']
    """
    name, loaded = registry.resolve(plugin)
    hooked = stages_of(name, loaded).values()
    provided = [candidate for candidate in ALL_STAGES if candidate in hooked]
    if stage is not None and one_of("stage", stage, ALL_STAGES) not in provided:
        raise PluginError(f"plugin {name!r} has no hook for the {stage} stage; it provides {', '.join(provided)}")
    dimensions = _served_dimensions(name, loaded) if dimension is None else [space_for(dimension).dimension]
    kinds = _served_kinds(name, loaded) if kind is None else [kind_named(kind)]
    checked = _stages_that_run(provided, dimensions, kinds) if stage is None else [stage]

    answered = set()
    for trial_dimension, trial_kind in itertools.product(dimensions, kinds):
        for title, network, options in _trials(trial_dimension, trial_kind):
            try:
                embedding = _embedded_twice(network, options, plugin, name, provided)
            except PluginError as error:
                raise PluginError(f"on {title}: {error}") from error
            answered |= _answered_by(name, embedding)

    # If none of the plugin's stages runs in these trials, then all of them are silent.
    silent = [candidate for candidate in checked or provided if candidate not in answered]
    if silent:
        raise PluginError(f"plugin {name!r} returned None in the {silent[0]} stage on every network")
    return checked


def _served_dimensions(name: str, plugin: Any) -> list[int]:
    """The dimensions in which a plugin can run. One that has a placement stage must be fit for a sphere."""
    if "placement" in stages_of(name, plugin).values():
        reason = unfit_for(2, UNDIRECTED, name, plugin)
        if reason:
            raise PluginError(reason)
    return [dimension for dimension in DIMENSIONS if not unfit_for(dimension, UNDIRECTED, name, plugin)]


def _served_kinds(name: str, plugin: Any) -> list[Kind]:
    return [kind for kind in KINDS.values() if not unfit_for(1, kind, name, plugin)]


def _stages_that_run(stages: list[str], dimensions: list[int], kinds: list[Kind]) -> list[str]:
    """Those of the stages that run for at least one of these dimensions and kinds."""
    running: set[str] = set()
    if 1 in dimensions:
        running.update(STAGES)
    if max(dimensions) > 1:
        running.update(SPHERE_STAGES)
    if any(kind.directed for kind in kinds):
        running.add("reciprocity")
    return [stage for stage in stages if stage in running]


def _embedded_twice(network: Network, options: dict[str, Any], plugin: Any, name: str, stages: list[str]) -> Embedding:
    """The network's map, once the plugin is found to give it on one thread and on two, and in radians."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MercatorWarning)
        first = embed(network, plugins=[plugin], seed=1, threads=1, components="all", **options)
        second = embed(network, plugins=[plugin], seed=1, threads=2, components="all", **options)
    if NOT_RADIANS in first.warnings:
        raise PluginError(f"plugin {name!r} gave angles that look like degrees; they must be radians")
    if not all(np.array_equal(getattr(first, field), getattr(second, field)) for field in REPRODUCED):
        raise PluginError(
            f"plugin {name!r} gave two results for one seed in the {' or '.join(stages)} stage; "
            "draw only from the hook's rng, and keep no state between runs"
        )
    return first


def _answered_by(name: str, embedding: Embedding) -> set[str]:
    """The stages of a map in which this plugin answered, or wrapped the one that did."""
    answered = set()
    for stage, record in embedding.stages.items():
        authors = f"({record.plugin.rstrip(')')}("  # "wrapper(inner)" becomes "(wrapper(inner("
        if f"({name}(" in authors:
            answered.add(stage)
    return answered


def _trials(dimension: int, kind: Kind) -> Iterator[tuple[str, Network, dict[str, Any]]]:
    """Each network's description, the network, and the options for a quick run."""
    model: dict[str, Any] = {"dimension": dimension, "kind": kind.name, "seed": 1}
    networks = {
        "a clustered network": generate(120, mean_degree=10, beta=2.5 * dimension, **model)[0],
        "a star": Network(range(12), [(0, leaf) for leaf in range(1, 12)], kind=kind.name),
    }
    if not kind.two_roles:
        networks |= {
            "a network with little geometry": generate(80, mean_degree=8, beta=0.6 * dimension, **model)[0],
            "a network with several components": Network(
                range(10), [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (5, 6), (6, 7), (8, 9)]
            ),
            "a triangle": Network("abc", [(0, 1), (1, 2), (2, 0)]),
        }
    for title, network in networks.items():
        if kind.two_roles:
            title += f" that is {kind}"
        if dimension == 1:
            yield title, network, {"method": "fast"}
        elif np.count_nonzero(network.degrees) >= fewest_nodes(dimension):
            yield f"{title}, in dimension {dimension}", network, {"dimension": dimension, "effort": 0.1}

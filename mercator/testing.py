"""A check for plugin authors to call from their own tests."""

import itertools
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from mercator.analysis.generate import generate
from mercator.api import embed
from mercator.common.options import one_of
from mercator.errors import MercatorWarning, PluginError
from mercator.hookspecs import ALL_STAGES, SPHERE_STAGES, STAGES
from mercator.model.kinds import DIRECTED, KINDS, UNDIRECTED, Kind, kind_named
from mercator.model.spaces import space_for
from mercator.network import Network
from mercator.pipeline import registry
from mercator.pipeline.contracts import NOT_RADIANS
from mercator.pipeline.manager import stages_of, unfit_for
from mercator.pipeline.sequence import fewest_nodes

__all__ = ["check_plugin"]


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
    provided = [one for one in ALL_STAGES if one in stages_of(name, loaded).values()]
    if stage is not None and one_of("stage", stage, ALL_STAGES) not in provided:
        raise PluginError(f"plugin {name!r} has no hook for the {stage} stage; it provides {', '.join(provided)}")
    if dimension is None:
        dimensions = [one for one in (1, 2, 3) if not unfit_for(one, UNDIRECTED, name, loaded)]
    else:
        dimensions = [space_for(dimension).dimension]
    for reason in filter(
        None, [unfit_for(2, UNDIRECTED, name, loaded)] if dimension is None and "placement" in provided else []
    ):
        raise PluginError(reason)
    kinds = (
        [one for one in KINDS.values() if not unfit_for(1, one, name, loaded)] if kind is None else [kind_named(kind)]
    )
    running = {
        *STAGES * (1 in dimensions),
        *SPHERE_STAGES * (max(dimensions) > 1),
        *["reciprocity"] * (DIRECTED in kinds),
    }
    wanted, answered = [one for one in provided if one in running] if stage is None else [stage], set()
    for title, network, options in itertools.chain.from_iterable(
        itertools.starmap(_trials, itertools.product(dimensions, kinds))
    ):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", MercatorWarning)
                first, second = (
                    embed(network, plugins=[plugin], seed=1, threads=threads, components="all", **options)
                    for threads in (1, 2)
                )
        except PluginError as error:
            raise PluginError(f"on {title}: {error}") from error
        if NOT_RADIANS in first.warnings:
            raise PluginError(f"on {title}: plugin {name!r} gave angles that look like degrees; they must be radians")
        if not all(
            np.array_equal(getattr(first, key), getattr(second, key))
            for key in ("beta", "mu", "kappa", "kappa_out", "nu", "positions")
        ):
            raise PluginError(
                f"on {title}: plugin {name!r} gave two results for one seed in the {' or '.join(provided)} stage; "
                "draw only from the hook's rng, and keep no state between runs"
            )
        answered |= {one for one, record in first.stages.items() if f"{name}(" in f"{record.plugin.rstrip(')')}("}
    for silent in (one for one in wanted or provided if one not in answered):
        raise PluginError(f"plugin {name!r} returned None in the {silent} stage on every network")
    return wanted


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
        title += f" that is {kind}" * (kind.two_roles)
        if dimension == 1:
            yield title, network, {"method": "fast"}
        elif np.count_nonzero(network.degrees) >= fewest_nodes(dimension):
            yield f"{title}, in dimension {dimension}", network, {"dimension": dimension, "effort": 0.1}

"""A check for plugin authors to call from their own tests."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from mercator.analysis.sampling import generate
from mercator.api import embed
from mercator.common.options import one_of
from mercator.errors import MercatorWarning, PluginError
from mercator.hookspecs import STAGES
from mercator.network import Network
from mercator.pipeline import registry
from mercator.pipeline.manager import stages_of

__all__ = ["check_plugin"]


def check_plugin(plugin: Any, stage: str | None = None) -> list[str]:
    """Hold a plugin to the contract of each of its stages, or of `stage`, and return the stages checked.

    `plugin` is anything that ``embed(plugins=[...])`` takes. It runs on a clustered network, on one with
    beta below 1, on one with several components, on a star and on a triangle. Its hooks must be spelled
    and marked properly, answer with valid results, leave their arguments alone, and give the same map
    again from the same seed on another number of threads.

    Raises
    ------
    PluginError : naming the plugin, the stage, the network and the fault.

    Examples
    --------
    >>> check_plugin("given-beta:beta=2.5")
    ['beta']
    """
    name, loaded = registry.resolve(plugin)
    provided = [one for one in STAGES if one in stages_of(name, loaded).values()]
    if stage is not None and one_of("stage", stage, STAGES) not in provided:
        raise PluginError(f"plugin {name!r} has no hook for the {stage} stage; it provides {', '.join(provided)}")
    wanted, answered = provided if stage is None else [stage], set()
    for title, network in _networks():
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", MercatorWarning)
                first, second = (
                    embed(network, method="fast", plugins=[plugin], seed=1, threads=threads, components="all")
                    for threads in (1, 2)
                )
        except PluginError as error:
            raise PluginError(f"on {title}: {error}") from error
        if not all(
            np.array_equal(getattr(first, key), getattr(second, key)) for key in ("beta", "mu", "kappa", "theta")
        ):
            raise PluginError(
                f"on {title}: plugin {name!r} gave two results for one seed in the {' or '.join(provided)} stage; "
                "draw only from the hook's rng, and keep no state between runs"
            )
        answered |= {one for one, record in first.stages.items() if f"{name}(" in f"{record.plugin.rstrip(')')}("}
    for silent in (one for one in wanted if one not in answered):
        raise PluginError(f"plugin {name!r} returned None in the {silent} stage on every network")
    return wanted


def _networks() -> Iterator[tuple[str, Network]]:
    yield "a clustered network", generate(120, mean_degree=10, beta=2.5, seed=1)[0]
    yield "a network with beta below 1", generate(80, mean_degree=8, beta=0.6, seed=1)[0]
    yield (
        "a network with several components",
        Network(range(10), [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (5, 6), (6, 7), (8, 9)]),
    )
    yield "a star", Network(range(12), [(0, leaf) for leaf in range(1, 12)])
    yield "a triangle", Network("abc", [(0, 1), (1, 2), (2, 0)])

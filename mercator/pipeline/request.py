"""From the options that a user gives for a fit to a checked Recipe."""

import dataclasses
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from mercator.common import journal
from mercator.common.options import chosen_seed, one_of, thread_count, valid_beta, valid_effort, whole
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.hookspecs import Context
from mercator.model.kinds import Kind, kind_named, kind_of
from mercator.model.spaces import MAX_DIMENSION
from mercator.pipeline.recipe import Progress, Recipe, plugin_list, recorded_plugins, saved_recipe
from mercator.pipeline.registry import DEFAULT_METHOD, METHODS
from mercator.pipeline.weighing import checked_weighted
from mercator.provenance import SavedRecipe

COMPONENTS = ("largest", "all")


class Request(NamedTuple):
    """A recipe, and what else the options say."""

    recipe: Recipe
    chooses_dimension: bool
    """Whether the dimension is "auto", so that the recipe's is still to be replaced."""
    added_plugins: list[Any]
    lacking_plugins: list[str]
    """Those of the map to continue from that cannot be loaded."""
    messages: journal.Withheld
    """The warnings about options that cannot act."""


def checked_request(
    start: Embedding | None,
    usual_kind: Kind,
    *,
    fast_mode: bool = False,
    post_kappa: bool = True,
    seed: int | None = None,
    beta: float | None = None,
    dimension: int | str | None = None,
    kind: str | None = None,
    weighted: bool | str | None = None,
    method: str | None = None,
    plugins: Iterable[Any] | None = None,
    threads: int | None = None,
    effort: float = 1.0,
    components: str | None = None,
    all_beta: bool | None = None,
    numeric_mu: bool | None = None,
    progress: Progress | None = None,
) -> Request:
    """Check the options of `embed` that decide a map. Those that are not given come from `start`, if there is one."""
    earlier = SavedRecipe(method=DEFAULT_METHOD) if start is None else saved_recipe(start)
    chosen_dimension = _dimension(dimension, start)
    added_plugins = plugin_list(plugins)
    inherits_plugins = start is not None and plugins is None and method is None and not fast_mode
    inherited_plugins, lacking_plugins = recorded_plugins(start) if start and inherits_plugins else ([], [])
    weighted = (earlier.weighted or False) if weighted is None else checked_weighted(weighted)
    usual_all_beta = earlier.all_beta if bool(weighted) == bool(earlier.weighted) else not weighted
    context = Context(
        threads=thread_count(threads),
        effort=valid_effort(effort),
        numeric_mu=earlier.numeric_mu if numeric_mu is None else bool(numeric_mu),
        adjust_kappa=bool(post_kappa),
        resumed=start is not None,
    )
    recipe = Recipe(
        seed=chosen_seed(None if is_unset(seed) else seed),
        context=context,
        dimension=chosen_dimension or 2,  # "auto" needs plugins that serve spheres
        kind=_kind(kind, start, usual_kind),
        method=_method(method, fast_mode, on_circle=chosen_dimension == 1),
        plugins=[*inherited_plugins, *added_plugins],
        beta=None if is_unset(beta) else valid_beta(beta),
        all_beta=usual_all_beta if all_beta is None else bool(all_beta),
        components=one_of("components", earlier.components if components is None else components, COMPONENTS),
        weighted=weighted,
        progress=progress,
    )
    if (
        recipe.beta is None
        and earlier.beta is not None
        and (all_beta is not False or earlier.beta >= recipe.beta_range[0])
    ):
        recipe = dataclasses.replace(recipe, beta=earlier.beta)

    with journal.withholding() as messages:
        if fast_mode and chosen_dimension != 1:
            journal.warn("fast mode is a method for the circle, so the default method is used in its place")
        if recipe.method == "fast" and context.effort != 1 and not recipe.plugins:
            journal.warn_unused(["effort"], "the fast method has no likelihood stage")
        if all_beta is False and recipe.beta is not None and recipe.beta < recipe.beta_range[0]:
            journal.warn_unused(["`all_beta=False`"], "it bounds an inferred beta, and beta is given")
    return Request(recipe, chosen_dimension is None, added_plugins, lacking_plugins, messages)


def is_unset(value: Any) -> bool:
    """Whether this is one of the original program's marks for an option that is not given."""
    return value is None or (isinstance(value, str | int | float | np.number) and value in ("", -1))


def _dimension(dimension: Any, start: Embedding | None) -> int | None:
    """None stands for "auto"."""
    if dimension is None:
        return start.dimension if start else 1
    if isinstance(dimension, str) and dimension != "auto":
        raise InputError(f'dimension must be a whole number from 1 to {MAX_DIMENSION}, or "auto"; not {dimension!r}')
    chosen = None if isinstance(dimension, str) else whole("dimension", dimension, 1, MAX_DIMENSION)
    if start and chosen != start.dimension:
        raise InputError(f"the embedding to continue from has dimension {start.dimension}, not {dimension}")
    return chosen


def _kind(kind: Any, start: Embedding | None, usual: Kind) -> Kind:
    if kind is not None:
        if start and kind_named(kind) != kind_of(start):
            raise InputError(f"the embedding to continue from is {start.kind}, not {kind}")
        return kind_named(kind)
    if start:
        return kind_of(start)
    return usual


def _method(method: str | None, fast_mode: bool, on_circle: bool) -> str:
    """A program for D-Mercator may ask for fast mode on a sphere, and still gets a map."""
    if fast_mode and method not in (None, "fast"):
        raise InputError(f"fast mode is the method 'fast', so it cannot go with the method {method!r}")
    if fast_mode and on_circle:
        return "fast"
    return one_of("method", DEFAULT_METHOD if method is None else method, METHODS)

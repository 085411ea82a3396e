"""All that decides a map, apart from the network; and how that is recorded in a map and taken from one."""

import dataclasses
import inspect
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from mercator.embedding import Embedding
from mercator.hookspecs import Context
from mercator.model.kinds import UNDIRECTED, Kind, kind_of
from mercator.pipeline.registry import DEFAULT_METHOD, METHODS, NAVIGATION, is_built_in, plugins_of
from mercator.provenance import SavedRecipe

Progress = Callable[[str, float], None]

# Bounds on an inferred beta, as multiples of the dimension.
GEOMETRIC_FLOOR = 1.01
SPHERE_CEILING = 4.5  # on a sphere, a high beta adds little clustering, and an inferred one would run away


@dataclasses.dataclass(frozen=True, kw_only=True)
class Recipe:
    """The options of `embed`, once they are checked. A map keeps the `saved` form."""

    seed: int
    context: Context
    dimension: int = 1
    kind: Kind = UNDIRECTED
    method: str = DEFAULT_METHOD
    plugins: Sequence[Any] = ()
    beta: float | None = None
    all_beta: bool = True
    components: str = "largest"
    weighted: bool | str = False
    trust: float | None = None
    """How far the weights count, where they are known to mean nearness. By default the links tell."""
    progress: Progress | None = None

    @property
    def beta_range(self) -> tuple[float, float]:
        """The bounds on an inferred beta."""
        lowest, highest = Context().beta_range
        lowest = (lowest if self.all_beta else GEOMETRIC_FLOOR) * self.dimension
        return lowest, highest if self.dimension == 1 else SPHERE_CEILING * self.dimension

    def within(self, label: str) -> "Recipe":
        """The same recipe, for a run whose progress shows as part of something larger."""
        outer = self.progress
        return dataclasses.replace(self, progress=outer and (lambda stage, share: outer(f"{label}: {stage}", share)))

    def without_navigation(self) -> "Recipe":
        """The same recipe, for maps that are to match the degrees. They get the same positions."""
        others = [plugin for plugin in self.plugins if not is_navigation(plugin)]
        return dataclasses.replace(self, plugins=others)

    def saved(self) -> SavedRecipe:
        """The recipe as data."""
        return SavedRecipe(
            method=self.method,
            plugins=tuple(map(saved_name, self.plugins)),
            beta=self.beta,
            all_beta=self.all_beta,
            numeric_mu=self.context.numeric_mu,
            post_kappa=self.context.adjust_kappa,
            effort=self.context.effort,
            components=self.components,
            weighted=self.weighted or None,
        )


def saved_name(plugin: Any) -> str:
    """What a map records of an item of `plugins=`. An object's name is in brackets, so that it passes for no other."""
    if isinstance(plugin, str | Path):
        return str(plugin)
    has_name = inspect.isroutine(plugin) or inspect.isclass(plugin) or inspect.ismodule(plugin)
    return f"<{plugin.__name__ if has_name else type(plugin).__name__}>"


def is_navigation(plugin: Any) -> bool:
    """Whether an item of `plugins=`, or its saved name, is the navigation stage."""
    return saved_name(plugin).strip("<>") in NAVIGATION


def plugin_list(plugins: Any) -> list[Any]:
    """The option `plugins=`, which may be one plugin by itself, as a list."""
    if plugins is None:
        return []
    return list(plugins) if isinstance(plugins, Iterable) and not isinstance(plugins, str) else [plugins]


def saved_recipe(embedding: Embedding) -> SavedRecipe:
    """The recipe that fitted a map. For a map that has recorded none, it is what the map's stages show."""
    if embedding.provenance and embedding.provenance.recipe:
        return embedding.provenance.recipe
    method = embedding.method if embedding.method in METHODS and embedding.dimension == 1 else DEFAULT_METHOD
    usual = plugins_of(str(method), embedding.dimension, kind_of(embedding))
    authors = list(dict.fromkeys(record.plugin for record in embedding.stages.values()))
    gave_beta = [name for name in authors if name.startswith("given-beta")]
    # An earlier release's default method had another beta stage, so that stage does not show a plugin.
    added = [name for name in authors if name not in (*usual, *gave_beta, "clustering")]
    return SavedRecipe(method=str(method), plugins=tuple(added), beta=embedding.beta if gave_beta else None)


def recorded_plugins(embedding: Embedding) -> tuple[list[Any], list[str]]:
    """The plugins of a map that can run again, and the names of the others, which only the user may supply.

    A map file never makes us import code. The plugins at hand are the built-in ones, and any with which the map was
    made in this process.
    """
    at_hand, lacking = [], []
    for place, name in enumerate(saved_recipe(embedding).plugins):
        if place < len(embedding._plugins):
            at_hand.append(embedding._plugins[place])
        elif is_built_in(name):
            at_hand.append(name)
        else:
            lacking.append(name)
    return at_hand, lacking

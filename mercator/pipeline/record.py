"""What a finished run says about itself, and what it notes in its map."""

from collections.abc import Sequence
from typing import Any

from mercator._version import VERSION
from mercator.common import journal
from mercator.derived import record_provenance
from mercator.embedding import Embedding
from mercator.network import Network
from mercator.pipeline.recipe import Recipe, saved_recipe
from mercator.pipeline.sequence import Pipeline
from mercator.pipeline.weighing import warn_about_trust
from mercator.provenance import SavedRecipe


def warn_about_idle_plugins(pipeline: Pipeline, added_plugins: Sequence[Any]) -> None:
    """Say so if a plugin had no part in the map."""
    for name in pipeline.manager.idle(added_plugins):
        journal.warn(f"plugin {name!r} answered for no stage, so the map is what it would be without it")


def warn_about_unused_weights(pipeline: Pipeline) -> None:
    """Say so if the weights of a weighted map had little or no part in it."""
    weighted = pipeline.recipe.weighted
    if weighted and not pipeline.manager.was_given("likelihood", "weights"):
        journal.warn("no likelihood stage took the weights, so the positions come from the links alone")
    elif weighted:
        warn_about_trust(pipeline.trust, weighted)


def warn_if_held(embedding: Embedding, consequence: str) -> None:
    """Say what follows for a new fit if the map is a layer that was held to a joint map."""
    if saved_recipe(embedding).hold:
        journal.warn(f"this map is a layer that was held to a joint map, and it is now fitted alone: {consequence}")


def record_run(
    embedding: Embedding, network: Network, recipe: Recipe, saved: SavedRecipe, start: Embedding | None = None
) -> None:
    """Give a new map its network, and all that reproduces it. `saved` is what its file will say of the recipe."""
    record_provenance(embedding, network, saved, start)
    embedding._plugins = list(recipe.plugins)
    embedding.method, embedding.seed, embedding.version = recipe.method, recipe.seed, VERSION
    embedding.network = network

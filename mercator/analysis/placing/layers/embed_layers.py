"""`embed_layers`: a map of each layer, held to the map of them all."""

import dataclasses
import inspect
import numbers
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from mercator.analysis.placing.align import align
from mercator.analysis.placing.layers import sources
from mercator.analysis.placing.layers.choose_holds import FREE, Choice, choose_holds
from mercator.analysis.placing.layers.layer_maps import LayerMaps
from mercator.analysis.placing.layers.messages import LayerMessages
from mercator.analysis.placing.layers.union import homes_in, joint_problem, reached_parts
from mercator.analysis.quality.choose_dimension import choose_dimension
from mercator.common import journal
from mercator.common.options import MAX_EFFORT
from mercator.embedding import Embedding, points_of, space_of
from mercator.errors import InputError
from mercator.io.networks.reading import read
from mercator.io.networks.weights import thinned_if_full, warn_about_weights
from mercator.model.kinds import kind_named
from mercator.names import NameIndex
from mercator.network import Network
from mercator.pipeline.caveats import warn_about_components, warn_about_map
from mercator.pipeline.components import continued
from mercator.pipeline.recipe import Recipe
from mercator.pipeline.record import record_run, warn_about_idle_plugins, warn_about_unused_weights
from mercator.pipeline.request import checked_request, is_unset
from mercator.pipeline.sequence import Pipeline
from mercator.pipeline.weighing import require_weights
from mercator.provenance import SavedRecipe

FIRMEST_HOLD = 1000  # links
JOINT_EFFORT = 2.0  # on a sphere, relative to a layer's, since every layer inherits the joint map's faults

_NO_FILES = "it writes no file; save each map, or use the command `mercator layers`"
REFUSED = {  # the options of `embed` that cannot act here, with the reason
    "inf_coord": "every layer starts from the joint map; `embed` continues from one map",
    "output_name": _NO_FILES,
    "write": _NO_FILES,
    "clean_mode": _NO_FILES,
    "validation_mode": "it writes no file; give each map to `validate`",
    "screen_mode": "it keeps no log; its notes go to the logger `mercator`",
}


def embed_layers(layers: Any, *, hold: float | None = None, **options: Any) -> LayerMaps:
    """Map the layers of a multiplex, or the snapshots of a series, into one space.

    The union of the layers is embedded first. Each layer then gets its own beta, kappa and positions, with its nodes
    held to their joint places. A layer that has too little in common with the others is embedded alone, with a warning.

    Parameters
    ----------
    layers : a mapping from names to anything that `read` takes; a sequence of such inputs, which are then numbered
        from 0; or one input with a column of layers. Nodes are matched by name, and may be absent from some layers.
    hold : hold each node to its joint place as if by this many more links; 0 embeds each layer alone. By default,
        held-out links choose the hold of each layer, which takes most of the time.
    **options : those of `embed`, apart from `inf_coord` and the ones about output files. For one input, `layer` may
        list the layers to take. With ``components="largest"``, a layer keeps all nodes that any layer's links connect
        to its largest component.

    Raises
    ------
    InputError, PluginError

    Examples
    --------
    >>> import mercator
    >>> monday, truth = mercator.generate(200, mean_degree=20, beta=3, seed=1)
    >>> maps = embed_layers({"Monday": monday, "Tuesday": mercator.sample(truth, seed=2)}, seed=1)
    >>> len(maps["Tuesday"]), bool(np.median(maps.moves().angles) < 0.05)
    (200, True)
    """
    _check_hold(hold)
    fitting, reading = _sorted_options(options)
    layers = sources.listed(layers)
    usual_kind = sources.usual_kind(layers) if fitting.get("kind") is None else kind_named(fitting["kind"])
    request = checked_request(None, usual_kind, **fitting)
    Pipeline(request.recipe)  # a plugin that cannot serve is refused before anything is read

    messages = LayerMessages()
    with journal.recording() as record:
        request.messages.give()
        wholes = sources.read_layers(layers, request.recipe.kind, reading, messages)
        networks = _networks_to_embed(wholes, request.recipe, messages)
        recipe, dimension_scores = request.recipe, dict[int, float]()
        if request.chooses_dimension:
            dimension, dimension_scores = choose_dimension(*joint_problem(networks.values(), recipe))
            recipe = dataclasses.replace(recipe, dimension=dimension)

        choices = choose_holds(networks, recipe) if hold is None else dict.fromkeys(networks, Choice(float(hold)))
        holds = {name: choice.hold for name, choice in choices.items()}
        joint = _joint_map(networks, holds, recipe)
        maps = {}
        for name, network in networks.items():
            with messages.about(name):
                maps[name] = _layer_map(name, network, joint, choices[name], recipe)
            maps[name].omitted = _omitted([wholes[name]], network)
            maps[name].warnings = messages.warnings_of(name)
        messages.give()

    assert joint.network is not None
    joint.omitted = _omitted(list(wholes.values()), joint.network)
    for embedding in joint, *maps.values():
        embedding.dimension_scores = dict(dimension_scores)
    return LayerMaps(maps, joint, holds, record.warnings)


def _check_hold(hold: Any) -> None:
    is_number = isinstance(hold, numbers.Real) and not isinstance(hold, bool)
    if hold is not None and not (is_number and 0 <= hold <= FIRMEST_HOLD):
        raise InputError(f"`hold=` must be a number of links from 0 to {FIRMEST_HOLD:,}, not {hold!r}")


def _sorted_options(options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of the fit, and those of reading. Any other must ask for nothing."""
    fitting, reading = {}, {}
    for name, value in options.items():
        if name in inspect.getfullargspec(checked_request).kwonlyargs:
            fitting[name] = value
        elif name in inspect.getfullargspec(read).kwonlyargs:
            reading[name] = value
        elif name in REFUSED:
            if value is not False and not is_unset(value):
                raise InputError(f"embed_layers does not take `{name}=`: {REFUSED[name]}")
        elif name != "quiet_mode":  # there is no log to leave out
            raise TypeError(f"embed_layers() got an unexpected keyword argument {name!r}")
    return fitting, reading


def _networks_to_embed(
    wholes: Mapping[Hashable, Network], recipe: Recipe, messages: LayerMessages
) -> dict[Hashable, Network]:
    """The part of each layer that gets coordinates."""
    if recipe.weighted and all(whole.weights is None for whole in wholes.values()):
        require_weights(next(iter(wholes.values())))
    networks = dict(wholes)
    for name, whole in wholes.items():
        with messages.about(name):
            if not recipe.weighted:
                warn_about_weights(whole, unused=True)
            elif whole.weights is None:
                journal.warn("no weights differ here, so the positions come from the links alone")
            else:
                networks[name] = thinned_if_full(whole, recipe.weighted)
    if recipe.components == "all":
        return networks

    parts = dict(zip(networks, reached_parts(networks.values()), strict=True))
    for name, part in parts.items():
        if lost := wholes[name].n_nodes - part.n_nodes:
            with messages.about(name):
                journal.warn(
                    f"{lost:,} of {wholes[name].n_nodes:,} nodes have no link here, or no path in any layer to the "
                    'largest component, and are listed as omitted. To embed them too, use `components="all"`'
                )
    return parts


def _joint_map(networks: Mapping[Hashable, Network], holds: Mapping[Hashable, float], recipe: Recipe) -> Embedding:
    """The map of all layers. If only some are held, they decide it, and the others' nodes are placed in it."""
    extra_effort = 1 if recipe.dimension == 1 else JOINT_EFFORT
    context = dataclasses.replace(recipe.context, effort=min(recipe.context.effort * extra_effort, MAX_EFFORT))
    recipe = dataclasses.replace(recipe, context=context).within("joint map")
    union, union_recipe = joint_problem(networks.values(), recipe)
    held = [network for name, network in networks.items() if holds[name]]
    pipeline = Pipeline(union_recipe)
    unchecked_plugins = recipe.plugins
    if 1 < len(held) < len(networks):
        held_union, held_recipe = joint_problem(held, recipe.without_navigation())
        held_pipeline = Pipeline(held_recipe)
        core = held_pipeline.embed(held_union)
        warn_about_idle_plugins(held_pipeline, held_recipe.plugins)
        unchecked_plugins = [plugin for plugin in recipe.plugins if plugin not in held_recipe.plugins]
        homes = points_of(continued(core, union, np.random.default_rng(recipe.seed), recipe.context.threads))
        joint = pipeline.embed_at(union, homes)
    else:
        joint = pipeline.embed(union)
    warn_about_idle_plugins(pipeline, unchecked_plugins)
    record_run(joint, union, union_recipe, _saved(union_recipe, union, FREE))
    return joint


def _layer_map(name: Hashable, network: Network, joint: Embedding, choice: Choice, recipe: Recipe) -> Embedding:
    """The map of one layer, with its record and its warnings."""
    recipe = recipe.within(f"layer {name}")
    if network.weights is None:
        recipe = dataclasses.replace(recipe, weighted=False)
    pipeline = Pipeline(recipe)
    homes = homes_in(joint, network)
    if choice.hold:
        embedding = pipeline.embed_held(network, homes, choice.hold)
        embedding.moved = space_of(joint).angle(points_of(embedding), homes)
        _warn_if_not_held(pipeline)
    else:
        embedding = align(pipeline.embed(network), joint)
        if choice.reason:
            journal.warn(f"{choice.reason}, so it is embedded alone, and its angles cannot be compared with theirs")
        warn_about_components(network, "all")
    warn_about_unused_weights(pipeline)
    warn_about_map(embedding, network)
    record_run(embedding, network, recipe, _saved(recipe, network, choice.hold))
    return embedding


def _warn_if_not_held(pipeline: Pipeline) -> None:
    if "likelihood" not in pipeline.manager.authors:
        journal.warn("no likelihood stage ran, so all but the nodes that clearly moved have their joint places")
    elif not pipeline.manager.was_given("likelihood", "hold"):
        journal.warn("the likelihood stage does not name `hold`, so the nodes only start at their joint places")


def _saved(recipe: Recipe, network: Network, hold: float) -> SavedRecipe:
    """The recipe as a map records it. A network that other layers' links connect may itself have several components."""
    components = "all" if network.components.any() else recipe.components
    return dataclasses.replace(recipe.saved(), components=components, hold=hold or None)


def _omitted(wholes: list[Network], embedded: Network) -> list[Any]:
    """The names in these networks that are not in the embedded one."""
    names = list(dict.fromkeys(name for whole in wholes for name in whole.names))
    return [names[i] for i in np.flatnonzero(NameIndex(embedded.names).find(names) < 0).tolist()]

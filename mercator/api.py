"""`embed`: the input, the options and the output files around one Pipeline."""

import dataclasses
import logging
from collections.abc import Iterable
from typing import Any

import numpy as np

from mercator._version import VERSION
from mercator.analysis.replay import read_as_recorded
from mercator.common import journal
from mercator.common.options import chosen_seed, one_of, thread_count, valid_beta, valid_effort, whole
from mercator.common.types import StrPath
from mercator.derived import record_provenance
from mercator.embedding import Embedding, summary
from mercator.errors import InputError
from mercator.hookspecs import Context
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.io.maps.outputs import Outputs, output_root
from mercator.io.networks.reading import NetworkLike, read_with_weights
from mercator.io.networks.weights import thinned_if_full, warn_about_weights
from mercator.io.source import path_of
from mercator.model.kinds import UNDIRECTED, Kind, kind_named, kind_of
from mercator.model.spaces import MAX_DIMENSION
from mercator.network import Network
from mercator.pipeline.caveats import warn_about_components, warn_about_map
from mercator.pipeline.recipe import Progress, Recipe, plugin_list, recorded_plugins, saved_recipe
from mercator.pipeline.registry import DEFAULT_METHOD, METHODS
from mercator.pipeline.sequence import Pipeline
from mercator.pipeline.weighing import checked_weighted, require_weights, warn_about_trust
from mercator.provenance import SavedRecipe

COMPONENTS = ("largest", "all")


def embed(
    edgelist_filename: NetworkLike,
    output_name: StrPath | None = "",
    inf_coord: EmbeddingLike | None = "",
    fast_mode: bool = False,
    screen_mode: bool = False,
    post_kappa: bool = True,
    quiet_mode: bool = False,
    validation_mode: bool = False,
    clean_mode: bool = False,
    seed: int | None = -1,
    beta: float | None = -1,
    dimension: int | str | None = None,
    *,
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
    write: bool = True,
    format: str | None = None,
    columns: Any = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    member: str | None = None,
    weights: str | int | None = None,
    decimal: str | None = None,
    layer: Any = None,
    backbone: float | str | None = None,
    threshold: float | None = None,
) -> Embedding:
    """Map a network into the hyperbolic plane, or into a hyperbolic space of more dimensions.

    The first eleven parameters are the original program's, in its order, and ``""``, -1 and None mean unset.
    The twelfth is D-Mercator's.

    Parameters
    ----------
    edgelist_filename : anything that `read` takes. With a path, the result is also written beside it.
    output_name : the root of the output files, to which ``.inf_coord`` and so on are added.
    inf_coord : an embedding, or its file, to continue from. The network may have new nodes, and is read and
        thinned as that map's was. The result is aligned with that map, and inherits its given beta, `components`,
        `weighted`, `all_beta`, `numeric_mu` and, unless `method` is given, its plugins. If the network, beta and mu
        stay the same and the stages find no likelier map, that map is returned.
    fast_mode : the same as ``method="fast"``.
    screen_mode, quiet_mode : write the log to standard error, or nowhere, in place of ``.inf_log``.
    post_kappa : adjust kappa to the final angles.
    validation_mode, clean_mode : also write the five validation files; also write ``.inf_coord_raw``.
    seed : reproduces the run on any number of threads. If unset, one is drawn and recorded.
    beta : use this beta, and do not infer it.
    dimension : of the sphere on which the nodes lie, from 1 to 10, or "auto" to choose it by held-out links.
        By default it is 1, the circle, or that of `inf_coord`.
    kind : "undirected", "directed" or "bipartite". By default it is that of a Network or of `inf_coord`, and
        otherwise undirected.
    weighted : True to use the weights of the links, where heavier means nearer; "distance" where lighter does.
        By default they are not used, unless `inf_coord` used them.
    method : "multiscale" (the default), or on the circle "paper" or "fast".
    plugins : names, ``.py`` files or objects whose hooks replace the method's stages. The last wins.
    threads : by default, all that are available.
    effort : the time to spend on the likelihood stage, relative to the default.
    components : "largest" (the default), or "all" to give every node coordinates.
    all_beta : let an inferred beta fall below the dimension, as it may by default unless the map is weighted.
    numeric_mu : fit mu to the finite network, as by default, in place of the formula for large ones.
    progress : called with a stage's name and the share of it that is done. An exception in it stops the run.
    write : with False, no file is written, even for a path.
    format, columns, header, delimiter, encoding, member, weights, decimal, layer, backbone, threshold : see `read`.

    Raises
    ------
    InputError, OutputError, PluginError

    References
    ----------
    García-Pérez, Allard, Serrano and Boguñá, New J. Phys. 21, 123033 (2019).

    Examples
    --------
    >>> import igraph
    >>> embedding = embed(igraph.Graph.Famous("Zachary"), seed=1)
    >>> len(embedding), embedding.method
    (34, 'multiscale')
    """
    start = None if _unset(inf_coord) else as_embedding(inf_coord)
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
        seed=chosen_seed(None if _unset(seed) else seed),
        context=context,
        dimension=chosen_dimension or 2,  # "auto" needs plugins that serve spheres
        kind=_kind(kind, start, edgelist_filename),
        method=_method(method, fast_mode, on_circle=chosen_dimension == 1),
        plugins=[*inherited_plugins, *added_plugins],
        beta=None if _unset(beta) else valid_beta(beta),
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
    pipeline = Pipeline(recipe)  # a plugin that cannot serve is refused before anything is read
    path = path_of(edgelist_filename)
    outputs = Outputs(
        output_root(None if _unset(output_name) else output_name, path) if write else None,
        raw=clean_mode,
        validation=validation_mode,
        log=not (screen_mode or quiet_mode),
    )
    reading: dict[str, Any] = {
        "kind": recipe.kind.name,
        "format": format,
        "columns": columns,
        "header": header,
        "delimiter": delimiter,
        "encoding": encoding,
        "member": member,
        "weights": weights,
        "decimal": decimal,
        "layer": layer,
        "backbone": backbone,
        "threshold": threshold,
    }

    with journal.recording(echo=screen_mode and not quiet_mode) as record:
        if fast_mode and chosen_dimension != 1:
            journal.warn("fast mode is a method for the circle, so the default method is used in its place")
        if recipe.method == "fast" and context.effort != 1 and not recipe.plugins:
            journal.warn_unused(["effort"], "the fast method has no likelihood stage")
        if all_beta is False and recipe.beta is not None and recipe.beta < recipe.beta_range[0]:
            journal.warn_unused(["`all_beta=False`"], "it bounds an inferred beta, and beta is given")
        if not write and not _unset(output_name):
            journal.warn_unused(["output_name"], "with `write=False`, no file is written")
        if screen_mode and quiet_mode:
            journal.warn_unused(["screen_mode"], "with `quiet_mode=True`, there is no log")
        for name in lacking_plugins:
            journal.warn(f"the map was made with the plugin {name!r}, which a file cannot load; give it as `plugins=`")

        if path is None or path.exists():
            outputs.check(path)
        network, omitted = _network_to_embed(edgelist_filename, reading, start, recipe, outputs)
        dimension_scores: dict[int, float] = {}
        if chosen_dimension is None:
            from mercator.analysis.quality.choose_dimension import choose_dimension

            chosen_dimension, dimension_scores = choose_dimension(network, recipe)
            pipeline = Pipeline(dataclasses.replace(recipe, dimension=chosen_dimension))
        embedding = pipeline.embed(network, start)
        for name in pipeline.manager.idle(added_plugins):
            journal.warn(f"plugin {name!r} answered for no stage, so the map is what it would be without it")
        if recipe.weighted and not pipeline.manager.was_given("likelihood", "weights"):
            journal.warn("no likelihood stage took the weights, so the positions come from the links alone")
        elif recipe.weighted:
            warn_about_trust(pipeline.trust, recipe.weighted)
        warn_about_map(embedding, network)

        saved = recipe.saved()
        saved = dataclasses.replace(saved, plugins=(*saved.plugins, *lacking_plugins))
        embedding._plugins = list(recipe.plugins)
        if start and pipeline.kept_start:
            journal.note("the stages found no likelier map, so the earlier one is kept", logging.WARNING)
            saved = dataclasses.replace(earlier, beta=recipe.beta, components=recipe.components)
            embedding._plugins = start._plugins
        record_provenance(embedding, network, saved, start)
        embedding.method = start.method if start and pipeline.kept_start else recipe.method
        embedding.seed, embedding.version = recipe.seed, VERSION
        embedding.network, embedding.omitted = network, omitted
        embedding.dimension_scores, embedding.warnings = dimension_scores, record.warnings
        for line in summary(embedding):
            journal.note(line)
        outputs.write(embedding, record, context.threads, lambda: _validation(embedding, context.threads))
    return embedding


def _network_to_embed(
    source: NetworkLike, reading: dict[str, Any], start: Embedding | None, recipe: Recipe, outputs: Outputs
) -> tuple[Network, list[Any]]:
    """The part of the input that gets coordinates, and the names that are left out of it."""
    whole = read_with_weights(source, **reading) if start is None else read_as_recorded(start, source, True, **reading)
    if not recipe.weighted:
        warn_about_weights(whole, unused=True)
    outputs.check(whole.path, whole.names)
    if whole.n_links == 0:
        raise InputError(f"{whole.path or 'the network'}: there is no link between two different nodes to embed")
    if recipe.weighted:
        require_weights(whole)
        whole = thinned_if_full(whole, recipe.weighted)
    warn_about_components(whole, recipe.components)
    if recipe.components == "all":
        return whole, []
    return whole.largest_component(), [whole.names[i] for i in np.flatnonzero(whole.components).tolist()]


def _validation(embedding: Embedding, threads: int) -> Any:
    from mercator.analysis.quality.validate import validate

    return validate(embedding, seed=embedding.seed, threads=threads)


def _unset(value: Any) -> bool:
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


def _kind(kind: Any, start: Embedding | None, source: NetworkLike) -> Kind:
    if kind is not None:
        if start and kind_named(kind) != kind_of(start):
            raise InputError(f"the embedding to continue from is {start.kind}, not {kind}")
        return kind_named(kind)
    if start:
        return kind_of(start)
    return kind_of(source) if isinstance(source, Network) else UNDIRECTED


def _method(method: str | None, fast_mode: bool, on_circle: bool) -> str:
    """A program for D-Mercator may ask for fast mode on a sphere, and still gets a map."""
    if fast_mode and method not in (None, "fast"):
        raise InputError(f"fast mode is the method 'fast', so it cannot go with the method {method!r}")
    if fast_mode and on_circle:
        return "fast"
    return one_of("method", DEFAULT_METHOD if method is None else method, METHODS)

"""`embed`: the input, the options and the output files around one Pipeline."""

import dataclasses
import logging
from collections.abc import Iterable
from typing import Any

import numpy as np

from mercator.analysis.replay import read_as_recorded
from mercator.common import journal
from mercator.common.types import StrPath
from mercator.embedding import Embedding, summary
from mercator.errors import InputError
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.io.maps.outputs import Outputs, output_root
from mercator.io.networks.reading import NetworkLike, read_with_weights
from mercator.io.networks.weights import thinned_if_full, warn_about_weights
from mercator.io.source import path_of
from mercator.model.kinds import UNDIRECTED, kind_of
from mercator.network import Network
from mercator.pipeline.caveats import warn_about_components, warn_about_map
from mercator.pipeline.recipe import Progress, Recipe, saved_recipe
from mercator.pipeline.record import record_run, warn_about_idle_plugins, warn_about_unused_weights, warn_if_held
from mercator.pipeline.request import checked_request, is_unset
from mercator.pipeline.sequence import Pipeline
from mercator.pipeline.weighing import require_weights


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
    start = None if is_unset(inf_coord) else as_embedding(inf_coord)
    request = checked_request(
        start,
        kind_of(edgelist_filename) if isinstance(edgelist_filename, Network) else UNDIRECTED,
        fast_mode=fast_mode,
        post_kappa=post_kappa,
        seed=seed,
        beta=beta,
        dimension=dimension,
        kind=kind,
        weighted=weighted,
        method=method,
        plugins=plugins,
        threads=threads,
        effort=effort,
        components=components,
        all_beta=all_beta,
        numeric_mu=numeric_mu,
        progress=progress,
    )
    recipe = request.recipe
    pipeline = Pipeline(recipe)  # a plugin that cannot serve is refused before anything is read
    path = path_of(edgelist_filename)
    outputs = Outputs(
        output_root(None if is_unset(output_name) else output_name, path) if write else None,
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
        request.messages.give()
        if not write and not is_unset(output_name):
            journal.warn_unused(["output_name"], "with `write=False`, no file is written")
        if screen_mode and quiet_mode:
            journal.warn_unused(["screen_mode"], "with `quiet_mode=True`, there is no log")
        if start:
            warn_if_held(start, "its angles may drift from those of the other layers")
        for name in request.lacking_plugins:
            journal.warn(f"the map was made with the plugin {name!r}, which a file cannot load; give it as `plugins=`")

        if path is None or path.exists():
            outputs.check(path)
        network, omitted = _network_to_embed(edgelist_filename, reading, start, recipe, outputs)
        dimension_scores: dict[int, float] = {}
        if request.chooses_dimension:
            from mercator.analysis.quality.choose_dimension import choose_dimension

            chosen_dimension, dimension_scores = choose_dimension(network, recipe)
            pipeline = Pipeline(dataclasses.replace(recipe, dimension=chosen_dimension))
        embedding = pipeline.embed(network, start)
        warn_about_idle_plugins(pipeline, request.added_plugins)
        warn_about_unused_weights(pipeline)
        warn_about_map(embedding, network)

        saved = recipe.saved()
        saved = dataclasses.replace(saved, plugins=(*saved.plugins, *request.lacking_plugins))
        if start and pipeline.kept_start:
            journal.note("the stages found no likelier map, so the earlier one is kept", logging.WARNING)
            saved = dataclasses.replace(saved_recipe(start), beta=recipe.beta, components=recipe.components)
        record_run(embedding, network, recipe, saved, start)
        if start and pipeline.kept_start:
            embedding.method, embedding._plugins = start.method, start._plugins
        embedding.omitted = omitted
        embedding.dimension_scores, embedding.warnings = dimension_scores, record.warnings
        for line in summary(embedding):
            journal.note(line)
        outputs.write(embedding, record, recipe.context.threads, lambda: _validation(embedding, recipe.context.threads))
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

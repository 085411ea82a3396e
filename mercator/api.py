"""`embed`: the input, the options and the output files around one Pipeline."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from mercator._version import VERSION
from mercator.analysis.pairing import warn_about_absent_nodes
from mercator.common import journal
from mercator.common.options import chosen_seed, one_of, positive, thread_count, valid_beta, whole
from mercator.common.types import StrPath
from mercator.embedding import (
    Embedding,
    summary,
)
from mercator.errors import InputError
from mercator.hookspecs import Context
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.io.maps.outputs import Outputs, output_root
from mercator.io.networks.reading import NetworkLike, read
from mercator.io.networks.weights import warn_about_weights
from mercator.io.source import path_of
from mercator.model.kinds import UNDIRECTED, Kind, kind_named, kind_of
from mercator.model.spaces import MAX_DIMENSION
from mercator.network import Network
from mercator.pipeline.caveats import warn_about_components, warn_about_map
from mercator.pipeline.recipe import Progress, Recipe
from mercator.pipeline.registry import DEFAULT_METHOD, METHODS
from mercator.pipeline.sequence import Pipeline

MAX_EFFORT = 1000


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
    method: str | None = None,
    plugins: Iterable[Any] = (),
    threads: int | None = None,
    effort: float = 1.0,
    components: str = "largest",
    all_beta: bool = True,
    numeric_mu: bool = True,
    progress: Progress | None = None,
    write: bool = True,
    format: str | None = None,
    columns: Any = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    member: str | None = None,
    weights: str | int | None = None,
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
    inf_coord : an embedding, or its file, to continue from. The likelihood never falls. The network may have
        new nodes, and the result is aligned with that map.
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
    method : "multiscale" (the default), or on the circle "paper" or "fast".
    plugins : names, ``.py`` files or objects whose hooks replace the method's stages. The last wins.
    threads : by default, all that are available.
    effort : the time to spend on the likelihood stage, relative to the default.
    components : "largest", or "all" to give every node coordinates.
    all_beta : let an inferred beta fall below 1.
    numeric_mu : fit mu to the finite network, in place of the formula for large ones.
    progress : called with a stage's name and the share of it that is done. An exception in it stops the run.
    write : with False, no file is written, even for a path.
    format, columns, header, delimiter, encoding, member, weights, backbone, threshold : see `read`.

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
    seed = chosen_seed(None if _unset(seed) else seed)
    beta = None if _unset(beta) else valid_beta(beta)
    one_of("components", components, ("largest", "all"))
    if positive("effort", effort) > MAX_EFFORT:
        raise InputError(f"effort must be at most {MAX_EFFORT}, not {effort!r}")
    start = None if _unset(inf_coord) else as_embedding(inf_coord)
    dimension, network_kind = _dimension(dimension, start), _kind(kind, start, edgelist_filename)
    method = _method(method, fast_mode, on_circle=dimension == 1)
    context = Context(
        threads=thread_count(threads),
        effort=float(effort),
        numeric_mu=bool(numeric_mu),
        adjust_kappa=bool(post_kappa),
        resumed=start is not None,
    )
    recipe = Recipe(
        seed=seed,
        context=context,
        dimension=dimension or 2,
        kind=network_kind,
        method=method,
        plugins=_as_list(plugins),
        beta=beta,
        all_beta=all_beta,
        progress=progress,
    )
    pipeline = Pipeline(recipe)  # a plugin that cannot serve is refused before anything is read
    path = path_of(edgelist_filename)
    outputs = Outputs(
        output_root(None if _unset(output_name) else output_name, path) if write else None,
        raw=clean_mode,
        validation=validation_mode,
        log=not (screen_mode or quiet_mode),
    )

    with journal.recording(echo=screen_mode and not quiet_mode) as record:
        if path is None or path.exists():
            outputs.check(path)
        given = read(
            edgelist_filename,
            kind=network_kind.name,
            format=format,
            columns=columns,
            header=header,
            delimiter=delimiter,
            encoding=encoding,
            member=member,
            weights=weights,
            backbone=backbone,
            threshold=threshold,
        )
        warn_about_weights(given, unused=True)
        if start:
            warn_about_absent_nodes(start, given)
        outputs.check(given.path, given.names)
        network, omitted = _chosen_part(given, components)
        del given  # a large one's memory is needed
        if fast_mode and dimension != 1:
            journal.warn("fast mode is a method for the circle, so the default method is used in its place")
        scores: dict[int, float] = {}
        if dimension is None:
            from mercator.analysis.quality.choose_dimension import choose_dimension

            dimension, scores = choose_dimension(network, recipe)
            pipeline = Pipeline(dataclasses.replace(recipe, dimension=dimension))
        embedding = pipeline.embed(network, start)
        embedding.dimension_scores, embedding.thinning = scores, dict(network.thinning)
        for name in pipeline.manager.idle(recipe.plugins):
            journal.warn(f"plugin {name!r} answered for no stage, so the map is what it would be without it")
        warn_about_map(embedding, network)
        embedding.network, embedding.omitted, embedding.warnings = network, omitted, record.warnings
        embedding.method, embedding.seed, embedding.version = method, seed, VERSION
        for line in summary(embedding):
            journal.note(line)
        outputs.write(embedding, record, context.threads, lambda: _validation(embedding, context.threads))
    return embedding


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
    if kind is None:
        return kind_of(start) if start else kind_of(source) if isinstance(source, Network) else UNDIRECTED
    if start and kind_named(kind) != kind_of(start):
        raise InputError(f"the embedding to continue from is {start.kind}, not {kind}")
    return kind_named(kind)


def _method(method: str | None, fast_mode: bool, on_circle: bool) -> str:
    """A program for D-Mercator may ask for fast mode on a sphere, and still gets a map."""
    if fast_mode and method not in (None, "fast"):
        raise InputError(f"fast mode is the method 'fast', so it cannot go with the method {method!r}")
    return (
        "fast" if fast_mode and on_circle else one_of("method", DEFAULT_METHOD if method is None else method, METHODS)
    )


def _as_list(plugins: Any) -> list[Any]:
    single = isinstance(plugins, str) or not isinstance(plugins, Iterable)
    return [] if plugins is None else [plugins] if single else list(plugins)


def _chosen_part(given: Network, components: str) -> tuple[Network, list[Any]]:
    """The network to embed, and the names left out of it."""
    if given.n_links == 0:
        raise InputError(f"{given.path or 'the network'}: there is no link between two different nodes to embed")
    warn_about_components(given, components)
    if components == "all":
        return given, []
    outside = np.flatnonzero(given.components).tolist()
    return given.largest_component(), [given.names[i] for i in outside]

"""`read`: any supported input as a Network."""

import dataclasses
import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from mercator.common import journal
from mercator.common.journal import note, warn, warn_unused
from mercator.common.options import one_of
from mercator.common.types import FileLike
from mercator.errors import InputError
from mercator.io.frames import frame_in_file
from mercator.io.networks.formats.arrays import read_arrays
from mercator.io.networks.links import Links, as_name, note_layers
from mercator.io.networks.objects import read_object
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing.doubts import warn_if_sides_are_numbered_alike
from mercator.io.networks.sniffing.file_format import FORMATS, format_named, format_of
from mercator.io.networks.sniffing.shape import read_table
from mercator.io.networks.sniffing.titles import parse_columns, title_or_number
from mercator.io.networks.weights import thinned, thinning_of, warn_about_weights
from mercator.io.source import as_text, is_file, open_content
from mercator.model.kinds import UNDIRECTED, Kind, kind_named, kind_of
from mercator.names import look_alikes
from mercator.network import Network
from mercator.provenance import Layout, Provenance


class IgraphLike(Protocol):
    def get_edgelist(self) -> Any: ...


NetworkLike = Network | FileLike | IgraphLike | Iterable[Any]  # matrices, tables and networkx graphs are iterable

# The options that act on each form of input, beside `layer` and those for any file.
OPTIONS_OF = {
    "edgelist": ("columns", "header", "delimiter", "weights", "decimal"),
    "a table": ("columns", "weights", "decimal"),
    "matrix": ("delimiter", "decimal"),
    "adjlist": ("delimiter",),
    **dict.fromkeys(("graphml", "gexf", "gml", "json", "a graph"), ("weights",)),
}
DROPPED = 'the network is directed, and the directions of its links are dropped; `kind="directed"` keeps them'


def read(
    source: NetworkLike,
    *,
    kind: str | None = None,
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
) -> Network:
    """Read a network from a file or an object. docs/input.md gives the rules.

    Parameters
    ----------
    source : a path, ``"-"``, an open file, an igraph or networkx graph, a sparse or dense adjacency
        matrix, pairs of names, or a data frame of pandas, polars, Arrow or another library that narwhals knows.
    kind : "undirected" (the default, unless `source` is a Network), "directed" or "bipartite".
    format : edgelist, matrix, adjlist, metis, graphml, gexf, mtx, pajek, gml, dl, json, sif, lgl or dimacs. By default
        the content and the name tell.
    columns : the two columns that hold the nodes, by title or by number from 1.
    header : whether an edge list starts with a row of titles.
    delimiter, encoding : those of the file.
    member : the file, sheet or array to take from a container that has several.
    weights : the column or attribute that holds the weights, if it is not a usual one. False means none.
    decimal : the decimal mark of the weights, "." or ",". The other of the two then separates thousands.
    layer : the one layer or relation to read. By default all are merged, with a note.
    backbone : keep the links that the disparity filter finds significant at this level, such as 0.05. With "auto",
        the level is the lowest that keeps 98% of the nodes connected.
    threshold : keep the links of at least this weight.

    Raises
    ------
    InputError : with the file, the line and the cause.

    References
    ----------
    Serrano, Boguñá and Vespignani, PNAS 106, 6483 (2009).

    Examples
    --------
    >>> read([("b", "a"), ("b", "c")]).names
    ['a', 'b', 'c']
    """
    layout = checked_layout(
        format=format,
        columns=columns,
        header=header,
        delimiter=delimiter,
        encoding=encoding,
        member=member,
        weights=weights,
        decimal=decimal,
        layer=layer,
    )
    thinning = thinning_of(backbone, threshold)
    network = thinned(read_unthinned(source, kind, layout, bool(thinning)), thinning.items())
    if not isinstance(source, Network):
        warn_about_weights(network)
    return network


def read_with_weights(
    source: NetworkLike, kind: str | None = None, backbone: Any = None, threshold: Any = None, **layout_options: Any
) -> Network:
    """As `read`, for a caller that uses the weights, or itself says that it does not."""
    layout, thinning = checked_layout(**layout_options), thinning_of(backbone, threshold)
    return thinned(read_unthinned(source, kind, layout, uses_weights=True), thinning.items())


def checked_layout(**options: Any) -> Layout:
    """The options of `read` that say where the links are, checked."""
    layout = Layout(**options)
    if layout.header not in (None, True, False):
        raise InputError(f"header must be True, False or None, not {layout.header!r}")
    names_a_column = layout.weights is not None and layout.weights is not False
    return dataclasses.replace(
        layout,
        format=None if layout.format is None else format_named(layout.format),
        columns=parse_columns(layout.columns),
        weights=title_or_number(layout.weights) if names_a_column else layout.weights,
        header=None if layout.header is None else bool(layout.header),
        member=None if layout.member is None else str(layout.member),
        decimal=None if layout.decimal is None else one_of("decimal", layout.decimal, (".", ",")),
        layer=as_name(layout.layer),
    )


def read_unthinned(
    source: NetworkLike, kind: str | None, chosen: Layout, uses_weights: bool, defaults: Layout | None = None
) -> Network:
    """All links of the input, by the options that the user has `chosen`, and where there are none by the `defaults`.

    The network remembers all that was decided.
    """
    if isinstance(source, Network):
        if chosen.layer is not None:
            raise InputError("the layers of a Network are merged already; give `layer=` when the input is read")
        warn_unused(chosen.options(), "a Network has already been read")
        return source if kind is None else _as_kind(source, kind_named(kind))
    layout = dataclasses.replace(defaults or Layout(), **chosen.options())
    options = _options(layout, kind)
    parsed = _parsed(source, layout, options)
    acting = {"layer", *parsed.acting, *OPTIONS_OF.get(parsed.form, ())}
    if layout.weights is False:
        parsed.links.weights = None
        acting.add("weights")
    unused = [option for option in chosen.options() if option not in acting]
    warn_unused(unused, f"{parsed.name} is read as {parsed.form}, which has no such choice")
    network = _network(parsed, options)
    decided = dataclasses.replace(parsed.links.layout or Layout(), **layout.options()).only(acting)
    network._provenance = Provenance(layout=decided, chosen=tuple(layout.only(acting).options()))
    _say_what_is_dropped(parsed.name, network, uses_weights)
    return network


def layer_names(source: NetworkLike, kind: str | None, layout: Layout) -> list[str]:
    """The values that `layer=` can take for this input, in the order in which they first occur."""
    if isinstance(source, Network):
        return []
    with journal.withholding():  # it is all said when a layer is read
        options = dataclasses.replace(_options(layout, kind), lists_layers=True)
        layers = _parsed(source, layout, options).links.layers
    return [] if layers is None else [name for name in dict.fromkeys(map(as_name, layers)) if name]


def _options(layout: Layout, kind: str | None) -> Options:
    return Options(
        columns=layout.columns,
        header=layout.header,
        delimiter=layout.delimiter,
        weights=None if layout.weights is False else layout.weights,
        kind=UNDIRECTED if kind is None else kind_named(kind),
        decimal=layout.decimal,
        layer=layout.layer,
    )


class _Parsed(NamedTuple):
    """An input whose links have been found."""

    name: str
    links: Links
    form: str
    """The name of a file's format, or what an object is."""
    path: Path | None = None
    acting: tuple[str, ...] = ()
    """The options that concern the file as a whole. An object has none."""


def _parsed(source: Any, layout: Layout, options: Options) -> _Parsed:
    return _read_file(source, layout, options) if is_file(source) else _Parsed("input", *read_object(source, options))


def _read_file(source: Any, layout: Layout, options: Options) -> _Parsed:
    content = open_content(source, layout.member)
    acting: tuple[str, ...] = ("member",)
    if frame := frame_in_file(content):
        links, form = read_object(frame, options)
        links.names = list(map(str, links.names))
    elif arrays := read_arrays(content, options):
        links, form = arrays, "a table" if arrays.layout else "a matrix"
    else:
        file = as_text(content, layout.encoding)
        format = layout.format or format_of(file)
        links = FORMATS[format].read(file, options) if format else read_table(file, options)
        links.layout = links.layout or Layout(format=format)
        form, acting = str(links.layout.format), ("member", "format", "encoding")
        del file
    name, content.data = content.name, b""  # a large file's memory is needed for its network
    if content.member is not None:
        raise InputError(
            f"{name}: there is no choice of files, sheets or arrays here that has {layout.member!r} for `member=`"
        )
    if not len(links.pairs):
        raise InputError(f"{name}: the file has no links")
    return _Parsed(name, links, form, content.path, acting)


def _network(parsed: _Parsed, options: Options) -> Network:
    """The network of the chosen layer. Only graphs and matrices in memory keep their order of nodes."""
    name, links, from_file = parsed.name, parsed.links, bool(parsed.acting)
    try:
        if options.layer is not None:
            links = links.in_layer(options.layer)
        elif links.layers is not None:
            note_layers(name, "the links have", {as_name(layer) for layer in links.layers})
        network = links.network(sort=from_file or parsed.form == "a table", kind=options.kind)
    except InputError as error:
        raise InputError(f"{name}: {error}" if from_file else str(error)) from None
    network.path = parsed.path
    if len(links.pairs):
        note(f"{name}: {_how_it_was_read(parsed.form, links, network, options)}", journal.NOTICE)
    if parsed.form in ("edgelist", "adjlist", "a table") and links.side is None and network.ignored.get("self-loops"):
        warn_if_sides_are_numbered_alike(name, links)
    if from_file and (alike := look_alikes(network.names)):
        example = " and ".join(map(ascii, alike[0]))
        note(f"{name}: names that look alike ({len(alike):,}), such as {example}, are kept apart", logging.WARNING)
    return network


def _how_it_was_read(form: str, links: Links, network: Network, options: Options) -> str:
    """The format, the columns, the weights and the first link."""
    parts = [f"read as {form}"]
    if links.ends_from:
        parts.append(f"nodes from {links.ends_from}")
    if options.layer is not None:
        parts.append(f"layer {options.layer!r}" + (f" of {links.layers_from}" if links.layers_from else ""))
    parts.append("no weights" if network.weights is None else f"weights from {links.weights_from or 'its links'}")
    first, second = (f"{links.names[end]!r:.40}" for end in links.pairs.reshape(-1, 2)[0])
    return f"{', '.join(parts)}; the first link is {first} {'->' if options.kind.directed else '-'} {second}"


def _say_what_is_dropped(name: str, network: Network, uses_weights: bool) -> None:
    keeps_weights = uses_weights and network.weights is not None
    dropped = {what: count for what, count in network.ignored.items() if not (keeps_weights and "weights" in what)}
    if dropped:
        counts = ", ".join(f"{what} ({count:,})" for what, count in dropped.items())
        note(f"{name}: dropped {counts}", logging.WARNING)
    if "directions" in dropped:
        warn(DROPPED)


def _as_kind(network: Network, kind: Kind) -> Network:
    if kind == kind_of(network):
        return network
    if kind.directed:
        raise InputError(f'this Network is {network.kind}, so it holds no directions; read it with `kind="directed"`')
    if kind_of(network).directed and not kind.sided:
        warn(DROPPED)
    links = Links(network.names, network.links, weights=network.weights, attributes=network.attributes)
    result = links.network(sort=False, kind=kind)
    result._inherit(network)
    return result

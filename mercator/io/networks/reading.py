"""`read`: any supported input as a Network."""

import dataclasses
import logging
from collections.abc import Iterable
from typing import Any, Protocol

from mercator.common.journal import note, warn, warn_unused
from mercator.common.types import FileLike
from mercator.errors import InputError
from mercator.io.networks.formats.arrays import read_arrays
from mercator.io.networks.header import parse_columns
from mercator.io.networks.links import Links
from mercator.io.networks.objects import read_object
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing.file_format import FORMATS, named_reader, reader_of
from mercator.io.networks.weights import thinned, thinning_of, warn_about_weights
from mercator.io.source import as_text, is_file, open_content
from mercator.model.kinds import UNDIRECTED, Kind, kind_named, kind_of
from mercator.names import look_alikes
from mercator.network import Network
from mercator.provenance import Layout, Provenance


class IgraphLike(Protocol):
    def get_edgelist(self) -> Any: ...


NetworkLike = Network | FileLike | IgraphLike | Iterable[Any]  # matrices, tables and networkx graphs are iterable

# The options that act on each form of input, beside those for any file.
OPTIONS_OF = {
    "edgelist": ("columns", "header", "delimiter", "weights"),
    "a table": ("columns", "weights"),
    **dict.fromkeys(("matrix", "adjlist"), ("delimiter",)),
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
    backbone: float | str | None = None,
    threshold: float | None = None,
) -> Network:
    """Read a network from a file or an object. docs/input.md gives the rules.

    Parameters
    ----------
    source : a path, ``"-"``, an open file, an igraph or networkx graph, a sparse or dense adjacency
        matrix, pairs of names, or a DataFrame.
    kind : "undirected" (the default, unless `source` is a Network), "directed" or "bipartite".
    format : edgelist, matrix, adjlist, metis, graphml, gexf, mtx, pajek, gml, dl, json, sif or lgl. By default the
        content and the name tell.
    columns : the two columns that hold the nodes, by title or by number from 1.
    header : whether an edge list starts with a row of titles.
    delimiter, encoding : those of the file.
    member : the file, sheet or array to take from a container that has several.
    weights : the column or attribute that holds the weights, if it is not a usual one.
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
    )
    thinning = thinning_of(backbone, threshold)
    network = thinned(read_unthinned(source, kind, layout, bool(thinning)), thinning.items())
    if not isinstance(source, Network):
        warn_about_weights(network)
    return network


def checked_layout(**options: Any) -> Layout:
    """The options of `read` that say where the links are, checked."""
    layout = Layout(**options)
    if layout.header not in (None, True, False):
        raise InputError(f"header must be True, False or None, not {layout.header!r}")
    if layout.format is not None:
        named_reader(layout.format)
    columns = parse_columns(layout.columns)
    return dataclasses.replace(
        layout,
        format=None if layout.format is None else str(layout.format),
        columns=None if columns is None else tuple(map(_title_or_number, columns)),
        weights=None if layout.weights is None else _title_or_number(layout.weights),
        header=None if layout.header is None else bool(layout.header),
        member=None if layout.member is None else str(layout.member),
    )


def _title_or_number(column: Any) -> int | str:
    """A DataFrame's title may be any object, and is matched as text."""
    return int(column) if isinstance(column, int) else str(column)


def read_unthinned(
    source: NetworkLike, kind: str | None, chosen: Layout, uses_weights: bool, defaults: Layout | None = None
) -> Network:
    """All links of the input, by the options that the user has `chosen`, and where there are none by the `defaults`.

    The network remembers the options that acted.
    """
    layout = dataclasses.replace(defaults or Layout(), **chosen.options())
    if isinstance(source, Network):
        warn_unused(chosen.options(), "a Network has already been read")
        return source if kind is None else _as_kind(source, kind_named(kind))
    columns = None if layout.columns is None else list(layout.columns)
    network_kind = UNDIRECTED if kind is None else kind_named(kind)
    options = Options(columns, layout.header, layout.delimiter, layout.weights, network_kind)
    if is_file(source):
        name, network, form = _read_file(source, layout, options)
        acting = {"format", "encoding", "member"} if form in FORMATS else {"member"}
    else:
        name, (network, form), acting = "input", read_object(source, options), set()
    unused = [option for option in layout.options() if option not in {*acting, *OPTIONS_OF.get(form, ())}]
    warn_unused(
        [option for option in chosen.options() if option in unused],
        f"{name} is read as {form}, which has no such choice",
    )
    network._provenance = Provenance(layout=dataclasses.replace(layout, **dict.fromkeys(unused)))
    _say_what_is_dropped(name, network, uses_weights)
    return network


def _say_what_is_dropped(name: str, network: Network, uses_weights: bool) -> None:
    dropped = {what: count for what, count in network.ignored.items() if not (uses_weights and "weights" in what)}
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


def _read_file(source: Any, layout: Layout, options: Options) -> tuple[str, Network, str]:
    """The name of the file, its network, and its format."""
    content = open_content(source, layout.member)
    links, form = read_arrays(content, options), "an array"
    if links is None:
        file = as_text(content, layout.encoding)
        reader = reader_of(file) if layout.format is None else named_reader(layout.format)
        links = reader(file, options)
        form = links.format or next(name for name, format in FORMATS.items() if format.read is reader)
        del file
    name, content.data = content.name, b""  # a large file's memory is needed for its network
    if content.member is not None:
        raise InputError(
            f"{name}: there is no choice of files, sheets or arrays here that has {layout.member!r} for `member=`"
        )
    if not len(links.pairs):
        raise InputError(f"{name}: the file has no links")
    try:
        network = links.network(sort=True, kind=options.kind)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    network.path = content.path
    if alike := look_alikes(network.names):
        example = " and ".join(map(ascii, alike[0]))
        note(f"{name}: names that look alike ({len(alike):,}), such as {example}, are kept apart", logging.WARNING)
    return name, network, links.format or form

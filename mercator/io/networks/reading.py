"""`read`: any supported input as a Network."""

import logging
from collections.abc import Iterable
from typing import Any, Protocol

from mercator.common.journal import note, warn
from mercator.common.types import FileLike
from mercator.errors import InputError
from mercator.io.networks.arrays import read_arrays
from mercator.io.networks.formats import Reader, named_reader, reader_of
from mercator.io.networks.header import parse_columns
from mercator.io.networks.links import Links
from mercator.io.networks.objects import read_object
from mercator.io.networks.options import Options
from mercator.io.networks.weights import thinned, thinning_of, warn_about_weights
from mercator.io.source import as_text, is_file, open_content
from mercator.model.kinds import UNDIRECTED, Kind, kind_named, kind_of
from mercator.names import look_alikes
from mercator.network import Network


class IgraphLike(Protocol):
    def get_edgelist(self) -> Any: ...


NetworkLike = Network | FileLike | IgraphLike | Iterable[Any]  # matrices, tables and networkx graphs are iterable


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
    format : edgelist, matrix, adjlist, metis, graphml, gexf, mtx, pajek, gml, dl, json or sif. By default the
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
    if header not in (None, True, False):
        raise InputError(f"header must be True, False or None, not {header!r}")
    reader, thinning = None if format is None else named_reader(format), thinning_of(backbone, threshold)
    if isinstance(source, Network):
        return thinned(source if kind is None else _as_kind(source, kind_named(kind)), thinning)
    options = Options(
        parse_columns(columns), header, delimiter, weights, UNDIRECTED if kind is None else kind_named(kind)
    )
    name, network = (
        _read_file(source, reader, options, encoding, member)
        if is_file(source)
        else ("input", read_object(source, options))
    )
    if network.ignored:
        counts = ", ".join(
            f"{what} ({count:,})" for what, count in network.ignored.items() if not (thinning and "weights" in what)
        )
        note(f"{name}: dropped {counts or 'nothing'}", logging.WARNING if counts else logging.DEBUG)
    if "directions" in network.ignored:
        warn(DROPPED)
    network = thinned(network, thinning)
    warn_about_weights(network)
    return network


def _as_kind(network: Network, kind: Kind) -> Network:
    if kind == kind_of(network):
        return network
    if kind.directed:
        raise InputError(f'this Network is {network.kind}, so it holds no directions; read it with `kind="directed"`')
    if not kind.two_roles and kind_of(network).directed:
        warn(DROPPED)
    links = Links(network.names, network.links, weights=network.weights, attributes=network.attributes)
    result = links.network(sort=False, kind=kind)
    result.path, result.thinning = network.path, network.thinning
    return result


def _read_file(
    source: Any, reader: Reader | None, options: Options, encoding: str | None, member: str | None
) -> tuple[str, Network]:
    content = open_content(source, None if member is None else str(member))
    if not (links := read_arrays(content, options)):
        file = as_text(content, encoding)
        links = (reader or reader_of(file))(file, options)
        del file
    name, content.data = content.name, b""  # a large file's memory is needed for its network
    if content.member is not None:
        raise InputError(
            f"{name}: there is no choice of files, sheets or arrays here that has {member!r} for `member=`"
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
    return name, network

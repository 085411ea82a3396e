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
from mercator.io.networks.objects import read_object
from mercator.io.networks.options import Options
from mercator.io.networks.weights import thinned, thinning_of, warn_about_weights
from mercator.io.source import as_text, is_file, open_content
from mercator.names import look_alikes
from mercator.network import Network


class IgraphLike(Protocol):
    def get_edgelist(self) -> Any: ...


NetworkLike = Network | FileLike | IgraphLike | Iterable[Any]  # matrices, tables and networkx graphs are iterable


def read(
    source: NetworkLike,
    *,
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
        return thinned(source, thinning)
    options = Options(parse_columns(columns), header, delimiter, weights)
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
        warn("the network is directed, and the directions of its links are dropped")
    network = thinned(network, thinning)
    warn_about_weights(network)
    return network


def _read_file(
    source: Any, reader: Reader | None, options: Options, encoding: str | None, member: str | None
) -> tuple[str, Network]:
    content = open_content(source, None if member is None else str(member))
    if not (links := read_arrays(content, options)):
        file = as_text(content, encoding)
        links = (reader or reader_of(file))(file, options)
    name = content.name
    if content.member is not None:
        raise InputError(
            f"{name}: there is no choice of files, sheets or arrays here that has {member!r} for `member=`"
        )
    if not len(links.pairs):
        raise InputError(f"{name}: the file has no links")
    try:
        network = links.network(sort=True)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    network.path = content.path
    if alike := look_alikes(network.names):
        example = " and ".join(map(ascii, alike[0]))
        note(f"{name}: names that look alike ({len(alike):,}), such as {example}, are kept apart", logging.WARNING)
    return name, network

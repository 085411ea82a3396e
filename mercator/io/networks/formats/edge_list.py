"""Edge lists: one link in each row. DIMACS is one too, whose rows start with a letter."""

import re

import numpy as np

from mercator.errors import InputError
from mercator.io import table
from mercator.io.networks.layout import EdgeLayout, Roles
from mercator.io.networks.links import Links
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.kernels.rows import RowError
from mercator.network import MAX_NODES
from mercator.provenance import Layout

DIMACS_COMMENTS = "cpnvxd%#"  # the letters of the rows that are no links
KONECT_DIRECTED = re.compile(rb"% *asym\b")
KONECT_UNDIRECTED = re.compile(rb"% *sym\b")


class ShortRowError(InputError):
    """A row lacks one of its two names."""


class CommaError(InputError):
    """A weight has a comma, whose meaning the layout leaves open. The argument is that cell."""


def read_edge_list(source: Source, layout: EdgeLayout, with_layers: bool = False) -> Links:
    """The links in the rows. The layer of each is read only if it is wanted."""
    roles = layout.roles

    def read(first: int, second: int, weights: int | None = None, with_gaps: bool = False) -> Links:
        scanner = table.scanner(source, layout.delimiter, layout.start, layout.decimal, layout.comments)
        try:
            names, pairs, values, with_data = scanner.read_pairs(first, second, weights, MAX_NODES, with_gaps)
        except RowError as error:
            raise _row_error(source, layout, (first, second), *error.args) from None
        if scanner.first_comma and not layout.expects_commas:
            raise CommaError(scanner.first_comma)
        first_gap = f"on line {source.line_at(scanner.first_gap)}" if scanner.first_gap >= 0 else None
        return Links(names, pairs, weights=values, with_data=with_data, first_gap=first_gap)

    links = read(*roles.ends, roles.weights)
    links.directed = bool(KONECT_DIRECTED.match(source.text))
    links.mutual = bool(KONECT_UNDIRECTED.match(source.text))
    if with_layers and roles.layers:
        layers = read(roles.layers[0], roles.layers[-1], with_gaps=True)
        first, second = np.array(layers.names, object)[layers.pairs].T
        links.layers = np.where(first == second, first, None)  # a link between two layers is in neither
    links.layout = Layout(
        format="edgelist", header=layout.has_header, delimiter=layout.delimiter, decimal=layout.decimal
    )
    return links.with_roles(roles)


def read_dimacs(source: Source, options: Options) -> Links:
    """Rows "e 1 2", or "a 1 2 7" for an arc with its weight."""
    links = read_edge_list(source, EdgeLayout(roles=Roles(ends=(1, 2), weights=3), comments=DIMACS_COMMENTS))
    if links.weights is not None and np.isnan(links.weights).all():
        links.weights = None
    links.directed, links.layout, links.with_data = b"\na " in source.text, None, 0
    return links


def _row_error(source: Source, layout: EdgeLayout, columns: tuple[int, int], offset: int, fault: str) -> InputError:
    line = source.line_at(offset)
    if fault == "quote":
        return source.error("a quoted name is never closed", line)
    row = source.text[offset : offset + 60].partition(b"\n")[0].decode(errors="ignore")
    cause = f"a link needs a name in both column {columns[0] + 1} and column {columns[1] + 1}, and this row is {row!r}"
    if offset == layout.start:
        cause += (
            "; for a title, start it with # or use `header=True`; otherwise see `delimiter=`, `columns=` and `format=`"
        )
    return ShortRowError(str(source.error(cause, line)))

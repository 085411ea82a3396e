"""A table of facts about nodes, such as the group to colour each one by."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from mercator.common.journal import warn
from mercator.errors import InputError
from mercator.io import table
from mercator.io.frames import Frame, as_frame, frame_in_file
from mercator.io.networks.links import is_missing
from mercator.io.source import Source, as_text, is_file, open_content
from mercator.names import NameIndex
from mercator.network import Network

KEY_TITLES = ("node", "id", "name", "label", "vertex")


class Column(NamedTuple):
    """One column of a node table. A DataFrame's index may hold the names, but is never a fact about the nodes."""

    title: str
    cells: list[Any]
    is_index: bool = False


def columns_about(names: Sequence[Any], network: Network | None, nodes: Any) -> dict[str, list[Any]]:
    """The attributes of a network whose nodes have these names, and the columns of the node table `nodes`, if any."""
    columns = dict(network.attributes) if network else {}
    if nodes is not None:
        columns |= node_columns(nodes, names)
    return columns


def node_columns(nodes: Any, names: Sequence[Any]) -> dict[str, list[Any]]:
    """Each column of a node table, with one entry for each of `names`; None where the table has none.

    `nodes` is a delimited file with a header, a Parquet file, any data frame, or ``{title: {name: value}}``. The names
    are in whichever column matches most of them.
    """
    if isinstance(nodes, Mapping):
        return {str(title): by_name(column, names) for title, column in nodes.items()}
    if is_file(nodes):
        content = open_content(nodes)
        frame = frame_in_file(content)
        columns = _frame_columns(frame) if frame else _file_columns(as_text(content))
    elif frame := as_frame(nodes):
        columns = _frame_columns(frame)
    else:
        raise InputError(f"a node table is a file, a DataFrame or a dict of columns, not {type(nodes).__name__}")
    key, rows = _key_column(columns, names)
    return {
        column.title: [column.cells[row] if row >= 0 else None for row in rows]
        for column in columns
        if column is not key and not column.is_index
    }


def _key_column(columns: list[Column], names: Sequence[Any]) -> tuple[Column, list[int]]:
    """The column that holds most of the names, and the row of each name in it, or -1. A usual title breaks a tie."""
    matches = [NameIndex(column.cells).find(names) for column in columns]
    counts = [int((rows >= 0).sum()) for rows in matches]
    most = max(counts)
    if not most:
        raise InputError(f"no column of the node table holds the nodes' names, such as {names[0]!r}")
    best = [place for place, count in enumerate(counts) if count == most]
    usual = [place for place in best if columns[place].title.casefold() in KEY_TITLES]
    key = (usual or best)[0]
    rows = matches[key].tolist()
    if -1 in rows:
        warn(f"the node table has no row for {rows.count(-1):,} of the nodes, such as {names[rows.index(-1)]!r}")
    return columns[key], rows


def by_name(column: Any, names: Sequence[Any]) -> list[Any]:
    """One value for each name, from a mapping by name or from a sequence in the same order."""
    if hasattr(column, "items"):
        lookup = dict(column.items())
        values = [*lookup.values(), None]  # the last is for row -1, a name that is not there
        return [values[row] for row in NameIndex(list(lookup)).find(names).tolist()]
    if not hasattr(column, "__len__") or len(column) != len(names):
        raise InputError(f"a column must map names to values, or have one value for each of the {len(names)} nodes")
    return list(column)


def pick_column(columns: Mapping[str, Any], title: str) -> str:
    """The title as the table spells it."""
    matches = [spelling for spelling in columns if spelling.casefold() == title.strip().casefold()]
    if matches:
        return title if title in matches else matches[0]
    raise InputError(
        f"there is no column {title!r}, only {', '.join(columns) or 'none'}; a node table, as `nodes=`, adds its own"
    )


def _frame_columns(frame: Frame) -> list[Column]:
    columns = [
        Column(str(title), [None if is_missing(cell) else cell for cell in column.tolist()])
        for title, column in zip(frame.titles, frame.columns, strict=True)
    ]
    height = len(columns[0].cells) if columns else 0
    return [*columns, Column("index", frame.row_labels or list(range(height)), is_index=True)]


def _file_columns(source: Source) -> list[Column]:
    source.check_line_lengths()
    rows = _from_header_on(list(table.rows(source, _delimiter(source))))
    if len(rows) < 2:
        raise source.error("a node table needs a header with two columns or more, and a row for each node")
    titles = rows[0].fields
    for offset, fields in rows:
        if any(fields[len(titles) :]):
            raise source.error(f"the row has more fields than the header's {len(titles)}", source.line_at(offset))
    padding = [""] * len(titles)
    padded_rows = [row.fields + padding for row in rows[1:]]
    columns = []
    for place, title in enumerate(titles):
        cells = [fields[place] or None for fields in padded_rows]
        if title or any(cells):
            columns.append(Column(title or f"column {place + 1}", cells))
    return columns


def _delimiter(source: Source) -> str:
    """The delimiter that splits most of the first rows; blanks if none splits any."""

    def rows_split(delimiter: str) -> int:
        return len([row for row in table.first_rows(source, delimiter) if len(row.fields) > 1])

    best = max(table.DELIMITERS, key=rows_split)
    return best if rows_split(best) else table.BLANKS


def _from_header_on(rows: list[table.Row]) -> list[table.Row]:
    """The rows without what stands above the header: a title, and a row that names groups of columns."""

    def is_title(row: table.Row) -> bool:
        return len([field for field in row.fields if field]) < 2

    rows = list(itertools.dropwhile(is_title, rows))
    if len(rows) > 2:
        first_has_gaps = not all(rows[0].fields)
        second_is_header = rows[1].fields[0].casefold() in KEY_TITLES
        if first_has_gaps and second_is_header:
            return rows[1:]
    return rows

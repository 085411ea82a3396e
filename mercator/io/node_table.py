"""A table of facts about nodes, such as the group to colour each one by."""

from collections.abc import Mapping, Sequence
from typing import Any

from mercator.common.journal import warn
from mercator.common.types import is_instance
from mercator.errors import InputError
from mercator.io import table
from mercator.io.source import Source, is_file, open_source
from mercator.names import NameIndex
from mercator.network import Network

KEY_TITLES = ("node", "id", "name", "label", "vertex")


def columns_about(names: Sequence[Any], network: Network | None, given: Any) -> dict[str, list[Any]]:
    """The attributes of a network whose nodes have these names, and the columns of a node table if one is given."""
    return (network.attributes if network else {}) | ({} if given is None else node_columns(given, names))


def node_columns(given: Any, names: Sequence[Any]) -> dict[str, list[Any]]:
    """Each column of a node table, with one entry for each of `names`; None where the table has none.

    `given` is a delimited file with a header, a DataFrame, or ``{title: {name: value}}``. The names
    are in whichever column matches most of them.
    """
    if isinstance(given, Mapping):
        return {str(title): by_name(column, names) for title, column in given.items()}
    if is_file(given):
        titles, columns = _from_file(open_source(given))
    elif is_instance(given, "pandas", "DataFrame"):
        cells = given.astype(object).where(given.notna(), None)
        titles = [*map(str, given.columns), str(given.index.name or "index")]
        columns = [*(cells.iloc[:, i].tolist() for i in range(given.shape[1])), given.index.tolist()]
    else:
        raise InputError(f"a node table is a file, a DataFrame or a dict of columns, not {type(given).__name__}")
    matches = [NameIndex(column).find(names) for column in columns]
    key = max(range(len(titles)), key=lambda i: ((matches[i] >= 0).sum(), titles[i].casefold() in KEY_TITLES))
    if not (matches[key] >= 0).any():
        raise InputError(f"no column of the node table holds the nodes' names, such as {names[0]!r}")
    rows = matches[key].tolist()
    if -1 in rows:
        warn(f"the node table has no row for {rows.count(-1):,} of the nodes, such as {names[rows.index(-1)]!r}")
    return {
        title: [column[row] if row >= 0 else None for row in rows]
        for i, (title, column) in enumerate(zip(titles, columns, strict=True))
        if i != key and (is_file(given) or i < len(titles) - 1)
    }


def by_name(column: Any, names: Sequence[Any]) -> list[Any]:
    """One value for each name, from a mapping by name or from a sequence in the same order."""
    if hasattr(column, "items"):
        lookup = dict(column.items())
        values = [*lookup.values(), None]
        return [values[row] for row in NameIndex(list(lookup)).find(names).tolist()]
    if not hasattr(column, "__len__") or len(column) != len(names):
        raise InputError(f"a column must map names to values, or have one value for each of the {len(names)} nodes")
    return list(column)


def pick_column(columns: Mapping[str, Any], title: str) -> str:
    """The title as the table spells it."""
    for known in sorted(columns, key=lambda known: known != title):
        if known.casefold() == title.strip().casefold():
            return known
    raise InputError(
        f"there is no column {title!r}, only {', '.join(columns) or 'none'}; a node table, as `nodes=`, adds its own"
    )


def _from_file(source: Source) -> tuple[list[str], list[list[Any]]]:
    source.check_line_lengths()
    samples = {mark: table.first_rows(source, mark) for mark in table.DELIMITERS}
    split = {mark: sum(len(row.fields) > 1 for row in sample) for mark, sample in samples.items()}
    delimiter = max(split, key=split.__getitem__) if any(split.values()) else table.BLANKS
    rows = list(table.rows(source, delimiter))
    while rows and sum(map(bool, rows[0].fields)) < 2:  # a title above the header
        del rows[0]
    if len(rows) > 2 and rows[1].fields[0].casefold() in KEY_TITLES and not all(rows[0].fields):  # groups of columns
        del rows[0]
    if len(rows) < 2:
        raise source.error("a node table needs a header with two columns or more, and a row for each node")
    titles = [title or f"column {i + 1}" for i, title in enumerate(rows[0].fields)]
    for offset, fields in rows:
        if any(fields[len(titles) :]):
            raise source.error(f"the row has more fields than the header's {len(titles)}", source.line_at(offset))
    padded = [[*row.fields, *[""] * len(titles)] for row in rows[1:]]
    used = [i for i, title in enumerate(rows[0].fields) if title or any(row[i] for row in padded)]
    return [titles[i] for i in used], [[row[i] or None for row in padded] for i in used]

"""Tables with a row for each node: adjacency lists, and METIS."""

import re

import numpy as np

from mercator.io import table
from mercator.io.networks.links import Links, numbered
from mercator.io.networks.options import Options
from mercator.io.source import MAX_LINE, Source
from mercator.io.table import Row
from mercator.network import MAX_NODES

NETWORKX_NOTE = re.compile(rb"#[^\n]*\n# GMT ")
KNOWN_SHARE = 0.7  # of the later fields, that are nodes elsewhere; notes and weights are not


def read_adjacency_list(source: Source, options: Options) -> Links:
    """Rows of a node and then its neighbours."""
    return _links(source, _rows(source, table.find_delimiter(source, options.delimiter)))


def as_adjacency_list(source: Source, delimiter: str, sample: list[Row]) -> Links | None:
    """The links, if no node starts two rows, and what follows it are other nodes."""
    if NETWORKX_NOTE.match(source.text):
        return _links(source, _rows(source, delimiter))
    if (
        len({row.fields[0] for row in sample}) < len(sample)
        or max(len(row.fields) for row in sample) < 3
        or len(sample) < 3
    ):
        return None
    if sum(len(set(filter(None, row.fields))) < sum(map(bool, row.fields)) for row in sample) > len(sample) / 5:
        return None  # a neighbour is not listed twice
    rows = _rows(source, delimiter)
    heads, later = {row[0] for row in rows}, [name for row in rows for name in row[2:]]
    known = heads | {row[1] for row in rows if len(row) > 1}
    if len(heads) < len(rows) or not later or sum(name in known for name in later) < KNOWN_SHARE * len(later):
        return None
    links, widths = _links(source, rows), set(map(len, rows))
    there, back = (np.unique(links.pairs @ order) for order in ([len(links.names), 1], [1, len(links.names)]))
    if len(widths) > 2 or np.array_equal(there, back) or sample[0].fields[0].endswith(":"):
        return links
    # Rows of one length could be an id, two nodes and weights. Names in words settle it, and so do many columns.
    return links if set(later) <= heads and (min(widths) > 4 or not "".join(later).isdecimal()) else None


def _rows(source: Source, delimiter: str) -> list[list[str]]:
    rows = [cells for row in table.rows(source, delimiter) if (cells := list(filter(None, row.fields)))]
    if rows and all(row[0].endswith(":") or ": " in row[0] for row in rows):  # "a: b c", or "a: b, c"
        return [[*filter(None, map(str.strip, row[0].rsplit(":", 1))), *row[1:]] or [":"] for row in rows]
    return rows


def _links(source: Source, rows: list[list[str]]) -> Links:
    if any(row[1].startswith("{") for row in rows[:100] if len(row) > 1):
        raise source.error(
            "this is networkx's multi-line adjacency list; save the network as an edge list or as GraphML"
        )
    links = numbered(((row[0], other) for row in rows for other in row[1:]), (row[0] for row in rows))
    links.directed = links.is_asymmetric()
    return links


def read_metis(source: Source, options: Options) -> Links:
    """A row of counts, and then each node's neighbours, numbered from 1."""
    links = as_metis(source)
    if links is None:
        raise source.error("this is not a whole METIS file: its rows do not match the counts in its first")
    return links


def as_metis(source: Source) -> Links | None:
    """The links, if the counts in the first row are exactly those of the rest."""
    head = re.match(
        rb"(?:\s*+%.*\n)*+\s*+(\d{1,9})[ \t]+(\d{1,12})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,3}))?)?[ \t]*\n", source.text
    )
    if not head or not 0 < (n := int(head[1])) <= MAX_NODES:
        return None
    text, start, tail = source.text, head.end(), source.text[-MAX_LINE:]
    lines, blank_end = text.count(b"\n", start), tail.count(b"\n", len(tail.rstrip()))
    if lines < n / 2 or lines == blank_end - 1 or lines - blank_end >= n + (b"%" in text and text.count(b"%", start)):
        return None
    body = text[start:]
    sized, has_node_weights, has_weights = (digit == ord("1") for digit in (head[3] or b"").zfill(3))
    skipped, step = sized + has_node_weights * int(head[4] or 1), 1 + has_weights
    rows = [line.split()[skipped:] for line in body.split(b"\n") if not line.startswith(b"%")][:n]
    counts = np.array([len(row) for row in rows])
    if counts.sum() != 2 * int(head[2]) * step or np.any(counts % step):
        return None
    try:
        cells = np.array([cell for row in rows for cell in row], np.float64).reshape(-1, step)
    except ValueError:
        return None
    if not np.isin(cells[:, 0], np.arange(1, n + 1)).all():
        return None
    pairs = np.c_[np.repeat(np.arange(len(rows)), counts // step), cells[:, 0].astype(np.int64) - 1]
    if not np.array_equal(np.sort(pairs @ [n, 1]), np.sort(pairs @ [1, n])):
        return None
    once = pairs[:, 0] <= pairs[:, 1]
    return Links(
        [str(i + 1) for i in range(n)], pairs[once], weights=cells[once, 1] if has_weights else None, mutual=True
    )

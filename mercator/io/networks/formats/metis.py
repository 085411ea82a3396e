"""METIS: a row of counts, and then the neighbours of each node in turn, numbered from 1."""

import re

import numpy as np

from mercator.io.networks.links import Links
from mercator.io.networks.options import Options
from mercator.io.source import MAX_LINE, Source
from mercator.network import MAX_NODES
from mercator.provenance import Layout

# After any comments: the counts, three flags for sizes, nodes' weights and links' weights, and the weights of a node.
COUNTS = re.compile(
    rb"(?:\s*+%.*\n)*+\s*+(?P<nodes>\d{1,9})[ \t]+(?P<links>\d{1,12})"
    rb"(?:[ \t]+(?P<flags>[01]{1,3})(?:[ \t]+(?P<node_weights>\d{1,3}))?)?[ \t]*\n"
)


def read_metis(source: Source, options: Options) -> Links:
    if links := as_metis(source):
        return links
    raise source.error("this is not a whole METIS file: its rows do not match the counts in its first")


def as_metis(source: Source) -> Links | None:
    """The links, if the counts in the first row are exactly those of the rest, and each link is listed at both ends."""
    counts, text = COUNTS.match(source.text), source.text
    if not counts or not 0 < (n := int(counts["nodes"])) <= MAX_NODES:
        return None
    tail = text[-MAX_LINE:]
    lines, blank_lines_at_end = text.count(b"\n", counts.end()), tail.count(b"\n", len(tail.rstrip())) - 1
    comments = text.count(b"%", counts.end()) if b"%" in text else 0
    if lines < n / 2 or not 0 < lines - blank_lines_at_end <= n + comments:
        return None
    has_sizes, has_node_weights, has_weights = (flag == ord("1") for flag in (counts["flags"] or b"").zfill(3))
    skipped = (1 if has_sizes else 0) + (int(counts["node_weights"] or 1) if has_node_weights else 0)
    step = 2 if has_weights else 1
    rows = [line.split()[skipped:] for line in text[counts.end() :].split(b"\n") if not line.startswith(b"%")][:n]
    widths = np.array([len(row) for row in rows])
    if widths.sum() != 2 * int(counts["links"]) * step or np.any(widths % step):
        return None
    try:
        cells = np.array([cell for row in rows for cell in row], np.float64).reshape(-1, step)
    except ValueError:
        return None
    if not np.isin(cells[:, 0], np.arange(1, n + 1)).all():
        return None
    pairs = np.c_[np.repeat(np.arange(len(rows)), widths // step), cells[:, 0].astype(np.int64) - 1]
    if not np.array_equal(np.sort(pairs @ [n, 1]), np.sort(pairs @ [1, n])):
        return None
    once = pairs[:, 0] <= pairs[:, 1]
    names, weights = [str(number) for number in range(1, n + 1)], cells[once, 1] if has_weights else None
    return Links(names, pairs[once], weights=weights, mutual=True, layout=Layout(format="metis"))

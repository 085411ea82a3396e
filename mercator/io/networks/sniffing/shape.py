"""Reading a table of unknown shape. Any table has two first columns, so an edge list is what remains."""

import csv
import dataclasses
import io
import re

from mercator.io import table
from mercator.io.networks.formats import adjacency, metis
from mercator.io.networks.formats.edge_list import CommaError, ShortRowError, read_edge_list
from mercator.io.networks.formats.text_matrix import read_matrix
from mercator.io.networks.links import Links
from mercator.io.networks.matrix import AMBIGUOUS_SIZE
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing.doubts import raise_doubts
from mercator.io.networks.sniffing.edge_list import edge_layout, with_marked_names
from mercator.io.networks.sniffing.matrix import matrix_layout
from mercator.io.networks.sniffing.numbers import decimal_mark
from mercator.io.networks.sniffing.sample import Sample, sample_of
from mercator.io.source import Source
from mercator.io.table import BLANKS

# A line that starts a part of a file, such as "#EDGES" or "[links]"; or TGF's lone "#".
SECTION = re.compile(rb"(?i)\n((?P<title>[#*@\[]+ *(edges|links|arcs|nodes|vertices|actors|layers)\]?)[ :]*|#)(?=\n)")
NETWORKX_NOTE = re.compile(rb"#[^\n]*\n# GMT ")
BLANK_BETWEEN_DIGITS = re.compile(rb".{0,999}?\d[ \t]\d", re.DOTALL)
KNOWN_SHARE = 0.7  # of the later fields of an adjacency list, that are nodes elsewhere; notes and weights are not


def read_table(source: Source, options: Options) -> Links:
    """A table on its side, METIS, an adjacency list, a matrix or an edge list."""
    sample = sample_of(source, options.delimiter)
    if upright := _upright(sample):
        return _edge_list(upright, options)
    source.check_line_lengths()
    _refuse_sections(sample)
    if options.columns is None and options.weights is None and options.layer is None:
        if links := metis.as_metis(source):
            return links
        if _is_adjacency_list(sample, options):
            return adjacency.read_adjacency_list(source, sample.filled_rows, options.kind)
        if links := _matrix(sample, options, insist=False):
            return links
    return _edge_list(sample, options)


def read_as_edge_list(source: Source, options: Options) -> Links:
    source.check_line_lengths()
    return _edge_list(sample_of(source, options.delimiter), options)


def read_as_adjacency_list(source: Source, options: Options) -> Links:
    return adjacency.read_adjacency_list(source, sample_of(source, options.delimiter).filled_rows, options.kind)


def read_as_matrix(source: Source, options: Options) -> Links:
    if links := _matrix(sample_of(source, options.delimiter), options, insist=True):
        return links
    raise source.error("this is not an adjacency matrix: a square or a triangle of numbers, perhaps with labels")


def _matrix(sample: Sample, options: Options, insist: bool) -> Links | None:
    layout = matrix_layout(sample, options, insist)
    commas_may_be_decimal = sample.delimiter == "," and options.delimiter is None
    if not layout and commas_may_be_decimal and BLANK_BETWEEN_DIGITS.match(sample.source.text):
        layout = matrix_layout(Sample(sample.source, BLANKS), options, insist)
    return read_matrix(sample.source, layout, options.kind) if layout else None


def _edge_list(sample: Sample, options: Options) -> Links:
    sample = with_marked_names(sample, options)
    layout = edge_layout(sample, options)
    try:
        links = read_edge_list(sample.source, layout, options.needs_layers)
    except CommaError as error:  # the sample missed it among plain numbers
        decimal = decimal_mark(sample.source.name, {str(error), "1"}, sample.delimiter)
        layout = dataclasses.replace(layout, decimal=decimal, expects_commas=True)
        links = read_edge_list(sample.source, layout, options.needs_layers)
    except ShortRowError:
        names_hold_blanks = any(BLANKS in name for row in sample.head if len(row.fields) > 1 for name in row.fields[:2])
        if sample.delimiter != "\t" or options.delimiter or names_hold_blanks or b"\t\t" in sample.source.text:
            raise
        return _edge_list(Sample(sample.source, BLANKS), options)  # tabs in some rows, and spaces in others
    raise_doubts(sample, layout, links, options)
    return links


def _upright(sample: Sample) -> Sample | None:
    """The table turned over, if it is two long rows of nodes, perhaps with one of weights."""
    if not 2 <= len(sample.head) <= 4:
        return None
    rows = _without_pandas_labels([row.fields if row.fields[-1] else row.fields[:-1] for row in sample.head])
    if len(rows) not in (2, 3) or len(set(map(len, rows))) > 1 or len(rows[0]) <= AMBIGUOUS_SIZE + 1:
        return None
    sources, targets = set(rows[0][1:]), set(rows[1][1:])  # the first cells may be titles
    names = sources | targets
    are_names = all(table.as_number(name).is_integer() for name in names) or not any(map(table.is_number, names))
    none_recurs = len(names) == 2 * (len(rows[0]) - 1)
    has_zero_weights = len(rows) == 3 and any(table.as_number(cell) == 0 for cell in rows[2][1:])  # as a matrix has
    if not are_names or none_recurs or has_zero_weights or len(names) <= AMBIGUOUS_SIZE:
        return None
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n", quoting=csv.QUOTE_ALL).writerows(zip(*rows, strict=True))
    return Sample(dataclasses.replace(sample.source, text=text.getvalue().encode()), "\t")


def _without_pandas_labels(rows: list[list[str]]) -> list[list[str]]:
    """pandas numbers the columns from 0, and the rows too."""
    has_index = rows[0][0] == ""
    titles = rows[0][1:] if has_index else rows[0]
    if len(rows) <= 2 or titles != [str(number) for number in range(len(titles))]:
        return rows
    return [row[1:] if has_index and row[0].isdecimal() else row for row in rows[1:]]


def _refuse_sections(sample: Sample) -> None:
    """A file that lists its nodes and then its links would be read as one table."""
    source = sample.source
    start = sample.head[:3][-1].offset if sample.head else 0
    if all(source.text.find(mark, start) < 0 for mark in (b"#", b"*", b"@", b"[")):
        return
    for section in SECTION.finditer(source.text, start):
        above = [row.fields for row in sample.head if row.offset < section.start()]
        below = [row.fields for row in sample.head if row.offset > section.start()]
        listed = {row[0] for row in above}
        lists_nodes = len(listed) == len(above) and all(listed.issuperset(row[:2]) for row in below)
        if section["title"] and (lists_nodes or not section["title"].startswith(b"# ")):
            what = f"has sections, such as {section['title'].decode()}"
        elif lists_nodes:
            what = "is TGF, which lists the nodes above this line"
        else:
            continue
        way_out = 'save its links alone as an edge list, or if all its rows are links, use `format="edgelist"`'
        raise source.error(f"the file {what}; {way_out}", source.line_at(section.end()))


def _is_adjacency_list(sample: Sample, options: Options) -> bool:
    """Whether no node starts two rows, and what follows it are other nodes, each once."""
    if NETWORKX_NOTE.match(sample.source.text):
        return True
    head = [[cell for cell in row.fields if cell] for row in sample.head]
    if len(head) < 3 or len({row[0] for row in head}) < len(head) or max(map(len, head)) < 3:
        return False
    with_repeats = [row for row in head if len(set(row[1:])) < len(row[1:])]
    if len(with_repeats) > len(head) / 5:
        return False
    rows = adjacency.without_colons(sample.filled_rows)
    nodes, widths = {row[0] for row in rows}, set(map(len, rows))
    later = [name for row in rows for name in row[2:]]
    if len(nodes) < len(rows) or not later:
        return False

    is_ragged, later_are_numbered = len(widths) > 2, "".join(later).isdecimal()
    if is_ragged and options.kind.sided:
        return later_are_numbered or not any(map(table.is_number, later))
    known = nodes | {row[1] for row in rows if len(row) > 1}
    if is_ragged and later_are_numbered and "".join(known).isdecimal():
        return True
    if len([name for name in later if name in known]) < KNOWN_SHARE * len(later):
        return False
    pairs = {(row[0], name) for row in rows for name in row[1:]}
    if is_ragged or head[0][0].endswith(":") or all((second, first) in pairs for first, second in pairs):
        return True
    # Rows of one length could be an id, two nodes and weights. Names in words settle it, and so do many columns.
    if set(later) <= nodes and all(len(set(row)) == len(row) for row in head):
        return min(widths) > 4 or not later_are_numbered
    return False

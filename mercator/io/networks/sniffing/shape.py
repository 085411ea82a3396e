"""Reading a table of unknown shape. Any table has two first columns, so an edge list is what remains."""

import dataclasses
import re

from mercator.io import table
from mercator.io.networks.formats import adjacency, metis
from mercator.io.networks.formats.edge_list import ShortRowError, read_edge_list
from mercator.io.networks.formats.text_matrix import read_matrix
from mercator.io.networks.links import Links
from mercator.io.networks.matrix import AMBIGUOUS_SIZE
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing.edge_list import edge_layout, raise_doubts, with_marked_names
from mercator.io.networks.sniffing.matrix import matrix_layout
from mercator.io.networks.sniffing.sample import Sample, sample_of
from mercator.io.source import Source
from mercator.io.table import BLANKS

# A line that starts a part of a file, such as "#EDGES" or "[links]"; or TGF's lone "#".
SECTION = re.compile(rb"(?i)\n([#*@\[]+ *(edges|links|arcs|nodes|vertices|actors|layers)[\] :]*|#)(?=\n)")
NETWORKX_NOTE = re.compile(rb"#[^\n]*\n# GMT ")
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
    if (
        not layout
        and sample.delimiter == ","
        and options.delimiter is None
        and re.search(rb"\d[ \t]\d", sample.source.text[:999])
    ):
        layout = matrix_layout(Sample(sample.source, BLANKS), options, insist)  # the commas may be decimal
    return layout and read_matrix(sample.source, layout, options.kind)


def _edge_list(sample: Sample, options: Options) -> Links:
    sample = with_marked_names(sample, options)
    layout = edge_layout(sample, options)
    try:
        links = read_edge_list(sample.source, layout, options.layer is not None)
    except ShortRowError:
        names_hold_blanks = any(BLANKS in name for row in sample.head if len(row.fields) > 1 for name in row.fields[:2])
        if sample.delimiter != "\t" or options.delimiter or names_hold_blanks or b"\t\t" in sample.source.text:
            raise
        return _edge_list(Sample(sample.source, BLANKS), options)  # tabs in some rows, and spaces in others
    raise_doubts(sample, layout, links, options)
    return links


def _upright(sample: Sample) -> Sample | None:
    """The table turned over, if it is two long rows of nodes, perhaps with one of weights, and with pandas' labels."""
    rows = [row.fields for row in sample.head[:5]]
    if (
        rows
        and [cell for cell in rows[0] if cell] == [str(n) for n in range(len(rows[0]) - (rows[0][0] == ""))]
        and len(rows) > 2
    ):
        rows = [row[1:] if rows[0][0] == "" and row[0].isdecimal() else row for row in rows[1:]]
    if (
        len(sample.head) > 4
        or len(rows) not in (2, 3)
        or len(set(map(len, rows))) > 1
        or len(rows[0]) <= AMBIGUOUS_SIZE + 1
    ):
        return None
    sources, targets = set(rows[0][1:]), set(rows[1][1:])
    are_nodes = all(map(str.isdecimal, sources | targets)) or not any(map(table.is_number, sources | targets))
    if (
        not are_nodes
        or len(sources | targets) <= AMBIGUOUS_SIZE
        or len(sources) == len(targets) == len(rows[0]) - 1
        and not sources & targets
    ):
        return None
    if any(cell.lstrip("0.") == "" for cell in rows[-1][1:]) and len(rows) == 3:  # zeros are a matrix's, and no weights
        return None
    lines = (
        '"' + '"\t"'.join(cell.replace('"', '""') for cell in column) + '"\n' for column in zip(*rows, strict=True)
    )
    return Sample(dataclasses.replace(sample.source, text="".join(lines).encode()), "\t")


def _refuse_sections(sample: Sample) -> None:
    """A file that lists its nodes and then its links would be read as one table."""
    source = sample.source
    start = sample.head[min(2, len(sample.head) - 1)].offset if sample.head else 0
    if all(source.text.find(mark, start) < 0 for mark in (b"#", b"*", b"@", b"[")):
        return
    for section in SECTION.finditer(source.text, start):
        above = [row.fields for row in sample.head if row.offset < section.start()]
        lists_nodes = len({row[0] for row in above}) == len(above) and not any(
            row[1].isdecimal() for row in above if len(row) > 1
        )
        if section[2] or lists_nodes:
            what = (
                f"has sections, such as {section[1].decode()}"
                if section[2]
                else "is TGF, which lists the nodes above this line"
            )
            raise source.error(
                f'the file {what}; save its links alone as an edge list, or if all its rows are links, use `format="edgelist"`',
                source.line_at(section.end()),
            )


def _is_adjacency_list(sample: Sample, options: Options) -> bool:
    """Whether no node starts two rows, and what follows it are other nodes, each once."""
    head = [[cell for cell in row.fields if cell] for row in sample.head]
    if NETWORKX_NOTE.match(sample.source.text):
        return True
    if len(head) < 3 or len({row[0] for row in head}) < len(head) or max(map(len, head)) < 3:
        return False
    if len([row for row in head if len(set(row[1:])) < len(row[1:])]) > len(head) / 5:
        return False
    rows = adjacency.without_colons(sample.filled_rows)
    nodes, widths = {row[0] for row in rows}, set(map(len, rows))
    later = [name for row in rows for name in row[2:]]
    if len(nodes) < len(rows) or not later:
        return False
    seconds = {row[1] for row in rows if len(row) > 1}
    if len(widths) > 2 and (options.kind.sided or "".join([*nodes, *seconds, *later]).isdecimal()):
        return options.kind.sided and not any(map(table.is_number, later)) or "".join(later).isdecimal()
    if len([name for name in later if name in nodes or name in seconds]) < KNOWN_SHARE * len(later):
        return False
    pairs = {(row[0], name) for row in rows for name in row[1:]}
    if len(widths) > 2 or head[0][0].endswith(":") or all((second, first) in pairs for first, second in pairs):
        return True
    # Rows of one length could be an id, two nodes and weights. Names in words settle it, and so do many columns.
    return (
        set(later) <= nodes
        and (min(widths) > 4 or not "".join(later).isdecimal())
        and all(len(set(row)) == len(row) for row in head)
    )

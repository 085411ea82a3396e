"""UCINET's DL language. igraph's reader refuses triangles, two-mode data, and matrices of weights."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mercator.io.networks.links import Links, numbered
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.io.table import as_number, is_number

# What opens a block, such as "data:" or "column labels:". The groups are its qualifier and its subject.
HEADING = re.compile(r"(?i)\b((?:row|col(?:umn)?|matrix|level)\s+)?(labels|data)\s*:")
# The statement that the data has names in the place of numbers.
LABELS_EMBEDDED = re.compile(r"(?i)(?:(?:row|col(?:umn)?)\s+)?labels\s*=?\s*embedded")
# A setting and its value, such as "n=5" or "format edgelist1".
SETTING = re.compile(r"\b(nm|nr|nc|n|format|diagonal)\s*[= ]\s*(\w+)")
WORD = re.compile(r'"([^"\n]*)"|([^\s,]+)')  # in quotes, or up to a blank or a comma
MOST_DIGITS = 9  # of a node's number
END_OF_RELATION = ["!"]
DEFAULT_WEIGHT = 1.0
LAYOUTS = {  # by their abbreviations
    "fm": "fullmatrix",
    "el1": "edgelist1",
    "el2": "edgelist2",
    "nl1": "nodelist1",
    "nl2": "nodelist2",
    "uh": "upperhalf",
    "lh": "lowerhalf",
}
TWO_MODE_LAYOUTS = ("edgelist2", "nodelist2")
TRIANGLES = ("upperhalf", "lowerhalf")

Entry = tuple[str, str, float | None]  # a row and a column, as the data spells them, and the weight if there is one


class Axis(NamedTuple):
    """The nodes of the rows, or those of the columns."""

    size: int
    labels: list[str]
    prefix: str = ""
    """Tells the two sides of a two-mode network apart, if they have no labels."""

    def name(self, number: int) -> str:
        return self.labels[number - 1] if len(self.labels) == self.size else f"{self.prefix}{number}"

    def names(self) -> list[str]:
        return [self.name(number) for number in range(1, self.size + 1)]


@dataclass
class Header:
    """What a file says before its data."""

    layout: str
    rows: Axis
    columns: Axis
    two_mode: bool
    labels_embedded: bool
    has_diagonal: bool
    matrix_labels: str
    """The text that names the relations."""


def read_dl(source: Source, options: Options) -> Links:
    """Matrices, edge lists and node lists. Several relations are read as one network."""
    header, data = _header_and_data(source)
    lines = [words for words in map(_words, data.split("\n")) if words]
    relations = _relations(source, header, lines)
    entries = list(itertools.chain.from_iterable(relations))
    if header.labels_embedded:
        nodes = [words[0] for words in lines if words != END_OF_RELATION] if "list" in header.layout else []
        links = numbered(entries, nodes)
    else:
        nodes = header.rows.names()
        if header.two_mode:
            nodes += header.columns.names()
        pairs = [(_name(source, header.rows, row), _name(source, header.columns, column)) for row, column, _ in entries]
        links = numbered(pairs, nodes)
    if any(weight is not None for _, _, weight in entries):
        links.weights = np.array([DEFAULT_WEIGHT if weight is None else weight for _, _, weight in entries])
        links.weights_from = "the third number of each link" if "list" in header.layout else "the entries"
    links.layers = _layers(header, relations)
    links.directed = links.is_asymmetric()
    links.mutual = header.layout in TRIANGLES
    has_sides = header.two_mode or header.layout in TWO_MODE_LAYOUTS
    return links.by_columns() if options.kind.sided and has_sides else links


def _layers(header: Header, relations: list[list[Entry]]) -> list[str] | None:
    """The name of each link's relation: its label, or else its number from 1. A lone relation needs no number."""
    by_word = _words(header.matrix_labels)
    by_line = [" ".join(words) for words in map(_words, header.matrix_labels.split("\n")) if words]
    if len(by_word) == len(relations):
        names = by_word
    elif len(by_line) == len(relations):
        names = by_line
    elif len(relations) > 1:
        names = [str(number) for number in range(1, len(relations) + 1)]
    else:
        return None
    return [name for name, entries in zip(names, relations, strict=True) for _ in entries]


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in WORD.findall(text)]


def _header_and_data(source: Source) -> tuple[Header, str]:
    text = source.text.decode()
    opening, blocks = _blocks(text)
    if "data" not in blocks:
        raise source.error("a DL file needs a line that says data:")
    settings = dict(SETTING.findall(opening.lower()))
    layout = settings.get("format", "fullmatrix")
    layout = LAYOUTS.get(layout, layout)
    if layout not in LAYOUTS.values():
        raise source.error(f"the DL format {layout!r:.30} is not supported; these are: {', '.join(LAYOUTS.values())}")

    def axis(size_setting: str, label_block: str) -> Axis:
        size = settings.get(size_setting, settings.get("n", ""))
        labels = blocks.get(label_block, blocks.get("labels", ""))
        return Axis(source.node_count(size, 1), _words(LABELS_EMBEDDED.sub("", labels)))

    rows = axis("nr", "rowlabels")
    columns = axis("nc", "collabels")
    if layout in TRIANGLES and rows.size != columns.size:
        raise source.error(f"a matrix in the format {layout} is square, and this is {rows.size:,} by {columns.size:,}")
    two_mode = "nr" in settings and (rows != columns or layout in TWO_MODE_LAYOUTS)
    if two_mode:
        rows = rows._replace(prefix="L")
        columns = columns._replace(prefix="R")
    before_data = text.rpartition(blocks["data"])[0]
    labels_embedded = LABELS_EMBEDDED.search(before_data) is not None
    has_diagonal = not settings.get("diagonal", "").startswith("a")  # "absent", which may be cut short
    matrix_labels = LABELS_EMBEDDED.sub("", blocks.get("matlabels", blocks.get("levlabels", "")))
    return Header(layout, rows, columns, two_mode, labels_embedded, has_diagonal, matrix_labels), blocks["data"]


def _blocks(text: str) -> tuple[str, dict[str, str]]:
    """The text before any heading, and the text under each, by keys such as "data", "labels" and "collabels"."""
    opening, *parts = HEADING.split(text)
    blocks = {}
    for qualifier, subject, block in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        abbreviation = qualifier[:3] if qualifier else ""
        blocks[(abbreviation + subject).lower()] = block
    return opening, blocks


def _name(source: Source, axis: Axis, word: str) -> str:
    """The name of the node with this number."""
    if word.isdecimal() and len(word) <= MOST_DIGITS and 1 <= int(word) <= axis.size:
        return axis.name(int(word))
    raise source.error(f"{word!r:.40} is not among the {axis.size:,} nodes that the file declares")


def _relations(source: Source, header: Header, lines: list[list[str]]) -> list[list[Entry]]:
    """The entries of each relation. A matrix ends when it is full, and a list at a line with only "!"."""
    if "list" not in header.layout:
        cells = [word for words in lines if words != END_OF_RELATION for word in words]
        return list(_matrices(source, header, cells))
    lists: list[list[list[str]]] = [[]]
    for words in lines:
        if words == END_OF_RELATION:
            lists.append([])
        else:
            lists[-1].append(words)
    if not lists[-1]:
        lists.pop()
    entries_of = _edge_list_entries if header.layout.startswith("edgelist") else _node_list_entries
    return [list(entries_of(header, rows)) for rows in lists]


def _node_list_entries(header: Header, lines: list[list[str]]) -> Iterator[Entry]:
    return ((words[0], neighbour, None) for words in lines for neighbour in words[1:])


def _edge_list_entries(header: Header, lines: list[list[str]]) -> Iterator[Entry]:
    for words in lines:
        if header.labels_embedded and len(words) == 1:  # a node with no link
            continue
        row, column, *_ = *words, ""
        yield row, column, as_number(words[2]) if len(words) > 2 else None


def _matrices(source: Source, header: Header, words: list[str]) -> Iterator[list[Entry]]:
    """The entries that are not zero, of each matrix in turn. The ends of the lines mean nothing.

    A 1 marks a link and counts as no weight, so that a matrix of only 0 and 1 has none.
    """
    height = header.rows.size
    width = header.columns.size
    if height * width <= 1:
        return
    position = 0
    while position < len(words):
        entries: list[Entry] = []
        column_labels = []
        if header.labels_embedded:
            column_labels = words[position : position + width]
            position += width
        for row in range(height):
            columns = _columns_in_row(header, row)
            first_cell = position + 1 if header.labels_embedded else position
            end = first_cell + len(columns)
            cells = words[first_cell:end]
            if end > len(words) or not all(map(is_number, cells)):
                raise source.error(f"the matrix is truncated, or row {row + 1} is not {len(columns)} numbers")
            for column, value in zip(columns, map(as_number, cells), strict=True):
                if not value:
                    continue
                weight = None if value == 1 else value
                if header.labels_embedded:
                    entries.append((words[position], column_labels[column], weight))
                else:
                    entries.append((str(row + 1), str(column + 1), weight))
            position = end
        yield entries


def _columns_in_row(header: Header, row: int) -> list[int]:
    """The columns for which this row of a matrix has a cell."""
    start = row if header.layout == "upperhalf" else 0
    stop = row + 1 if header.layout == "lowerhalf" else header.columns.size
    columns = list(range(start, stop))
    if not header.has_diagonal and start <= row < stop:
        columns.remove(row)
    return columns

"""Pajek. igraph's reader stops without a word at a blank line or an unknown section, and refuses a second relation."""

import html
import math
import re

import numpy as np

from mercator.errors import InputError
from mercator.io.networks.links import Links, labelled
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.io.table import as_number, is_number

# A word: in quotes, with backslashes before the quotes inside it; in quotes, as it stands; or bare.
WORD = re.compile(r'"((?:[^"\\]|\\.)*)"(?!\S)|"([^"]*)"|(\S+)')
MOST_DIGITS = 9  # of a node's number
COUNT = re.compile(r"[0-9]{1,9}")
COMMENT_SIGNS = ("%", "#", "/*")
PAIR_SECTIONS = ("edges", "arcs", "edge", "arc")
LIST_SECTIONS = ("edgeslist", "arcslist")
NODE_DATA_SECTIONS = ("partition", "vector", "permutation", "cluster", "hierarchy")  # each has its own *Vertices line
SECTIONS = ("network", "vertices", "matrix", *PAIR_SECTIONS, *LIST_SECTIONS, *NODE_DATA_SECTIONS)


def read_pajek(source: Source, options: Options) -> Links:
    """All relations of the file's network."""
    source.check_line_lengths()
    return labelled(_Parser(source).links())


def _words(text: str) -> list[str]:
    if '"' not in text:
        return text.split()
    return [escaped.replace('\\"', '"') or quoted or bare for escaped, quoted, bare in WORD.findall(text)]


class _Parser:
    """Reads a file line by line. A line that starts with ``*`` opens a section, which says what its rows mean."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.line = 0
        self.section = ""
        self.has_vertices = False
        self.n_nodes = 0
        self.first_side = 0  # the number of nodes on it, in a two-mode network
        self.matrix_cells = 0  # read so far in this section
        self.labels: dict[int, str] = {}
        self.rows: list[tuple[int, int, float]] = []  # the two ends and the weight of each link
        self.mutual: list[bool] = []
        self.directed = False

    def links(self) -> Links:
        for line, text in enumerate(self.source.text.decode().split("\n"), 1):
            self.line = line
            text = text.lstrip()
            if text.startswith("*"):
                self._open_section(_words(text))
            elif text and not text.startswith(COMMENT_SIGNS):
                self._read_row(_words(text))
        if not self.rows:
            raise self.source.error("the file has no links")
        rows = np.array(self.rows)
        links = Links(list(range(1, self.n_nodes + 1)), rows[:, :2].astype(np.int32), weights=rows[:, 2])
        links.directed = self.directed or links.is_asymmetric()
        links.mutual = np.array(self.mutual)
        if self.first_side:
            links.side = (np.arange(self.n_nodes) >= self.first_side).astype(np.uint8)
        if any(self.labels.values()):
            links.attributes = {"label": [self.labels.get(node) for node in range(self.n_nodes)]}
        return links

    def _error(self, cause: str) -> InputError:
        return self.source.error(cause, self.line)

    def _open_section(self, words: list[str]) -> None:
        section = words[0].removeprefix("*").lower().partition(":")[0]  # a relation's number may follow a colon
        if section not in SECTIONS:
            raise self._error(f"{words[0]!r:.40} is not a section of a Pajek file")
        self.matrix_cells = 0
        if section == "vertices":
            if self.section in NODE_DATA_SECTIONS:
                return
            self._declare_nodes(*words[1:3])
        self.section = section

    def _declare_nodes(self, count: str = "", first_side: str = "") -> None:
        if self.has_vertices:
            raise self._error("the file has several networks; save each in a file of its own")
        self.has_vertices = True
        self.n_nodes = self.source.node_count(count, self.line)
        if COUNT.fullmatch(first_side) and int(first_side) < self.n_nodes:
            self.first_side = int(first_side)

    def _read_row(self, words: list[str]) -> None:
        if self.section in PAIR_SECTIONS:
            self._read_pair(*words[:3])
        elif self.section == "vertices":
            self._read_vertex(*words[:2])
        elif self.section in LIST_SECTIONS:
            self._read_list(words)
        elif self.section == "matrix":
            self._read_matrix_row(words)
        elif self.section not in NODE_DATA_SECTIONS:
            raise self._error("a Pajek file needs *Vertices before its data")
        if self.section.startswith("arc"):
            self.directed = True

    def _node(self, word: str) -> int:
        """The index of the node with this number."""
        if word.isdecimal() and len(word) <= MOST_DIGITS:
            number = int(word)
            if 1 <= number <= self.n_nodes:
                return number - 1
        raise self._error(f"{word!r:.40} is not among the {self.n_nodes:,} nodes that *Vertices declares")

    def _add_link(self, start: int, end: int, weight: float) -> None:
        self.rows.append((start, end, weight))
        self.mutual.append(self.section.startswith("edge"))

    def _read_vertex(self, number: str, label: str = "") -> None:
        self.labels[self._node(number)] = html.unescape(label) if "&#" in label else label

    def _read_pair(self, start: str, end: str = "", weight: str = "") -> None:
        self._add_link(self._node(start), self._node(end), as_number(weight) if weight else math.nan)

    def _read_list(self, words: list[str]) -> None:
        for neighbour in words[1:]:
            self._add_link(self._node(words[0]), self._node(neighbour), 1.0)

    def _read_matrix_row(self, words: list[str]) -> None:
        """A row may run over several lines. A two-mode matrix has a row for each node of the first side."""
        height = self.first_side or self.n_nodes
        width = self.n_nodes - self.first_side
        if self.matrix_cells + len(words) > height * width or not all(map(is_number, words)):
            raise self._error(f"a row of the matrix has {width} numbers, and it has {height} rows")
        for cell, weight in enumerate(map(as_number, words), self.matrix_cells):
            if weight:
                row, column = divmod(cell, width)
                self._add_link(row, self.first_side + column, weight)
        self.matrix_cells += len(words)

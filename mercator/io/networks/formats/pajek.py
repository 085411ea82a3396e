"""Pajek. igraph's reader stops without a word at a blank line or an unknown section, and refuses a second relation."""

import difflib
import html
import re

import numpy as np

from mercator.common.journal import warn
from mercator.errors import InputError
from mercator.io.containers import MOST_LISTED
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
PASSED_OVER = "unknown"  # stands for any other section
PROSE_SECTIONS = ("description", "comment", "comments", "note", "notes", "title")
MISSPELLING = 0.7  # a title that is this similar to a known one, by difflib's measure, is taken for a slip
# What may follow the title of a section of links: the number of their relation, and its name.
RELATION = re.compile(r"\*\w+\s*:\s*(?P<number>[0-9]{1,9})(?P<name>.*)")
DEFAULT_WEIGHT = 1.0
NO_RELATION = 0  # the number for links that are given none
# What may follow the two ends of a link that has no weight: a drawing instruction, a span of time, or a comment.
NOT_A_WEIGHT = re.compile(r"(?i)([wcpsal]|ap|l[prca]|lphi|fos|font|[hka][12])$|[\[%#]|/\*")


def read_pajek(source: Source, options: Options) -> Links:
    """All relations of the file's network."""
    source.check_line_lengths()
    return labelled(_Parser(source).links())


def _words(text: str) -> list[str]:
    if '"' not in text:
        return text.split()
    return [escaped.replace('\\"', '"') or quoted or bare for escaped, quoted, bare in WORD.findall(text)]


def _section_of(heading: str) -> str:
    return heading.removeprefix("*").lower().partition(":")[0]  # a relation's number may follow a colon


def _relation_name(text: str) -> str:
    """The name is in quotes, or else it is the rest of the line."""
    text = text.strip()
    return _words(text)[0] if text.startswith('"') else text


class _Parser:
    """Reads a file line by line. A line that starts with ``*`` opens a section, which says what its rows mean."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.line = 0
        self.section = ""
        self.heading = ""  # the section's title, as the file spells it
        self.heading_line = 0
        self.interrupted = ""  # the section that may go on below prose, such as a *Description
        self.has_vertices = False
        self.n_nodes = 0
        self.first_side = 0  # the number of nodes on it, in a two-mode network
        self.matrix_cells = 0  # read so far in this section
        self.labels: dict[int, str] = {}
        self.rows: list[tuple[int, int, float]] = []  # the two ends and the weight of each link
        self.mutual: list[bool] = []
        self.directed = False
        self.weights_from: str | None = None
        self.relation = NO_RELATION  # of this section
        self.relations: list[int] = []  # of each link
        self.relation_names: dict[int, str] = {}
        self.unknown_headings: list[str] = []  # of the sections whose text was passed over

    def links(self) -> Links:
        for line, text in enumerate(self.source.text.decode().split("\n"), 1):
            self.line = line
            text = text.lstrip()
            if text.startswith("*"):
                self._close_section()
                self._open_section(text)
            elif text and not text.startswith(COMMENT_SIGNS):
                self._read_row(_words(text))
        self._close_section()
        if not self.rows:
            raise self.source.error("the file has no links")
        if self.unknown_headings:
            titles = ", ".join(f"{heading!r:.40}" for heading in self.unknown_headings[:MOST_LISTED])
            warn(f"{self.source.name}: sections that are not part of the Pajek format are passed over: {titles}")
        return self._collected()

    def _collected(self) -> Links:
        rows = np.array(self.rows)
        links = Links(list(range(1, self.n_nodes + 1)), rows[:, :2].astype(np.int32))
        if self.weights_from:
            links.weights = rows[:, 2]
            links.weights_from = self.weights_from
        if any(self.relations):
            names = {number: self.relation_names.get(number, str(number)) for number in set(self.relations)}
            links.layers = [names[number] for number in self.relations]
        links.directed = self.directed or links.is_asymmetric()
        links.mutual = np.array(self.mutual)
        if self.first_side:
            links.side = (np.arange(self.n_nodes) >= self.first_side).astype(np.uint8)
        if any(self.labels.values()):
            links.attributes = {"label": [self.labels.get(node) for node in range(self.n_nodes)]}
        return links

    def _error(self, cause: str) -> InputError:
        return self.source.error(cause, self.line)

    def _open_section(self, text: str) -> None:
        words = _words(text)
        self.heading = words[0]
        self.heading_line = self.line
        self.matrix_cells = 0
        section = _section_of(self.heading)
        if section == "vertices":
            if self.section in NODE_DATA_SECTIONS:
                return
            self._declare_nodes(*words[1:3])
        if section not in SECTIONS:
            if section not in PROSE_SECTIONS:
                self.interrupted = ""
            elif self.section != PASSED_OVER:
                self.interrupted = self.section
            self.section = PASSED_OVER
            return
        self.section = section
        self.interrupted = ""
        self.relation = NO_RELATION
        if relation := RELATION.match(text):
            self.relation = int(relation["number"])
            if name := _relation_name(relation["name"]):
                self.relation_names[self.relation] = name

    def _close_section(self) -> None:
        height, width = self._matrix_shape()
        if self.section == "matrix" and self.matrix_cells < height * width:
            cause = (
                f"the matrix is truncated: it needs {height:,} rows of {width:,} numbers, "
                f"and has {self.matrix_cells:,} numbers in all"
            )
            raise self.source.error(cause, self.heading_line)

    def _declare_nodes(self, count: str = "", first_side: str = "") -> None:
        if self.has_vertices:
            raise self._error("the file has several networks; save each in a file of its own")
        self.has_vertices = True
        self.n_nodes = self.source.node_count(count, self.line)
        if COUNT.fullmatch(first_side) and int(first_side) < self.n_nodes:
            self.first_side = int(first_side)

    def _read_row(self, words: list[str]) -> None:
        if self.interrupted and self._goes_on(words):
            self.section = self.interrupted
            self.interrupted = ""
        if self.section in PAIR_SECTIONS:
            if words[0][-1:] == ":":
                self._read_pair_with_relation(words)
            else:
                self._read_pair(*words[:3])
        elif self.section == "vertices":
            self._read_vertex(*words[:2])
        elif self.section in LIST_SECTIONS:
            self._read_list(words)
        elif self.section == "matrix":
            self._read_matrix_row(words)
        elif self.section == PASSED_OVER:
            self._pass_over(words)
        elif self.section not in NODE_DATA_SECTIONS:
            raise self._error("a Pajek file needs *Vertices before its data")
        if self.section.startswith("arc"):
            self.directed = True

    def _goes_on(self, words: list[str]) -> bool:
        """Whether a row below some prose belongs to the section above the prose."""
        if self.interrupted == "vertices":
            return words[0] == str(len(self.labels) + 1)
        return self.interrupted in (*PAIR_SECTIONS, *LIST_SECTIONS) and self._may_be_link(words)

    def _pass_over(self, words: list[str]) -> None:
        """A row of an unknown section may be prose. If it may be part of the network, the file is refused."""
        section = _section_of(self.heading)
        is_prose = section in PROSE_SECTIONS
        is_first_row = not is_prose and self.heading not in self.unknown_headings[-1:]
        is_misspelled = is_first_row and difflib.get_close_matches(section, SECTIONS, cutoff=MISSPELLING)
        if is_misspelled or self._may_be_link(words):
            cause = (
                f"{self.heading!r:.40} is not a section of a Pajek file, and line {self.line} may be part of the "
                "network; links belong under *Edges, *Arcs, *Edgeslist, *Arcslist or *Matrix"
            )
            raise self.source.error(cause, self.heading_line)
        if is_first_row:
            self.unknown_headings.append(self.heading)

    def _may_be_link(self, words: list[str]) -> bool:
        """Whether a row starts with two numbers that are small enough to be nodes."""
        ends = words[:2]
        return len(ends) == 2 and all(is_number(end) and as_number(end) <= self.n_nodes for end in ends)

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
        self.relations.append(self.relation)

    def _read_vertex(self, number: str, label: str = "") -> None:
        self.labels[self._node(number)] = html.unescape(label) if "&#" in label else label

    def _read_pair(self, start: str, end: str = "", value: str | None = None) -> None:
        if value is None or NOT_A_WEIGHT.match(value):
            weight = DEFAULT_WEIGHT
        else:
            weight = as_number(value)
            self.weights_from = "the third number of each link"
        self._add_link(self._node(start), self._node(end), weight)

    def _read_pair_with_relation(self, words: list[str]) -> None:
        """A row such as ``3: 1 2`` belongs to relation 3, whatever its section."""
        number = words[0].removesuffix(":")
        if not COUNT.fullmatch(number) or len(words) < 3:
            raise self._error(f"{words[0]!r:.40} is not the number of a relation, followed by a link")
        self._read_pair(*words[1:4])
        self.relations[-1] = int(number)

    def _read_list(self, words: list[str]) -> None:
        for neighbour in words[1:]:
            self._add_link(self._node(words[0]), self._node(neighbour), DEFAULT_WEIGHT)

    def _matrix_shape(self) -> tuple[int, int]:
        """A two-mode matrix has a row for each node of the first side, and a column for each of the second."""
        return self.first_side or self.n_nodes, self.n_nodes - self.first_side

    def _read_matrix_row(self, words: list[str]) -> None:
        """A row may run over several lines. A matrix of only 0 and 1 gives no weights."""
        height, width = self._matrix_shape()
        if self.matrix_cells + len(words) > height * width or not all(map(is_number, words)):
            raise self._error(f"a row of the matrix has {width} numbers, and it has {height} rows")
        for cell, weight in enumerate(map(as_number, words), self.matrix_cells):
            if weight:
                row, column = divmod(cell, width)
                self._add_link(row, self.first_side + column, weight)
                if weight != 1:
                    self.weights_from = "the entries"
        self.matrix_cells += len(words)

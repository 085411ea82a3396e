"""Edge lists: one link a row, with or without a header."""

import logging
import re
from typing import Any

import numpy as np

from mercator.common.journal import note, warn
from mercator.errors import InputError
from mercator.io import table
from mercator.io.networks import header as headers
from mercator.io.networks.header import Columns, is_number
from mercator.io.networks.links import Links
from mercator.io.source import Source
from mercator.io.table import BLANKS, Row
from mercator.kernels.rows import RowError
from mercator.network import MAX_NODES

MOST_TITLE_ROWS = 10
SETTLE = "use --header or --no-header to settle it"


def read_edge_list(source: Source, columns: Any = None, header: bool | None = None, delimiter: Any = None) -> Links:
    """Read the rows. Whatever is not given is worked out from the file."""
    source.check_line_lengths()
    reader = _Reader(source, table.find_delimiter(source, delimiter), headers.parse_columns(columns))
    try:
        links = reader.read(header)
    except _ShortRowError:
        spaced = any(BLANKS in field for row in reader.sample if len(row.fields) > 1 for field in row.fields[:2])
        if delimiter is not None or reader.delimiter != "\t" or spaced or b"\t\t" in source.text:
            raise
        links = _Reader(source, BLANKS, reader.columns).read(header)  # tabs in some rows, spaces in others
    _check_comments(source, links)
    return _two_sides(source, links) if re.match(rb"% *bip\b", source.text) else links


class _ShortRowError(InputError):
    pass


class _Reader:
    def __init__(self, source: Source, delimiter: str, columns: list[Any] | None) -> None:
        self.source, self.delimiter, self.columns = source, delimiter, columns
        self.sample = table.first_rows(source, delimiter)
        if not self.sample:
            raise source.error("the file has no links, only comments or empty rows")

    def read(self, header: bool | None) -> Links:
        self._refuse_matrix()
        place = self._header_place() if header is not False else None
        commented = self._commented_titles()
        if place is None and (not header or headers.usual_columns(commented)):
            ends = self._ends(commented) if self.columns else (0, 1)
            return self._judge_first_row(ends) if header is None else self._links(0, ends)
        place = self._first_full_row() if place is None else place
        titles = self.sample[place].fields
        ends = self._ends(self._above_rows(titles, place))
        links = self._links(place + 1, ends)
        if header or self._is_header(place, ends, links):
            note(f"{self.source.name}: line {self._line(place)} is read as the header", logging.WARNING)
            return links
        return self._links(0, (0, 1) if self.columns is None else ends)

    def _line(self, place: int) -> int:
        return self.source.line_at(self.sample[place].offset)

    def _header_place(self) -> int | None:
        """The first row that has the titles asked for, or the usual ones, with only a title above it."""
        wanted = {str(column).casefold() for column in self.columns or () if not isinstance(column, int)}
        for place, (_, fields) in enumerate(self.sample[:MOST_TITLE_ROWS]):
            unnamed_index = place == 0 and not fields[0] and sum(map(bool, fields)) >= 2
            if wanted <= {field.casefold() for field in fields} if wanted else headers.usual_columns(fields):
                return place
            if unnamed_index and not wanted:
                return place
        return None

    def _first_full_row(self) -> int:
        return next((i for i, row in enumerate(self.sample[:MOST_TITLE_ROWS]) if sum(map(bool, row.fields)) > 1), 0)

    def _commented_titles(self) -> list[str]:
        """The fields of the comment just above the first row; failing that, as many blanks as a row has fields."""
        above = self.source.text[: self.sample[0].offset].rstrip().rpartition(b"\n")[2].lstrip(b"#% ")
        found = table.first_rows(Source("", above + b"\n"), self.delimiter)
        width = max(len(row.fields) for row in self.sample)
        return found[0].fields if found and len(found[0].fields) == width else [""] * width

    def _above_rows(self, titles: list[str], place: int) -> list[str]:
        """The titles, moved along by one if the rows start with their number and the header does not, as R's do."""
        rows = self.sample[place + 1 :]
        counted = all(row.fields[0] == str(i + 1) and len(row.fields) == len(titles) + 1 for i, row in enumerate(rows))
        return ["", *titles] if counted and len(rows) > 2 else titles

    def _ends(self, titles: list[str]) -> Columns:
        if self.columns is None:
            return headers.usual_columns(titles) or ((1, 2) if len(titles) > 2 and not titles[0] else (0, 1))
        try:
            return headers.locate(self.columns, titles if any(titles) else self.sample[-1].fields)
        except InputError as error:
            raise self.source.error(str(error), self._line(0)) from None

    def _is_header(self, place: int, ends: Columns, links: Links) -> bool:
        """Whether a row with the usual titles is the header, and not a link between nodes with such names."""
        fields, names = self.sample[place].fields, set(links.names)
        if self._titles_numbers(place) or not fields[0] or any(isinstance(item, str) for item in self.columns or ()):
            return True
        titles = [fields[end] for end in ends if end < len(fields)]
        if all(map(headers.is_numbered, titles)):
            stem = titles[0].rstrip("12abAB")
            return not any(name.startswith(stem) for name in names)
        recurring = names & {*titles, *(row.fields[0] for row in self.sample[:place] if len(row.fields) > 1)}
        if recurring and not _only_together(links, titles):
            self._doubt(place, f"looks like a header, but {min(recurring)!r} is also a node, so it is read as a link")
            return False
        return True

    def _judge_first_row(self, ends: Columns) -> Links:
        """Read a file whose header, if it has one, has unusual titles."""
        place = self._first_full_row()
        titles = [field for end, field in enumerate(self.sample[place].fields) if end in ends]
        if len(self.sample) < place + 3 or any(map(is_number, titles)):
            return self._counts_checked(self._links(0, ends))
        if self._titles_numbers(place):
            links = self._links(place + 1, ends)
            if set(titles).isdisjoint(links.names):
                self._doubt(place, "has words above numbers, so it is read as a header")
                return links
        links = self._links(0, ends)
        if _only_together(links, titles):
            self._doubt(0, "is read as a link, but its names occur nowhere else, so it may be a header")
        return links

    def _titles_numbers(self, place: int) -> bool:
        """Whether some column has a word in this row and only numbers below it."""
        below = [row.fields for row in self.sample[place + 1 :]]
        return bool(below) and any(
            title and not is_number(title) and all(i < len(row) and is_number(row[i]) for row in below)
            for i, title in enumerate(self.sample[place].fields)
        )

    def _counts_checked(self, links: Links) -> Links:
        rows, nodes = len(links.pairs) - 1, len(links.names)
        if rows > 10 and self.sample[0].fields in ([str(nodes - spare), str(rows)] for spare in (1, 2)):
            self._doubt(0, "is read as a link, but may be a header that counts the nodes and links")
        return links

    def _doubt(self, place: int, what: str) -> None:
        shown = ", ".join(self.sample[place].fields)[:60]
        warn(f"{self.source.name}, line {self._line(place)}: the row {shown!r} {what}; {SETTLE}")

    def _refuse_matrix(self) -> None:
        rows = [row.fields for row in self.sample]
        square = len(rows[0]) > 3 and len(rows) == min(len(rows[0]), table.SAMPLE_ROWS) and self.columns is None
        if square and all(is_number(cell) and float(cell.replace(",", ".")) in (0, 1) for row in rows for cell in row):
            raise self.source.error("this is an adjacency matrix, not an edge list; pass it to embed() as an array")

    def _links(self, first: int, ends: Columns) -> Links:
        start = self.sample[first].offset if first < len(self.sample) else len(self.source.text)
        try:
            names, pairs, weighted = table.scanner(self.source, self.delimiter, start).read_pairs(*ends, MAX_NODES)
        except RowError as error:
            raise self._row_error(Row(error.args[0], []), error.args[1], ends) from None
        return Links(names, pairs, bool(re.match(rb"% *asym\b", self.source.text)), weighted)

    def _row_error(self, row: Row, kind: str, ends: Columns) -> InputError:
        line = self.source.line_at(row.offset)
        if kind == "quote":
            return self.source.error("a quoted name is never closed", line)
        shown = self.source.text[row.offset : row.offset + 60].partition(b"\n")[0].decode(errors="ignore")
        cause = f"a link needs a name in both column {ends[0] + 1} and column {ends[1] + 1}, and this row is {shown!r}"
        if row.offset == self.sample[0].offset:
            cause += "; for a title, start it with # or use --header; otherwise see --delimiter and --columns"
        return _ShortRowError(str(self.source.error(cause, line)))


def _only_together(links: Links, titles: list[str]) -> bool:
    """Whether these names are linked to each other and to nothing else."""
    if not all(title in links.names for title in titles):
        return False
    inside = np.isin(links.pairs, [links.names.index(title) for title in titles])
    return bool(np.all(inside[:, 0] == inside[:, 1]))


def _check_comments(source: Source, links: Links) -> None:
    for mark in "#%":
        in_names = mark.encode() in source.text and any(name[0] == mark for name in links.names)
        if in_names and (found := re.search(rb"(?m)^%b\w" % mark.encode(), source.text)):
            where = f"{source.name}, line {source.line_at(found.start())}"
            warn(f"{where}: rows that start with {mark} are comments, but names start so too; quote such names")


def _two_sides(source: Source, links: Links) -> Links:
    """KONECT numbers each side of a bipartite network from 1."""
    used, pairs = np.unique(links.pairs * 2 + [0, 1], return_inverse=True)
    if len(used) == len(links.names):
        return links
    warn(f"{source.name}: the file is marked bipartite, so names in its two columns get the prefixes L and R")
    names = ["LR"[key % 2] + links.names[key // 2] for key in used.tolist()]
    return Links(names, pairs.reshape(-1, 2), weighted=links.weighted)

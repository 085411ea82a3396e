"""Edge lists: one link a row, with or without a header."""

import dataclasses
import logging
import re

import numpy as np

from mercator.common.journal import note, warn
from mercator.errors import InputError
from mercator.io import table
from mercator.io.networks import columns as by_content
from mercator.io.networks import header as headers
from mercator.io.networks.header import Columns
from mercator.io.networks.links import Links
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.io.table import BLANKS, Row, is_number
from mercator.kernels.rows import MISSING, RowError
from mercator.network import MAX_NODES

MOST_TITLE_ROWS = 10
SETTLE = "use `header=True` or `header=False` to settle it"


def read_edge_list(source: Source, options: Options) -> Links:
    """Read the rows. Whatever is not given is worked out from the file."""
    source.check_line_lengths()
    delimiter = table.find_delimiter(source, options.delimiter)
    source = _with_marked_names(source, delimiter)
    reader = _Reader(source, delimiter, options)
    try:
        links = reader.read()
    except _ShortRowError:
        spaced = any(BLANKS in field for row in reader.sample if len(row.fields) > 1 for field in row.fields[:2])
        if options.delimiter is not None or reader.delimiter != "\t" or spaced or b"\t\t" in source.text:
            raise
        links = _Reader(source, BLANKS, options).read()  # tabs in some rows, spaces in others
    _check_comments(source, delimiter, links)
    if "-" in links.names:
        warn(f"{source.name}: a node is called '-', which may stand for many whose name is missing; see `columns=`")
    return links.by_columns() if options.kind.sided or re.match(rb"% *bip\b", source.text) else links


class _ShortRowError(InputError):
    pass


class _Reader:
    def __init__(self, source: Source, delimiter: str, options: Options) -> None:
        self.source, self.delimiter, self.options, self.columns = source, delimiter, options, options.columns
        self.sample = table.first_rows(source, delimiter)
        if not self.sample:
            raise source.error("the file has no links, only comments or empty rows")
        self.first, self.titles = 0, self._commented_titles()  # of the links that were read last

    def read(self) -> Links:
        header, commented = self.options.header, self._commented_titles()
        place = self._header_place() if header is not False else None
        if place is None and (not header or headers.usual_columns(commented)):
            if self.columns or (header is not False and headers.usual_columns(commented)):
                return self._links(0, self._ends(commented))
            return self._checked(self._judge_first_row((0, 1)) if header is None else self._links(0, (0, 1)))
        place = self._first_full_row() if place is None else place
        titles = self._above_rows(self.sample[place].fields, place)
        ends = self._ends(titles)
        links = self._links(place + 1, ends, titles)
        if header or self._is_header(place, ends, links):
            note(f"{self.source.name}: line {self._line(place)} is read as the header", logging.WARNING)
            if self.columns or headers.usual_columns(titles):
                return links
            return (
                self._checked(links) if ends == (0, 1) else by_content.checked(self.source.name, links, len(titles) - 1)
            )
        return self._links(0, (0, 1) if self.columns is None else ends)

    def _checked(self, links: Links) -> Links:
        """The links of the first two columns were taken for want of titles. See whether the content agrees."""
        first, titles, rows = self.first, self.titles, [row.fields for row in self.sample[self.first :]]
        if self.delimiter == BLANKS and self.options.delimiter is None:
            by_content.check_blanks_in_names(self.source.name, rows)
        return by_content.best_columns(
            self.source.name, links, rows, titles[0], lambda ends: self._links(first, ends, titles), self.options.kind
        )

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
        found = table.commented_titles(self.source, self.delimiter, self.sample[0])
        width = max(len(row.fields) for row in self.sample)
        return found if len(found) == width else [""] * width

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
            links = self._links(place + 1, ends, self.sample[place].fields)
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

    def _links(self, first: int, ends: Columns, titles: list[str] | None = None) -> Links:
        self.first, self.titles = first, titles or self._commented_titles()
        start = self.sample[first].offset if first < len(self.sample) else len(self.source.text)
        scanner = table.scanner(self.source, self.delimiter, start)
        try:
            names, pairs, weights, with_data = scanner.read_pairs(*ends, self._weight_column(ends), MAX_NODES)
        except RowError as error:
            raise self._row_error(Row(error.args[0], []), error.args[1], ends) from None
        directed, mutual = (bool(re.match(rb"% *" + mark, self.source.text)) for mark in (rb"asym\b", rb"sym\b"))
        return Links(names, pairs, directed, weights, with_data, mutual=mutual)

    def _weight_column(self, ends: Columns) -> int | None:
        rows = [row.fields for row in self.sample[self.first :]]
        if any(field.endswith("'weight':") for row in rows for field in row):
            return -1
        cells = [
            [
                cell
                for row in rows[1:] or rows
                for cell in row[column : column + 1]
                if cell and cell.casefold() not in MISSING
            ]
            for column in range(len(self.titles))
        ]
        numeric = [column for column, found in enumerate(cells) if found and all(map(is_number, found))]
        try:
            return headers.weight_column(self.titles, numeric, ends, self.options.weights)
        except InputError as error:
            raise self.source.error(str(error)) from None

    def _row_error(self, row: Row, kind: str, ends: Columns) -> InputError:
        line = self.source.line_at(row.offset)
        if kind == "quote":
            return self.source.error("a quoted name is never closed", line)
        shown = self.source.text[row.offset : row.offset + 60].partition(b"\n")[0].decode(errors="ignore")
        cause = f"a link needs a name in both column {ends[0] + 1} and column {ends[1] + 1}, and this row is {shown!r}"
        if row.offset == self.sample[0].offset:
            cause += (
                "; for a title, start it with # or use `header=True`; otherwise see `delimiter=`, "
                "`columns=` and `format=`"
            )
        return _ShortRowError(str(self.source.error(cause, line)))


def _only_together(links: Links, titles: list[str]) -> bool:
    """Whether these names are linked to each other and to nothing else."""
    if not all(title in links.names for title in titles):
        return False
    inside = np.isin(links.pairs, [links.names.index(title) for title in titles])
    return bool(np.all(inside[:, 0] == inside[:, 1]))


def _with_marked_names(source: Source, delimiter: str) -> Source:
    """Quote each name that starts a row with a percent-encoded letter, so that the row is no comment."""
    name = rb"(?m)^%%(?:[C-F][0-9A-F]%%|[2-7][0-9A-F](?=\S*[A-Za-z]))[^\s\"%b]*" % re.escape(delimiter.encode())
    return dataclasses.replace(source, text=re.sub(name, rb'"\g<0>"', source.text)) if b"%" in source.text else source


def _check_comments(source: Source, delimiter: str, links: Links) -> None:
    """Say so if a comment may be a link: names start with its mark too, or it is a word and then a node."""
    for mark in (mark for mark in "#%" if mark.encode() in source.text):
        names, gap = set(links.names), re.escape(delimiter.encode())
        in_names = any(name[0] == mark for name in names)
        for found in re.finditer(
            rb"(?m)^%b(\w[^\s%b]*)[ \t%b]*([^\s%b]*)" % (mark.encode(), gap, gap, gap), source.text
        ):
            first, second = found[1].decode(), found[2].decode()
            if in_names or (mark == "%" and second in names and first not in names and not first.isdecimal()):
                where = f"{source.name}, line {source.line_at(found.start())}"
                warn(f"{where}: rows that start with {mark} are comments, but this may be a name; quote such names")
                break

"""A sample of a delimited text, and the delimiter that it calls for."""

import dataclasses
import itertools
import re
from collections.abc import Iterator
from functools import cached_property

from mercator.errors import InputError
from mercator.io import table
from mercator.io.source import MAX_LINE, Source
from mercator.io.table import BLANKS, DELIMITERS, Row

DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": BLANKS, "comma": ",", "semicolon": ";"}
ROWS_ACROSS = 1500
GOLDEN_RATIO = 0.6180339887  # its multiples are spread evenly, and follow no period that a file might have
# Lines of Markdown round a table or within it: a fence, and the rule under the titles.
MARKDOWN = re.compile(rb"(?m)^ *(```\w*|\|[-:| ]+\|) *$")
NO_BREAK_SPACE = re.compile("[\xa0\u202f]")


class Sample:
    """A text with its delimiter, its first rows, and on demand rows from across all of it."""

    def __init__(self, source: Source, delimiter: str, head: list[Row] | None = None) -> None:
        self.source, self.delimiter = source, delimiter
        self.head = table.first_rows(source, delimiter) if head is None else head

    def across(self, start: int) -> list[list[str]]:
        """Rows from the byte `start` to the end, since a sorted column is constant at the top."""
        first = [row.offset for row in self.head if row.offset >= start]
        size, bytes_per_row = len(self.source.text) - start, (first[-1] - start + 1) / len(first)
        if size < 2 * ROWS_ACROSS * bytes_per_row:
            whole = table.rows(self.source, self.delimiter, start)
            return [row.fields for row in itertools.islice(whole, 4 * ROWS_ACROSS)]
        scanner = table.scanner(self.source, self.delimiter)
        shares = ((step + step * GOLDEN_RATIO % 1) / ROWS_ACROSS for step in range(ROWS_ACROSS))
        rows = (scanner.read_row_after(start + int(share * size)) for share in shares)
        return list(dict(filter(None, rows)).values())  # each once

    def count_rows(self, start: int) -> int:
        return table.scanner(self.source, self.delimiter, start).count_rows()

    @cached_property
    def filled_rows(self) -> list[list[str]]:
        """Every row of the text, without its empty cells."""
        return [cells for row in table.rows(self.source, self.delimiter) if (cells := list(filter(None, row.fields)))]

    def line(self, place: int) -> int:
        """The number of the line of one of the first rows."""
        return self.source.line_at(self.head[place].offset)


def sample_of(source: Source, delimiter: str | None) -> Sample:
    """The text, split by the delimiter that the user gave, that it declares, or that best splits its first rows."""
    if re.match(rb"\s*(```|\|)", source.text):
        source = dataclasses.replace(source, text=MARKDOWN.sub(b"", source.text))
    hint = table.EXCEL_HINT.match(source.text)
    if delimiter == "::":
        return Sample(dataclasses.replace(source, text=source.text.replace(b"::", b"\t")), "\t")
    if delimiter is not None:
        sample = Sample(source, _checked(delimiter))
    else:
        sample = Sample(source, hint[1].decode()) if hint else _best_split(source)
    if sample.delimiter != BLANKS:
        return sample
    if delimiter is None and sample.head and all("::" in row.fields[0] and len(row.fields) == 1 for row in sample.head):
        return sample_of(source, "::")
    return _split_at_no_break_spaces(sample)


def _checked(delimiter: object) -> str:
    mark = DELIMITER_NAMES.get(delimiter, delimiter) if isinstance(delimiter, str) else ""
    if not re.fullmatch(r'[^\w"\n\r#%]', mark) or not mark.isascii():
        raise InputError(f"delimiter must be tab, space, :: or one punctuation mark, not {delimiter!r}")
    return mark


def _best_split(source: Source) -> Sample:
    """A mark splits at least half of the rows. The right one leaves most names that occur in two columns."""
    start = source.text[: 8 * MAX_LINE]
    splits = {}
    for mark in (mark for mark in DELIMITERS if mark.encode() in start):
        sample = Sample(source, mark)
        rows = [row.fields for row in sample.head if len(row.fields) - row.fields.count("") >= 2]
        if rows and len(rows) >= len(sample.head) / 2:
            splits[sample] = _reused_names(rows), len(rows)
    if splits and b" " not in start and b"\t" not in start:
        return max(splits, key=splits.__getitem__)
    by_blanks = Sample(source, BLANKS)
    best = max(splits, key=splits.__getitem__, default=None)
    return by_blanks if best is None or _blanks_fit_better(by_blanks, best.delimiter, splits[best][0]) else best


def _blanks_fit_better(by_blanks: Sample, mark: str, reused_by_mark: int) -> bool:
    """Whether blanks part the names, and the mark belongs to what follows them: a note, a list or a decimal."""
    rows = [row.fields for row in by_blanks.head[1:] or by_blanks.head]
    reused, names = _reused_names(rows), {name for row in rows for name in row[:2]}
    widths = {len(list(before_dict(row))) for row in rows}
    is_even = len(widths) == 1 and min(widths) >= 2
    mark_comes_later = mark != "\t" and all(len(row) > 1 and mark not in row[0] + row[1] for row in rows)
    nothing_speaks_for_mark = mark_comes_later and not reused_by_mark and by_blanks.source.suffix != ".csv"
    if is_even and (reused > reused_by_mark or nothing_speaks_for_mark):
        return True
    if not mark_comes_later or any(row[2].startswith(mark) for row in rows if len(row) > 2):
        return False
    return reused >= reused_by_mark and (reused > len(names) / 5 or "".join(names).isdecimal())


def before_dict(row: list[str]) -> Iterator[str]:
    """The words of a row, up to the dict of data that networkx writes."""
    return itertools.takewhile(lambda word: not word.startswith("{"), row)


def _reused_names(rows: list[list[str]]) -> int:
    """How many names occur in both of the first two columns."""
    return len({row[0] for row in rows} & {row[1] for row in rows if len(row) > 1})


def _split_at_no_break_spaces(sample: Sample) -> Sample:
    """Text that was copied from a page has these between its fields, if the rows that hold them are short."""
    if sample.source.text.isascii() or not NO_BREAK_SPACE.search(text := sample.source.text.decode()):
        return sample
    lines = [line for line in text.split("\n") if line.strip() and line.lstrip()[0] not in table.COMMENT_MARKS]
    plain = [len(line.split()) for line in lines if not NO_BREAK_SPACE.search(line)]
    marked = [len(re.split("[ \t]+", line.strip())) for line in lines if NO_BREAK_SPACE.search(line.strip())]
    if not marked or min(marked) >= max(min(plain, default=2), 2):
        return sample
    return Sample(dataclasses.replace(sample.source, text=NO_BREAK_SPACE.sub(" ", text).encode()), BLANKS)

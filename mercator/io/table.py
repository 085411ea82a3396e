"""Delimited text: its rows, and the numbers in its cells."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from mercator.io.source import MAX_LINE, Source
from mercator.kernels import rows as row_kernels

BLANKS = " "  # any run of spaces and tabs
DELIMITERS = ("\t", ";", ",", "|")  # on a tie, the earlier wins
COMMENT_MARKS = "#%"
SAMPLE_ROWS = 1000
SAMPLE_BYTES = 1 << 18
EXCEL_HINT = re.compile(rb'"?sep=([^\w\n"#%\x80-\xff])"?[^\w\n]*\n')  # a first line that names the delimiter
NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
GAPS = {"", *row_kernels.MISSING}  # in lower case, what stands for no value


class Row(NamedTuple):
    """The fields of one row, and the byte at which it starts."""

    offset: int
    fields: list[str]


def scanner(
    source: Source, delimiter: str, start: int = 0, decimal: str | None = None, comments: str = COMMENT_MARKS
) -> row_kernels.Table:
    """The kernel that reads rows from byte `start` on. If `decimal` is "." or ",", the other groups digits."""
    hint = EXCEL_HINT.match(source.text)
    start = max(start, hint.end() if hint else 0)
    thousands = {None: b"", ".": b",", ",": b"."}[decimal]
    return row_kernels.Table(
        source.text, delimiter.strip(BLANKS).encode(), start, MAX_LINE, comments.encode(), thousands
    )


def rows(source: Source, delimiter: str, start: int = 0) -> Iterator[Row]:
    """Every row that is neither empty nor a comment."""
    return itertools.starmap(Row, iter(scanner(source, delimiter, start).read_row, None))


def first_rows(source: Source, delimiter: str) -> list[Row]:
    """Enough rows to judge the layout by."""
    sample: list[Row] = []
    for row in itertools.islice(rows(source, delimiter), SAMPLE_ROWS):
        if len(sample) > 3 and row.offset > sample[0].offset + SAMPLE_BYTES:
            break
        if any(row.fields):
            sample.append(row)
    return sample


def commented_titles(source: Source, delimiter: str, first_row: Row) -> list[str]:
    """The fields of the comment just above the first row."""
    above = source.text[: first_row.offset].rstrip().rpartition(b"\n")[2].lstrip(b"#% ")
    comment = first_rows(Source("", above + b"\n"), delimiter)
    return comment[0].fields if comment else []


def is_number(field: str) -> bool:
    """Whether a cell holds a number, with a decimal point or comma."""
    return NUMBER.fullmatch(field) is not None


def as_number(value: object) -> float:
    """A number, or the text of one; NaN for anything else."""
    try:
        return float(value.replace(",", ".") if isinstance(value, str) else value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return math.nan

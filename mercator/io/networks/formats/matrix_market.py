"""Matrix Market files, through SciPy."""

import dataclasses
import io
import re
from typing import Any

from mercator.errors import InputError
from mercator.io import table
from mercator.io.networks.links import Links
from mercator.io.networks.matrix import TWO_SIDES, from_matrix
from mercator.io.networks.options import Options
from mercator.io.source import COUNT, Source

BANNER = re.compile(rb"(?i)\s*%+ ?matrixmarket(?P<qualifiers>[^\n]*)")  # the first line, however it is spelled
BLANK_LINES = re.compile(rb"\n\s*(?=\n)")
COMMENTED_SIZE = re.compile(rb"(?m)^%+[ \t]*([0-9]{1,30})[ \t]+([0-9]{1,30})[ \t]+([0-9]{1,30})[ \t]*$")
NO_BREAK_SPACE = "\xa0".encode()
CELLS_PER_ENTRY = 3  # a dense matrix lists at least a third of its cells, even as a triangle with no diagonal


def read_matrix_market(source: Source, options: Options) -> Links:
    source.check_line_lengths()
    source = dataclasses.replace(source, text=source.text.replace(NO_BREAK_SPACE, b" "))
    banner = BANNER.match(source.text)
    first_row = next(table.rows(source, table.BLANKS), None)
    if not banner or not first_row:
        raise source.error("a Matrix Market file needs its %%MatrixMarket line and then its size; see `format=`", 1)
    line = source.line_at(first_row.offset)
    body = BLANK_LINES.sub(b"", source.text[first_row.offset :])
    size = first_row.fields
    if b"coordinate" in banner["qualifiers"].lower():
        if commented := _size_in_comment(source, first_row, body):
            size = commented
            body = " ".join(size).encode() + b"\n" + body
            line -= 1
        elif len(size) < 3:
            raise source.error("the size is missing: the numbers of rows, columns and entries come first", line)

    rows, columns, entries, *_ = *size, "", "", ""
    height = source.node_count(rows, line)
    width = source.node_count(columns, line)
    if height != width and not options.kind.sided:
        raise source.error(f"an adjacency matrix is square, and this is {rows} by {columns}; {TWO_SIDES}", line)

    fewest_entries = int(entries) if COUNT.fullmatch(entries) else height * width // CELLS_PER_ENTRY
    if fewest_entries > body.count(b"\n"):
        raise source.error(f"the file is truncated: it has fewer entries than its size, {' '.join(size)}, says", line)
    matrix = _parsed(source, _standard_head(banner["qualifiers"], line) + body)
    try:
        return from_matrix(matrix, options.kind, _names(height), _names(width))
    except InputError as error:
        raise source.error(str(error)) from None


def _size_in_comment(source: Source, first_row: table.Row, body: bytes) -> list[str] | None:
    """The size, if a comment has it and the first row does not. The true size counts the rows below it."""
    comments = COMMENTED_SIZE.findall(source.text, 0, first_row.offset)
    if not comments:
        return None
    size = [number.decode() for number in comments[-1]]
    n_rows = body.count(b"\n")
    row_fits = first_row.fields == size or first_row.fields == [*size[:2], str(n_rows - 1)]
    return size if int(size[2]) == n_rows and not row_fits else None


def _standard_head(qualifiers: bytes, size_line: int) -> bytes:
    """The banner as SciPy wants it, and as many comments as keep the line numbers in SciPy's errors true."""
    return b"%%MatrixMarket " + b" ".join(qualifiers.lower().split()) + b"\n" + b"%\n" * (size_line - 2)


def _parsed(source: Source, text: bytes) -> Any:
    from scipy.io import mmread

    try:
        return mmread(io.BytesIO(text))
    except (ValueError, OverflowError, RuntimeError, IndexError) as error:
        raise source.error(f"not valid Matrix Market: {error}") from None


def _names(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]

"""Matrix Market files, through SciPy."""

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
CELLS_PER_ENTRY = 3  # a dense matrix lists at least a third of its cells, even as a triangle with no diagonal


def read_matrix_market(source: Source, options: Options) -> Links:
    source.check_line_lengths()
    banner = BANNER.match(source.text)
    size_row = next(table.rows(source, table.BLANKS), None)
    if not banner or not size_row:
        raise source.error("a Matrix Market file needs its %%MatrixMarket line and then its size; see `format=`", 1)
    line = source.line_at(size_row.offset)
    rows, columns, entries, *_ = *size_row.fields, "", "", ""
    height = source.node_count(rows, line)
    width = source.node_count(columns, line)
    if height != width and not options.kind.sided:
        raise source.error(f"an adjacency matrix is square, and this is {rows} by {columns}; {TWO_SIDES}", line)

    body = BLANK_LINES.sub(b"", source.text[size_row.offset :])
    fewest_entries = int(entries) if COUNT.fullmatch(entries) else height * width // CELLS_PER_ENTRY
    if fewest_entries > body.count(b"\n"):
        size = " ".join(size_row.fields)
        raise source.error(f"the file is truncated: it has fewer entries than its size, {size}, says", line)
    matrix = _parsed(source, _standard_head(banner["qualifiers"], line) + body)
    try:
        return from_matrix(matrix, options.kind, _names(height), _names(width))
    except InputError as error:
        raise source.error(str(error)) from None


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

"""CSV that is safe to open in a spreadsheet, and a map as such a table."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from mercator.embedding import Embedding
from mercator.io.maps.exported_columns import Columns, coordinate_columns, retitled
from mercator.io.tokens import distinct_texts

# The start of text that a spreadsheet would run. Apostrophes before it count, so that escaping can be undone.
FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r\n])")
SPECIAL_STARTS = ("#", "%", "(")  # unquoted, these start a comment or a tuple


def lines(embedding: Embedding, attributes: Columns) -> Iterator[str]:
    """A row for each node: its name, its coordinates and its attributes."""
    columns = {"name": _name_cells(embedding.names)} | coordinate_columns(embedding)
    columns |= retitled(attributes, reserved=columns)
    return csv_lines([list(columns), *zip(*columns.values(), strict=True)])


def _name_cells(names: list[Any]) -> list[int | str]:
    """Integers stay numbers, so that a negative one gets no apostrophe."""
    texts = distinct_texts(names)
    return [name if type(name) is int and str(name) == text else text for name, text in zip(names, texts, strict=True)]


def csv_lines(rows: Iterable[Iterable[Any]], delimiter: str = ",") -> Iterator[str]:
    """CSV in which text that a spreadsheet would run as a formula starts with an apostrophe."""
    line = io.StringIO()
    plain_writer = csv.writer(line, delimiter=delimiter)
    quoting_writer = csv.writer(line, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
    for row in map(list, rows):
        writer = quoting_writer if any(map(_needs_quotes, row)) else plain_writer
        writer.writerow(map(_escaped, row))
        yield line.getvalue().removesuffix("\r\n") + "\n"
        line.seek(0)
        line.truncate()


def _needs_quotes(cell: Any) -> bool:
    """Whether our own reader would misread a cell that the csv module leaves bare."""
    return isinstance(cell, str) and (cell != cell.strip() or cell.startswith(SPECIAL_STARTS))


def _escaped(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell


def unescaped(cell: str) -> str:
    """The text that `csv_lines` was given."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell[1:]) else cell

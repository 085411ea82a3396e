"""Text that would be a matrix but for a fault, and so must not be read as an edge list."""

import numpy as np

from mercator.io import table
from mercator.io.networks import header
from mercator.io.networks.formats.text_matrix import MOST_TITLE_ROWS
from mercator.io.networks.matrix import AMBIGUOUS_SIZE, is_incidence
from mercator.io.source import Source
from mercator.io.table import Row, are_values, mostly_values
from mercator.model.kinds import Kind


def refuse_faulty_matrix(source: Source, sample: list[Row], kind: Kind) -> None:
    """A table of numbers in the shape of a matrix is no edge list, even if a fault keeps it from being a matrix."""
    if not mostly_values([cell for row in sample[1:20] for cell in row.fields[:20]] or ["?"]) or any(
        header.usual_columns(row.fields) for row in sample[:MOST_TITLE_ROWS]
    ):
        return
    width = max(len(row.fields) for row in sample)
    square = width > AMBIGUOUS_SIZE + 2 and abs(source.text.count(b"\n", sample[0].offset) - width) <= 3
    if not square and not (kind.sided and _resembles_incidence(sample[1:])):
        return
    body = sample if are_values(sample[0].fields[-1:]) else sample[1:]
    cells = ((row, cell) for row in body for cell in row.fields[row is not sample[0] :])
    faults = ((row, cell) for row, cell in cells if cell.casefold() == "inf" or not are_values([cell]))
    row, cell = next(faults, (sample[0], None))
    cause = "its rows and columns do not match" if cell is None else f"it has {cell!r:.40} where a number belongs"
    raise source.error(
        f"this looks like a matrix, but {cause}; if it is an edge list, give `columns=`", source.line_at(row.offset)
    )


def _resembles_incidence(body: list[Row]) -> bool:
    """Whether the rows would be a bipartite network's matrix, if each cell that is no number held zero."""
    left, width = not are_values([row.fields[0] for row in body]), min(len(row.fields) for row in body)
    if width <= left or not mostly_values([row.fields[left] for row in body]):
        return False
    numbers = [[table.as_number(cell) for cell in row.fields[left:width]] for row in body]
    return is_incidence(np.nan_to_num(numbers, posinf=0))

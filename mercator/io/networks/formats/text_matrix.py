"""Matrices as text: with or without labels on either edge, full or one triangle."""

import itertools
from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.common.types import Ints
from mercator.errors import InputError
from mercator.io import table
from mercator.io.networks import header
from mercator.io.networks.links import Links
from mercator.io.networks.matrix import AMBIGUOUS_SIZE, from_matrix, is_incidence, is_plausible, labels_overlap
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.io.table import Row, are_values, is_number, mostly_values
from mercator.kernels.rows import RowError
from mercator.model.kinds import BIPARTITE, Kind

MOST_TITLE_ROWS = 5
TOTALS = ("total", "totals", "sum", "all", "grand total")


def read_matrix(source: Source, options: Options) -> Links:
    """A file that is said to be a matrix."""
    for delimiter in dict.fromkeys([table.find_delimiter(source, options.delimiter), table.BLANKS]):
        if links := as_matrix(source, delimiter, table.first_rows(source, delimiter), options.kind, insist=True):
            return links
    raise source.error("this is not an adjacency matrix: a square or a triangle of numbers, perhaps with labels")


def as_matrix(source: Source, delimiter: str, sample: list[Row], kind: Kind, insist: bool = False) -> Links | None:
    """The links, if the whole table has the shape of a matrix."""
    sample = _below_title(sample)
    if len(sample) < 2 or not all(are_values(row.fields[1:]) for row in sample[1:4]):
        return None
    links = _as_square_or_labelled(source, delimiter, sample, kind, insist)
    return links or (_as_rectangle(source, delimiter, sample, insist) if kind.sided else None)


def _as_rectangle(source: Source, delimiter: str, sample: list[Row], insist: bool) -> Links | None:
    """The matrix of a bipartite network, which may lack the labels of either edge."""
    from scipy.sparse import csr_array

    if not any(row.fields[-1] for row in sample):  # each row ends with a separator
        sample = [Row(row.offset, row.fields[:-1]) for row in sample]
    first, left = sample[0].fields, not are_values([row.fields[0] for row in sample[1:]])
    above = not first[0] or not are_values(first[left:]) or len(first) < len(sample[1].fields)
    left, width = left or not first[0], len(sample[1].fields)
    if width - left < 2 or header.usual_columns(first) or any(len(row.fields) != width for row in sample[1:]):
        return None
    try:
        rows, widths, cells = table.scanner(source, delimiter, sample[above].offset).read_numbers(left)
    except RowError:
        return None
    if widths.max() > width - left:
        return None
    if not is_incidence(matrix := csr_array(cells, (len(widths), width - left))) and not insist:
        return None
    return _named(source, matrix, BIPARTITE, rows if left else None, first[left - width :] if above else None)


def _as_square_or_labelled(source: Source, delimiter: str, sample: list[Row], kind: Kind, insist: bool) -> Links | None:
    first, ragged = _filled(sample[0].fields), len(_filled(sample[-1].fields)) != len(_filled(sample[1].fields))
    if not ragged and len(sample) > 2 * len(first) + 2 and not _has_corner(first, sample) and not insist:
        return None  # far longer than it is wide
    words_above = not are_values(first[1:]) or (not are_values(first[:1]) and are_values(sample[1].fields[:1]))
    words_left = not are_values([row.fields[0] for row in sample[1:]])
    numbered_above = len(set(first)) == len(first) and "".join(first[1:]).isdecimal()
    for above, left in itertools.product((True, False), repeat=2):
        if words_above <= above <= (words_above or numbered_above) and words_left <= left:
            body = sample[above:]
            if left and (
                len({row.fields[0] for row in body}) < len(body)
                or not (words_left or all(row.fields[0].isdecimal() for row in body))
            ):
                continue
            cornered = above and left and not words_above and len(first) == len(sample[1].fields)
            if cornered and is_number(first[0]) and not _counts_up(first[1:]):
                continue  # that number belongs to the matrix
            if links := _with_layout(source, delimiter, first if above else None, left, body, kind, insist):
                return links
    return None


def _counts_up(cells: list[str]) -> bool:
    return len(cells) > AMBIGUOUS_SIZE and cells == [str(i + 1) for i in range(len(cells))]


def _filled(fields: list[str]) -> list[str]:
    return fields[: max(i for i, field in enumerate(fields) if field) + 1]


def _below_title(sample: list[Row]) -> list[Row]:
    """A title is a row of words that is far narrower than the next, or that is followed by the labels."""
    for place, (row, following) in enumerate(itertools.pairwise(sample[:MOST_TITLE_ROWS])):
        alone = len(_filled(row.fields)) == 1 and len(_filled(following.fields)) != 2
        if are_values(row.fields) or (not alone and _has_numbers(following)):
            return sample[place:]
    return sample


def _has_numbers(row: Row) -> bool:
    """Whether a row belongs to the body of a matrix, even if one of its cells is faulty."""
    cells = row.fields[1:200]
    return are_values(cells) or (len(cells) > 2 and mostly_values([cell for cell in cells if cell]))


def _has_corner(first: list[str], sample: list[Row]) -> bool:
    """Whether the first row labels the columns of a table whose rows are labelled too."""
    labels = [row.fields[0] for row in sample[1:]]
    incidence = not first[0] and len(first) > AMBIGUOUS_SIZE and not "".join(labels).isdecimal()
    return header.usual_columns(first) is None and (incidence or labels_overlap(labels, first))


def _with_layout(
    source: Source, delimiter: str, top: list[str] | None, left: bool, body: list[Row], kind: Kind, insist: bool
) -> Links | None:
    from scipy.sparse import csr_array

    labelled = top is not None and left and (_has_corner(top, [body[0], *body]) or insist)
    width = max(len(_filled(row.fields)) for row in body) - left
    if width < 2 or (not labelled and len(body) > width + 1 and width == len(_filled(body[0].fields)) - left):
        return None
    try:
        rows, widths, (values, columns, ends) = table.scanner(source, delimiter, body[0].offset).read_numbers(left)
    except RowError as error:
        if width > AMBIGUOUS_SIZE and (labelled or source.text.count(b"\n", body[0].offset) == width):
            raise source.error(
                f"the matrix has {error.args[1]!r:.40} where a number belongs", source.line_at(error.args[0])
            ) from None
        return None
    n = len(widths)
    if (
        top is None
        and len(titles := table.commented_titles(source, delimiter, body[0])) == n == len(set(titles))
        and not left
    ):
        top = titles if body[0].offset and source.text.count(b"\n", 0, body[0].offset) == 1 else None
    elif (
        top is not None
        and left
        and (not top[0] or len(top) > (int(widths.max()) if labelled and len(top) != n + 1 else n))
    ):
        top = top[1:]
    shape, columns, ends = _arranged(n, widths, values, columns, ends, top, left, delimiter)
    if shape is None or (shape[0] != shape[1] and not labelled) or (top is not None and len(top) != shape[1]):
        if labelled and top is not None and width > 2:
            raise source.error(f"the matrix has {len(top)} labels above it, but rows of up to {widths.max()} numbers")
        return None
    matrix = csr_array((values, columns, ends), shape)
    if not (
        labelled
        or insist
        or shape[0] > AMBIGUOUS_SIZE
        or (is_plausible(matrix.toarray()) and not header.usual_columns(top or []))
    ):
        return None
    links = _named(source, matrix, kind, rows if left else None, top)
    odd = set(rows) ^ set(top) if left and top and links.side is None and len(links.names) > min(shape) else set()
    if 0 < len(odd) <= 2 and min(odd).casefold() not in TOTALS:
        warn(f"{source.name}: {min(odd)!r} labels only one edge of the matrix, and is read as a node of its own")
    return links


def _arranged(
    n: int, widths: Ints, values: Any, columns: Ints, ends: Ints, top: list[str] | None, left: bool, delimiter: str
) -> tuple[tuple[int, int] | None, Ints, Ints]:
    """The matrix's shape, and where each number belongs in it, given that rows may be short."""
    steps, counts = np.arange(n), np.diff(ends)
    rising, falling = (n > 2 and np.ptp(widths + sign * steps) == 0 and widths.min() <= 1 for sign in (-1, 1))
    if not rising and not falling:
        size = len(top) if top is not None and left else n
        short = widths.min() < size and (delimiter == table.BLANKS or (widths.max() < size and top is None))
        return None if short or widths.max() > size else (n, size), columns, ends
    row = np.repeat(steps, counts)
    outer = np.zeros(n)  # the entry of each row that is nearest the diagonal
    nearest = columns == (widths[row] - 1 if rising else 0)
    outer[row[nearest]] = np.nan_to_num(values[nearest])
    has_diagonal = widths.min() == 1 and (left or (len(top) == n if top is not None else np.ptp(outer) == 0))
    size = n + (widths.min() == 1 and not has_diagonal)
    if falling:
        return (size, size), columns + row + (not has_diagonal), np.r_[ends, ends[-1]][: size + 1]
    return (size, size), columns, np.r_[0, ends][n + 1 - size :]


def _named(source: Source, matrix: Any, kind: Kind, rows: list[str] | None, top: list[str] | None) -> Links:
    if not kind.sided and rows is not None and top is not None and len(rows) == len(top) and not set(rows) & set(top):
        if rows in ([str(first + i) for i in range(len(rows))] for first in (0, 1)):
            rows = None  # they are only numbered
        elif (matrix != matrix.T).nnz == 0:
            top = None  # the same nodes, as R spells the names of columns
    try:
        links = from_matrix(matrix, kind, rows, top)
    except InputError as error:
        raise source.error(str(error)) from None
    if totals := [name for edge in (rows, top) if edge and (name := edge[-1]).casefold() in TOTALS]:
        warn(f"{source.name}: {totals[0]!r} is read as a node; if it holds sums, take it out of the matrix")
    links.names = list(map(str, links.names))
    return links

"""Whether a table of text is a matrix: full or one triangle, with or without labels on either edge."""

import itertools
from collections.abc import Iterator

import numpy as np

from mercator.common.types import Floats
from mercator.io import table
from mercator.io.networks.layout import MatrixLayout, Triangle
from mercator.io.networks.matrix import (
    AMBIGUOUS_SIZE,
    NEARLY_SQUARE,
    NOT_AN_EDGE_LIST,
    NOT_LINKS,
    TWO_SIDES,
    are_measurements,
    is_incidence,
    is_plausible,
    is_two_sided,
    labels_overlap,
)
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing.numbers import decimal_mark, mostly_values
from mercator.io.networks.sniffing.sample import Sample
from mercator.io.networks.sniffing.titles import titled_ends
from mercator.io.table import Row, as_number

MOST_CAPTION_ROWS = 5
ROWS_TO_JUDGE = 20


def matrix_layout(sample: Sample, options: Options, insist: bool = False) -> MatrixLayout | None:
    """The first way of labelling under which the table has a matrix's shape. With `insist`, it is known to be one."""
    rows = _below_caption(sample.head)
    if len(rows) < 2 or (titled_ends(rows[0].fields) and not insist):
        return None
    width = max(len(row.fields) for row in rows)
    share = 0.75 if width > AMBIGUOUS_SIZE else 1  # a larger matrix is one even with a faulty cell
    if not all(mostly_values(row.fields[1:], share=share) for row in rows[1:4]):
        return None
    for has_top, has_left in _labellings(rows, width, share):
        body = rows[1:] if has_top else rows
        if has_left and len({row.fields[0] for row in body}) < len(body):
            continue
        candidate = _Candidate(sample, rows[0].fields if has_top else [], has_left, body)
        if candidate.fits(options, insist):
            return candidate.layout(options)
    if width > AMBIGUOUS_SIZE + 2 and abs(sample.count_rows(rows[0].offset) - width) <= NEARLY_SQUARE:
        cause = NOT_AN_EDGE_LIST.format("its rows and columns do not match")
        raise sample.source.error(cause, sample.source.line_at(rows[0].offset))
    return None


def _labellings(rows: list[Row], width: int, share: float) -> Iterator[tuple[bool, bool]]:
    """Whether the first row and the first column are labels. Words must be, and whole numbers may be."""
    first, down = rows[0].fields, [row.fields[0] for row in rows[1:]]
    words_left = not mostly_values(down, share=share)
    is_full_row = width > len(first) - 1 > AMBIGUOUS_SIZE
    word_in_corner = not (words_left or is_full_row or mostly_values(first[:1]))
    words_above = word_in_corner or not mostly_values(first[1:], share=share)

    def choices(has_words: bool, may_be_numbered: bool) -> list[bool]:
        if has_words:
            return [True]
        return [True, False] if may_be_numbered else [False]

    tops = choices(words_above, len(set(first)) == len(first) and _are_numbered(first))
    return itertools.product(tops, choices(words_left, _are_numbered(down)))


def _are_numbered(labels: list[str]) -> bool:
    return "".join(labels).isdecimal()


def _filled(cells: list[str]) -> list[str]:
    """The cells up to the last that is not empty."""
    return cells[: max((place + 1 for place, cell in enumerate(cells) if cell), default=0)]


def _below_caption(rows: list[Row]) -> list[Row]:
    """A caption is a row of words that is alone in its row, or that is followed by the labels."""
    for place, (row, following) in enumerate(itertools.pairwise(rows[:MOST_CAPTION_ROWS])):
        is_alone = len(_filled(row.fields)) == 1 and len(_filled(following.fields)) != 2
        if mostly_values(row.fields, share=1) or (not is_alone and mostly_values(following.fields[1:], share=0.5)):
            return rows[place:]
    return rows


class _Candidate:
    """The table, with its first row and its first column each taken for labels or for numbers."""

    def __init__(self, sample: Sample, first_row: list[str], has_left: bool, body: list[Row]) -> None:
        self.sample, self.start = sample, body[0].offset
        self.left = [row.fields[0] for row in body] if has_left else []
        self.cells = [row.fields[1:] if has_left else row.fields for row in body]
        self.widths = [len(_filled(cells)) for cells in self.cells]
        self.triangle = _triangle(self.widths)
        widest = max(map(len, self.cells))
        is_long_list = not self.triangle and widest <= AMBIGUOUS_SIZE and len(body) > max(self.widths) + 2
        self.height = len(body) if is_long_list else sample.count_rows(self.start)

        self.corner: str | None = None
        self.top = _filled(first_row)
        if self.top and has_left:
            spans_rows = not self.triangle and len(first_row) == len(body[0].fields)
            if not self.top[0] or spans_rows or len(self.top) == self.height + 1:
                self.corner, *self.top = self.top
        ends_in_delimiter = max(self.widths) == self.height and not any(cells[-1] for cells in self.cells if cells)
        self.width = len(self.top) or (self.height if ends_in_delimiter else widest)
        self.counts_up = any(self.top == [str(first + n) for n in range(self.width)] for first in (0, 1))
        self.is_labelled = bool(self.top and self.left) and labels_overlap(self.left, self.top)

    def numbers(self) -> Floats:
        """The first rows as a rectangle, with zero for a cell that is no number."""
        rows = [[*cells, *[""] * self.width][: self.width] for cells in self.cells[: 10 * ROWS_TO_JUDGE]]
        return np.nan_to_num([[as_number(cell) for cell in cells] for cells in rows], posinf=0)

    def fits(self, options: Options, insist: bool) -> bool:
        spare_cells = NEARLY_SQUARE if self.left and self.top else 0
        if self.width < 2 or max(self.widths) > self.width + spare_cells:
            return False
        is_all_numbers = (self.corner or "").isdecimal() and _are_numbered(self.top)
        if is_all_numbers and not (self.counts_up and self.width > AMBIGUOUS_SIZE):
            return False  # the number in the corner belongs to the matrix
        if self.triangle:
            longest = self.widths[0] + (self.height - 1 if self.triangle == "lower" else 0)
            is_no_chance = insist or self.height > AMBIGUOUS_SIZE or bool(self.left or self.top)
            return longest in (self.height, self.height - 1) and is_no_chance
        if self.height == self.width:
            return self._fits_as_square(options, insist)
        return self._fits_as_rectangle(options, insist)

    def _fits_as_square(self, options: Options, insist: bool) -> bool:
        if self.is_labelled:
            return True
        if self.sample.delimiter == table.BLANKS and min(self.widths) < self.width:
            return False
        if insist or self.width > AMBIGUOUS_SIZE:
            return True
        return is_plausible(self.numbers()) or (options.kind.sided and is_incidence(self.numbers()))

    def _fits_as_rectangle(self, options: Options, insist: bool) -> bool:
        if self.is_labelled and not self.counts_up:
            return True
        if self.is_labelled and self.width > AMBIGUOUS_SIZE:  # or else a data frame of links, with its index
            return self.height < 2 * self.width or is_incidence(self.numbers())
        if len(set(map(len, self.cells))) > 1 and not self.top:
            return False
        is_crossed = self.corner == "" and self.width >= AMBIGUOUS_SIZE and not _are_numbered(self.left)
        if options.kind.sided:
            labels_are_entries = _are_numbered(self.top or self.left) and not self.counts_up
            return not labels_are_entries and (insist or is_crossed or is_two_sided(self.numbers()))
        if is_crossed and not insist and are_measurements(self.numbers()):
            raise self.sample.source.error(f"{NOT_LINKS}; {TWO_SIDES}")
        return is_crossed or (insist and bool(self.top and self.left))

    def layout(self, options: Options) -> MatrixLayout:
        source, delimiter, top = self.sample.source, self.sample.delimiter, self.top
        shape, has_diagonal = (self.height, self.width), True
        if self.triangle:
            shortest = self.widths[0] - (self.height - 1 if self.triangle == "upper" else 0)
            has_diagonal = shortest == 1 and self._ends_in_diagonal()
            size = self.height + 1 if shortest == 1 and not has_diagonal else self.height
            shape = size, size
        if not top and not self.left and source.text.count(b"\n", 0, self.start) == 1:
            commented = table.commented_titles(source, delimiter, Row(self.start, []))  # as numpy.savetxt writes them
            top = commented if len(set(commented)) == len(commented) == shape[1] else []
        cells = {cell for cells in self.cells[:ROWS_TO_JUDGE] for cell in cells}
        return MatrixLayout(
            delimiter=delimiter,
            start=self.start,
            shape=shape,
            top=top or None,
            has_left=bool(self.left),
            triangle=self.triangle,
            has_diagonal=has_diagonal,
            decimal=options.decimal or decimal_mark(source.name, cells, delimiter),
        )

    def _ends_in_diagonal(self) -> bool:
        """Whether a triangle has a row for each node: by its labels, or since its longest side is constant."""
        if self.left or self.top:
            return bool(self.left) or len(self.top) == self.height
        rows = filter(None, map(_filled, self.cells))
        return len({row[-1 if self.triangle == "lower" else 0] for row in rows}) == 1


def _triangle(widths: list[int]) -> Triangle | None:
    """Which triangle rows of these widths form, if any."""
    steps = set(np.diff(widths).tolist()) if len(widths) > 2 else set()
    if steps == {1} and widths[0] <= 1:
        return "lower"
    return "upper" if steps == {-1} else None

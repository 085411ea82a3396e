"""Whether a table of text is a matrix: full or one triangle, with or without labels on either edge."""

import itertools

import numpy as np

from mercator.io import table
from mercator.io.networks.layout import MatrixLayout
from mercator.io.networks.matrix import (
    AMBIGUOUS_SIZE,
    NOT_LINKS,
    TWO_SIDES,
    are_measurements,
    is_incidence,
    is_plausible,
    labels_overlap,
)
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing.numbers import decimal_mark, mostly_values
from mercator.io.networks.sniffing.sample import Sample
from mercator.io.networks.sniffing.titles import titled_ends
from mercator.io.table import Row, as_number

MOST_CAPTION_ROWS = 5
ROWS_TO_JUDGE = 20
NEARLY_SQUARE = 3  # rows too many or too few


def matrix_layout(sample: Sample, options: Options, insist: bool = False) -> MatrixLayout | None:
    """The first way of labelling under which the table has a matrix's shape. With `insist`, the user says that it is one."""
    rows = _below_caption(sample.head)
    if len(rows) < 2 or (titled_ends(rows[0].fields) and not insist):
        return None
    first, width = rows[0].fields, max(len(row.fields) for row in rows)
    share = 0.75 if width > AMBIGUOUS_SIZE else 1  # a larger matrix is one even with a faulty cell
    if not all(mostly_values(row.fields[1:], share=share) for row in rows[1:4]):
        return None
    down = [row.fields[0] for row in rows[1:]]
    words_left = not mostly_values(down, share=share)
    words_above = not mostly_values(first[1:], share=share) or not (
        words_left or mostly_values(first[:1]) or width > len(first) - 1 > AMBIGUOUS_SIZE
    )
    may_be_numbered = len(set(first)) == len(first) and "".join(first).isdecimal()
    tops = [True] if words_above else [True, False] if may_be_numbered else [False]
    lefts = [True] if words_left else [True, False] if "".join(down).isdecimal() else [False]
    for has_top, has_left in itertools.product(tops, lefts):
        body = rows[1:] if has_top else rows
        if has_left and len({row.fields[0] for row in body}) < len(body):
            continue
        candidate = _Candidate(sample, first if has_top else None, has_left, body)
        if candidate.fits(options, insist):
            return candidate.layout(options)
    if width > AMBIGUOUS_SIZE + 2 and abs(sample.count_rows(rows[0].offset) - width) <= NEARLY_SQUARE:
        cause = (
            "this looks like a matrix, but its rows and columns do not match; if it is an edge list, give `columns=`"
        )
        raise sample.source.error(cause, sample.source.line_at(rows[0].offset))
    return None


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

    def __init__(self, sample: Sample, top: list[str] | None, has_left: bool, body: list[Row]) -> None:
        self.sample, self.has_left, self.start = sample, has_left, body[0].offset
        self.left = [row.fields[0] for row in body] if has_left else []
        self.cells = [row.fields[1:] if has_left else row.fields for row in body]
        self.widths = [len(_filled(cells)) for cells in self.cells]
        steps = set(np.diff(self.widths).tolist()) if len(body) > 2 else set()
        self.triangle = "lower" if steps == {1} and self.widths[0] <= 1 else "upper" if steps == {-1} else None
        is_long = len(body) > max(self.widths) + 2 and not self.triangle and max(map(len, self.cells)) <= AMBIGUOUS_SIZE
        self.height = len(body) if is_long else sample.count_rows(self.start)  # an edge list is not counted for nothing
        self.corner, self.top = None, top and _filled(top)
        if self.top and has_left:
            spans_rows = not self.triangle and len(top or ()) == len(body[0].fields)
            if not self.top[0] or spans_rows or len(self.top) == self.height + 1:
                self.corner, *self.top = self.top
        ends_in_delimiter = not any(cells[-1] for cells in self.cells if cells)
        self.width = (
            len(self.top)
            if self.top
            else max(self.widths)
            if ends_in_delimiter and max(self.widths) == self.height
            else max(map(len, self.cells))
        )

    def numbers(self) -> np.ndarray:
        """The first rows as a rectangle, with zero for a cell that is no number."""
        rows = [[*cells, *[""] * self.width][: self.width] for cells in self.cells[: 10 * ROWS_TO_JUDGE]]
        return np.nan_to_num([[as_number(cell) for cell in cells] for cells in rows], posinf=0)

    def fits(self, options: Options, insist: bool) -> bool:
        top, corner = self.top, self.corner
        if self.width < 2 or max(self.widths) > self.width + (NEARLY_SQUARE if self.left and top else 0):
            return False
        counts_up = bool(top) and top in [[str(first + n) for n in range(self.width)] for first in (0, 1)]
        if (
            corner
            and corner.isdecimal()
            and "".join(top or ()).isdecimal()
            and not (counts_up and self.width > AMBIGUOUS_SIZE)
        ):
            return False  # that number belongs to the matrix
        if self.triangle:
            longest = self.widths[0] + (self.height - 1 if self.triangle == "lower" else 0)
            return longest in (self.height, self.height - 1) and (
                self.height > AMBIGUOUS_SIZE or bool(self.left or top) or insist
            )
        is_labelled = bool(top and self.left) and labels_overlap(self.left, top or ())
        if self.height == self.width:
            is_ragged = self.sample.delimiter == table.BLANKS and min(self.widths) < self.width
            return is_labelled or (
                not is_ragged
                and (
                    insist
                    or self.width > AMBIGUOUS_SIZE
                    or is_plausible(self.numbers())
                    or (options.kind.sided and is_incidence(self.numbers()))
                )
            )
        if is_labelled and not (
            counts_up and self.width <= AMBIGUOUS_SIZE
        ):  # else a data frame of links, with its index
            return not counts_up or self.height < 2 * self.width or is_incidence(self.numbers())
        if len(set(map(len, self.cells))) > 1 and not top:
            return False
        if options.kind.sided:
            is_numbered = (
                "".join(self.left).isdecimal()
                and not top
                or (bool(top) and "".join(top or ()).isdecimal() and not counts_up)
            )
            return not is_numbered and (insist or is_incidence(self.numbers()) or self._is_crossed())
        if self._is_crossed() and not insist and are_measurements(self.numbers()):
            raise self.sample.source.error(f"{NOT_LINKS}; {TWO_SIDES}")
        return self._is_crossed() or (insist and bool(top and self.left))

    def _is_crossed(self) -> bool:
        """Whether words label both edges round an empty corner, as in a cross table."""
        return self.corner == "" and self.width >= AMBIGUOUS_SIZE and not "".join(self.left).isdecimal()

    def layout(self, options: Options) -> MatrixLayout:
        source, top, shape, has_diagonal = self.sample.source, self.top, (self.height, self.width), True
        if self.triangle:
            shortest = self.widths[0] - (self.height - 1 if self.triangle == "upper" else 0)
            outermost = {
                cells[width - 1 if self.triangle == "lower" else 0]
                for cells, width in zip(self.cells, self.widths, strict=True)
                if width
            }
            has_diagonal = shortest == 1 and (
                self.has_left or (len(top) == self.height if top else len(outermost) == 1)
            )
            size = self.height + 1 if shortest == 1 and not has_diagonal else self.height
            shape = size, size
        if (
            not top and not self.has_left and source.text.count(b"\n", 0, self.start) == 1
        ):  # as numpy.savetxt writes titles
            commented = table.commented_titles(source, self.sample.delimiter, Row(self.start, []))
            top = commented if len(set(commented)) == len(commented) == shape[1] else None
        cells = {cell for cells in self.cells[:ROWS_TO_JUDGE] for cell in cells}
        return MatrixLayout(
            delimiter=self.sample.delimiter,
            start=self.start,
            shape=shape,
            top=top or None,
            has_left=self.has_left,
            triangle=self.triangle,  # type: ignore[arg-type]
            has_diagonal=has_diagonal,
            decimal=options.decimal or decimal_mark(source.name, cells, self.sample.delimiter),
        )

"""The evidence that two columns of a table hold the ends of its links.

A reading's score adds up the terms below. Each is roughly a log-odds, so that a lead of 3 is about twenty to one.
"""

import math
import re
from collections import Counter
from functools import cached_property

import numpy as np

from mercator.common.types import Floats
from mercator.io.networks.sniffing.titles import has_role
from mercator.io.table import GAPS, as_number

Rows = list[list[str]]

# For two columns:
ALIKE = 6.0  # they draw on one set of names
MOST_FOR_LOOPS, MOST_AGAINST_LOOPS = 3.0, 2.5  # they avoid naming the same node in a row, or do so only by chance
HUBS = 3.0  # the same names are frequent in both
REPEATED = 3.0  # every pair of them recurs, even within one layer or time
TWINS = 4.0  # one only spells the other differently
# Against one column as an end:
MEASUREMENT = 6.0
CONSTANT = TIME = 4.5
TITLED = 3.5  # its title gives it another role
ROW_ID = 3.0
COPIED = 4.0  # another column nearly equals it, as where each end has its layer
FEW_VALUES = 2.0
GAP = 0.75
# Against any reading but the usual one, of the first two columns:
UNUSUAL = 1.5
PASSED_OVER = 1.0  # for each column before or between the ends,
UNEXPLAINED = 3.0  # and more if that is no layer, time or id
NEITHER_USUAL = 3.0
UNLIKE_NUMBERS = 3.0  # the second end is numbers that are not like the first, as weights would be
ONLY_IN_RANGE = 3.0  # the ends are numbers that share a range, but neither hubs nor a lack of loops

FEWEST_ROWS = 8  # with fewer, numbers and counts of values show nothing
MOSTLY = 0.8
LOOPLESS = 0.8  # the share of networks that have no self-loop
MARGIN = 0.15  # of a range of numbers
SAME_HUBS = 0.2  # a lower correlation of frequencies may be chance
FEW, MANY = 0.1, 0.5  # distinct values for each row
DATE = re.compile(r"\d{1,4}[-/:]\d\d?([-/:T ].*)?")
YEARS, UNIX_SECONDS, UNIX_MILLISECONDS = (1900, 2100), (3e8, 2.2e9), (3e11, 2.2e12)
FIRST_TIME = 1000  # nodes are numbered from less than this


class Column:
    """The cells of a column in rows from across the table, and in a stretch of consecutive rows."""

    def __init__(self, cells: list[str], stretch: list[str], has_role: bool) -> None:
        self.cells, self.stretch = cells, stretch
        self.has_role = has_role
        """Whether its title calls it a time, a weight or a layer."""
        distinct = set(cells)
        self.values = {cell for cell in distinct if cell.casefold() not in GAPS}
        self.has_gaps = len(self.values) < len(distinct)

    @cached_property
    def numbers(self) -> Floats | None:
        """The distinct values in order, if they are mostly numbers."""
        numbers = np.sort(np.fromiter(map(as_number, self.values), np.float64, len(self.values)))
        numbers = numbers[np.isfinite(numbers)]
        return numbers if len(numbers) and len(numbers) >= MOSTLY * len(self.values) else None

    @cached_property
    def is_measurement(self) -> bool:
        """Whether it holds numbers that could not name nodes."""
        return self.numbers is not None and bool(np.mean(self.numbers % 1 > 0) > 1 - MOSTLY)

    def lies_within(self, *spans: tuple[float, float]) -> bool:
        numbers = self.numbers
        return numbers is not None and any(low <= numbers[0] and numbers[-1] <= high for low, high in spans)

    @property
    def is_sorted(self) -> bool:
        return bool(np.all(np.diff(list(map(as_number, self.stretch))) >= 0))

    @cached_property
    def is_time(self) -> bool:
        """Whether it holds dates, or numbers that only grow in a way that numbered nodes do not."""
        if self.numbers is None:
            return bool(self.values) and all(map(DATE.fullmatch, self.values))
        if self.lies_within(YEARS, UNIX_SECONDS, UNIX_MILLISECONDS):
            return True
        if len(self.numbers) < FEWEST_ROWS or not self.is_sorted:
            return False
        has_a_step = math.gcd(*map(int, np.diff(self.numbers))) > 1
        return self.numbers[0] >= FIRST_TIME or self.is_measurement or has_a_step

    @property
    def is_row_id(self) -> bool:
        """Whether it never repeats."""
        return len(self.cells) == len(self.values) >= FEWEST_ROWS and len(set(self.stretch)) == len(self.stretch)

    @property
    def counts_rows(self) -> bool:
        """Whether it goes up by one in each row."""
        return (
            self.is_row_id
            and self.stretch[0] in ("0", "1")
            and bool(np.all(np.diff(list(map(as_number, self.stretch))) == 1))
        )

    @property
    def fewness(self) -> float:
        """From 0 to 1, how few distinct values it has for its rows. A layer has far fewer than half."""
        distinct_share = min(len(self.values) / len(self.cells), len(set(self.stretch)) / len(self.stretch))
        return float(np.interp(distinct_share, (FEW, MANY), (1, 0)))

    def likeness(self, other: "Column") -> float:
        """From 0 to 1, how far two columns draw on one set of names.

        Small numbers meet by chance, and a sample of a large table may show no name twice. Whole numbers are therefore
        compared by their ranges, and words by how often they recur in the other column rather than in their own.
        """
        if self.numbers is None and other.numbers is None:
            repeats = [len(column.cells) - len(column.values) for column in (self, other)]
            recurring = min(len(self.values), len(other.values), *repeats)
            return min(len(self.values & other.values) / (1 + recurring / 4), 1)
        if self.numbers is None or other.numbers is None or self.is_measurement or other.is_measurement:
            return 0.0
        if len(self.cells) < FEWEST_ROWS:
            return 0.0
        return min(_share_in_range(self.numbers, other.numbers), _share_in_range(other.numbers, self.numbers)) ** 2

    def agreement(self, other: "Column") -> float:
        """The share of rows in which the two columns are equal."""
        return float(np.mean([a == b for a, b in zip(self.cells, other.cells, strict=True)]))

    def shared_hubs(self, other: "Column") -> float:
        """From 0 to 1, how far the names that are frequent in one column are so in the other."""
        left, right = Counter(self.cells), Counter(other.cells)
        counts = np.array([(left[name], right[name]) for name in sorted(self.values | other.values)])
        if len(counts) < 2 * FEWEST_ROWS or not np.ptp(counts, axis=0).all():
            return 0.0
        return max(float(np.corrcoef(counts.T)[0, 1]), 0.0)

    def is_twin_of(self, other: "Column") -> bool:
        """Whether the two are one thing under two names, as a code and a number are."""
        if len(self.cells) < FEWEST_ROWS or self.is_measurement or other.is_measurement:
            return False
        fewer, more = sorted((len(self.values), len(other.values)))
        if not 2 < fewer < MOSTLY * len(self.cells) or fewer < MOSTLY * more:
            return False
        return len(set(zip(self.cells, other.cells, strict=True))) <= 1.05 * fewer

    def loop_evidence(self, other: "Column") -> float:
        """The log-odds that two columns are ends, from how many of their pairs name one thing twice.

        Unrelated columns do so by chance, which is a Poisson law. Most networks never do, and the rest at any rate.
        """
        pairs = {(a.removesuffix(".0"), b.removesuffix(".0")) for a, b in zip(self.cells, other.cells, strict=True)}
        left, right = Counter(a for a, _ in pairs), Counter(b for _, b in pairs)
        expected = sum(count * right[name] for name, count in left.items()) / len(pairs) + 1e-9
        loops = len([a for a, b in pairs if a == b])
        if loops > len(pairs) / 2:
            return -MOST_AGAINST_LOOPS
        as_ends = (LOOPLESS if loops == 0 else 0) + (1 - LOOPLESS) / (1 + 2 * expected + loops)
        by_chance = loops * math.log(expected) - expected - math.lgamma(loops + 1)
        return min(max(math.log(as_ends) - by_chance, -MOST_AGAINST_LOOPS), MOST_FOR_LOOPS)


class Columns:
    """A sample of a table: the first `stretch` of its rows, and rows from `across` all of it.

    `titles` has one item for each column, which is empty if the table has none.
    """

    def __init__(self, name: str, titles: list[str], stretch: Rows, across: Rows) -> None:
        self.name, self.titles, self.stretch, self.across = name, titles, stretch, across
        self._columns: dict[int, Column] = {}

    def __getitem__(self, place: int) -> Column:
        def cells(rows: Rows) -> list[str]:
            return [row[place] if place < len(row) else "" for row in rows]

        if place not in self._columns:
            self._columns[place] = Column(cells(self.across), cells(self.stretch), has_role(self.titles, place))
        return self._columns[place]


def repeated_share(columns: list[Column]) -> float:
    """The share of consecutive rows that repeat an earlier one in these columns."""
    rows = list(zip(*(column.stretch for column in columns), strict=True))
    return 1 - len(set(rows)) / len(rows)


def _share_in_range(numbers: Floats, others: Floats) -> float:
    """Links that are written with the lower number first leave a margin at each end of the range."""
    margin = MARGIN * (others[-1] - others[0])
    return float(np.mean((others[0] - margin <= numbers) & (numbers <= others[-1] + margin)))


def score(columns: list[Column], ends: tuple[int, int], sided: bool) -> float:
    """The evidence that these two columns are the ends. The two sides of a bipartite network need not be alike."""
    first, second = columns[ends[0]], columns[ends[1]]
    likeness = 0.0 if sided else first.likeness(second)
    total = ALIKE * likeness - REPEATED * repeated_share([*columns[: ends[0]], first, second])
    loops, hubs = (first.loop_evidence(second), first.shared_hubs(second)) if likeness > 0 else (0.0, 0.0)
    total += likeness * (loops + HUBS * hubs)
    if first.is_twin_of(second):
        total -= TWINS
    # Two columns that are alike may well be sorted, or name each node once.
    total -= (1 - likeness) * (_against(first, second) + _against(second, first))
    for end in ends:
        if columns[end].has_role:
            total -= TITLED
        if end + 2 < len(columns) and columns[end].agreement(columns[end + 2]) > MOSTLY:
            total -= COPIED
    if ends == (0, 1):
        return total

    total -= UNUSUAL + sum(_for_passing_over(columns, place) for place in range(ends[1]) if place != ends[0])
    if ends[0] > 1:
        total -= NEITHER_USUAL
    if first.lies_within(YEARS, UNIX_SECONDS, UNIX_MILLISECONDS) and second.is_time:  # a start and an end
        total -= TIME * likeness
    can_compare = first.numbers is None or len(first.cells) >= FEWEST_ROWS
    if second.numbers is not None and can_compare and not sided:
        total -= UNLIKE_NUMBERS * (1 - likeness)
    if second.numbers is not None and ends[0] == 0 and loops < 0 and hubs < SAME_HUBS:
        total -= ONLY_IN_RANGE * likeness
    return total


def _for_passing_over(columns: list[Column], place: int) -> float:
    """The evidence against a reading in which this column stands before or between the ends."""
    column = columns[place]
    if column.has_role:
        return 0.0
    neighbours = [columns[other] for other in (place - 1, place + 1) if other >= 0]
    if column.is_time or column.is_row_id or any(map(column.is_twin_of, neighbours)):
        return PASSED_OVER
    return PASSED_OVER + UNEXPLAINED * (1 - column.fewness)


def _against(column: Column, partner: Column) -> float:
    """The evidence against one column as an end."""
    gap = GAP if column.has_gaps else 0.0
    if column.is_measurement:
        return gap + MEASUREMENT
    if len(column.cells) < FEWEST_ROWS:
        return gap
    if len(column.values) <= 1:
        return gap + CONSTANT
    if column.is_time:
        return gap + TIME
    if column.is_row_id and column.numbers is not None:
        return gap + ROW_ID
    return gap + FEW_VALUES if len(column.values) ** 2 < len(partner.values) else gap

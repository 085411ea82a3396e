"""The evidence that two columns of a table hold the ends of its links.

A reading's score adds up the terms below. Each is roughly a log-odds, so that a lead of 3 is about twenty to one.
"""

import math
import re
from collections import Counter
from functools import cached_property

import numpy as np

from mercator.common.types import Floats
from mercator.io.table import GAPS, as_number

# For two columns:
ALIKE = 6.0  # they draw on one set of names
MOST_FOR_LOOPS, MOST_AGAINST_LOOPS = 3.0, 2.5  # they avoid naming the same node in a row, or do so only by chance
REPEATED = 1.5  # every pair of them recurs
TWINS = 4.0  # one only spells the other differently
# Against one column as an end:
MEASUREMENT = 6.0
CONSTANT = TIME = 4.5
ROW_ID = 3.0
FEW_VALUES = 2.0
GAP = 0.75
# Against any reading but the usual one, of the first two columns:
UNUSUAL = 1.5
PASSED_OVER = 1.0  # for each column before or between the ends,
UNEXPLAINED = 3.0  # and more if that is no layer, time or id
NEITHER_USUAL = 3.0
UNLIKE_NUMBERS = 3.0  # the second end is numbers that are not like the first, as weights would be

FEWEST_ROWS = 8  # with fewer, numbers and counts of values show nothing
MOSTLY = 0.8
DATE = re.compile(r"\d{1,4}[-/:]\d\d?([-/:T ].*)?")
YEARS, UNIX_SECONDS, UNIX_MILLISECONDS = (1900, 2100), (3e8, 2.2e9), (3e11, 2.2e12)
FIRST_TIME = 1000  # nodes are numbered from less than this


class Column:
    """The cells of a column in rows from across the table, and in a stretch of consecutive rows."""

    def __init__(self, cells: list[str], stretch: list[str]) -> None:
        self.cells, self.stretch = cells, stretch
        distinct = set(cells)
        self.values = {cell for cell in distinct if len(cell) > 4 or cell.casefold() not in GAPS}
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

    @cached_property
    def is_time(self) -> bool:
        """Whether it holds dates, or numbers that only grow in a way that numbered nodes do not."""
        if self.numbers is None:
            return bool(self.values) and all(map(DATE.fullmatch, self.values))
        if self.lies_within(YEARS, UNIX_SECONDS, UNIX_MILLISECONDS):
            return True
        if len(self.numbers) < FEWEST_ROWS or not np.all(np.diff(list(map(as_number, self.stretch))) >= 0):
            return False
        has_a_step = math.gcd(*map(int, np.diff(self.numbers))) > 1
        return self.numbers[0] >= FIRST_TIME or self.is_measurement or has_a_step

    @property
    def is_row_id(self) -> bool:
        """Whether it never repeats."""
        return len(self.cells) == len(self.values) >= FEWEST_ROWS and len(set(self.stretch)) == len(self.stretch)

    @property
    def fewness(self) -> float:
        """From 0 to 1, how few distinct values it has for its rows. A layer has far fewer than half."""
        return min(max(1.25 - 2.5 * len(self.values) / len(self.cells), 0), 1)

    def likeness(self, other: "Column") -> float:
        """From 0 to 1, how far two columns draw on one set of names.

        Small numbers meet by chance, and a sample of a large table may show no name twice. Whole numbers are therefore
        compared by their ranges, and words by how often they recur in the other column rather than in their own.
        """
        if self.numbers is None and other.numbers is None:
            recurring = min(min(len(column.values), len(column.cells) - len(column.values)) for column in (self, other))
            return min(len(self.values & other.values) / (1 + recurring / 4), 1)
        if self.numbers is None or other.numbers is None or self.is_measurement or other.is_measurement:
            return 0.0
        if len(self.cells) < FEWEST_ROWS:
            return 0.0
        shares = [
            np.mean((b[0] <= a) & (a <= b[-1]))
            for a, b in [(self.numbers, other.numbers), (other.numbers, self.numbers)]
        ]
        return float(min(shares)) ** 2

    def is_twin_of(self, other: "Column") -> bool:
        """Whether the two are one thing under two names, as a code and a number are."""
        fewer = min(len(self.values), len(other.values))
        if not 2 < fewer < MOSTLY * len(self.cells) or fewer < MOSTLY * max(len(self.values), len(other.values)):
            return False
        return len(set(zip(self.cells, other.cells, strict=True))) <= 1.05 * fewer

    def repeated_share(self, other: "Column") -> float:
        """The share of consecutive rows that repeat an earlier pair of these two columns."""
        return 1 - len(set(zip(self.stretch, other.stretch, strict=True))) / len(self.stretch)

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
        as_ends = (MOSTLY if loops == 0 else 0) + (1 - MOSTLY) / (1 + 2 * expected + loops)
        by_chance = loops * math.log(expected) - expected - math.lgamma(loops + 1)
        return min(max(math.log(as_ends) - by_chance, -MOST_AGAINST_LOOPS), MOST_FOR_LOOPS)


def score(columns: list[Column], ends: tuple[int, int], sided: bool) -> float:
    """The evidence that these two columns are the ends. The two sides of a bipartite network need not be alike."""
    first, second = columns[ends[0]], columns[ends[1]]
    likeness = 0.0 if sided else first.likeness(second)
    total = ALIKE * likeness - REPEATED * first.repeated_share(second)
    if likeness > 0:
        total += likeness * first.loop_evidence(second)
    if first.is_twin_of(second):
        total -= TWINS
    # Two columns that are alike may well be sorted, or name each node once.
    total -= (1 - likeness) * (_against(first, second) + _against(second, first))
    if ends == (0, 1):
        return total

    total -= UNUSUAL
    for place in set(range(ends[1])) - {ends[0]}:
        column, neighbours = columns[place], columns[max(place - 1, 0) : place] + columns[place + 1 : place + 2]
        is_explained = column.is_time or column.is_row_id or any(map(column.is_twin_of, neighbours))
        total -= PASSED_OVER if is_explained else PASSED_OVER + UNEXPLAINED * (1 - column.fewness)
    if ends[0] > 1:
        total -= NEITHER_USUAL
    if first.lies_within(YEARS, UNIX_SECONDS, UNIX_MILLISECONDS) and second.is_time:  # a start and an end
        total -= TIME * likeness
    if second.numbers is not None and not sided:
        total -= UNLIKE_NUMBERS * (1 - likeness)
    return total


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

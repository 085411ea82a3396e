"""What stands above the links of an edge list: counts, a caption, and titles."""

import logging
from typing import NamedTuple

from mercator.common.journal import note, warn
from mercator.io import table
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing import titles as words
from mercator.io.networks.sniffing.evidence import FEWEST_ROWS
from mercator.io.networks.sniffing.numbers import mostly_values
from mercator.io.networks.sniffing.sample import Sample
from mercator.io.networks.sniffing.titles import says, titled_ends
from mercator.io.table import BLANKS, GAPS, is_number

MOST_TITLE_ROWS = 10
MOST_CELLS = 200  # of a row or a column, that are looked at
NEXT_TO_FIRST, FAR_FROM_FIRST = 3, 100  # after a link 0,1: the lower end of the next, and the lowest target of any
SPARE_ROWS = 2  # by how many a declared count may miss


class Header(NamedTuple):
    """The titles, if there are any, and the place among the sample's rows of the first link."""

    titles: list[str]
    first_link: int


def find_header(sample: Sample, options: Options) -> Header:
    """Titles may be in a row, or in the comment above the first."""
    rows = [row.fields for row in sample.head]
    commented = table.commented_titles(sample.source, sample.delimiter, sample.head[0])
    no_header = Header(commented if len(commented) == max(map(len, rows)) else [], 0)
    if options.header is False:
        return no_header
    wanted = {column.casefold() for column in options.columns or () if isinstance(column, str)}
    for place, row in enumerate(rows[:MOST_TITLE_ROWS]):
        has_titles = wanted <= {cell.casefold() for cell in row} if wanted else titled_ends(row)
        if has_titles:
            is_header = options.header or wanted or not _titles_are_nodes(sample, place)
            return _header_at(sample, place) if is_header else no_header
    if titled_ends(no_header.titles):
        return no_header
    if options.header is None and (counts := _rows_of_counts(sample)):
        note(
            f"{sample.source.name}: line {sample.line(counts - 1)} is read as counts, and not as a link",
            logging.WARNING,
        )
        return Header([], counts)
    below_caption = next((place for place, row in enumerate(rows[:MOST_TITLE_ROWS]) if len(row) - row.count("") > 1), 0)
    return _header_at(sample, below_caption) if options.header or _stands_apart(sample, below_caption) else no_header


def _header_at(sample: Sample, place: int) -> Header:
    """R writes no title above the numbers of the rows."""
    titles, below = sample.head[place].fields, [row.fields for row in sample.head[place + 1 :]]
    are_wider = len(below) > 2 and all(len(row) == len(titles) + 1 for row in below)
    counts_from_one = all(row[0] == str(number) for number, row in enumerate(below, 1))
    is_quoted = sample.source.text.startswith(b'"', sample.head[-1].offset)
    is_subset = is_quoted and len({row[0] for row in below if row[0].isdecimal()}) == len(below)
    are_numbered = are_wider and (counts_from_one or is_subset)
    note(f"{sample.source.name}: line {sample.line(place)} is read as the header", logging.WARNING)
    return Header(["", *titles] if are_numbered else titles, place + 1)


def doubt(sample: Sample, place: int, what: str) -> None:
    """Warn that a row may or may not be a header."""
    row = ", ".join(sample.head[place].fields)[:60]
    warn(
        f"{sample.source.name}, line {sample.line(place)}: the row {row!r} {what}; "
        "use `header=True` or `header=False` to settle it"
    )


def _words_above_numbers(row: list[str], below: list[list[str]]) -> bool:
    for place, cell in enumerate(row[:MOST_CELLS]):
        if cell.casefold() in GAPS or mostly_values([cell]):
            continue
        cells = [other[place] for other in below[:MOST_CELLS] if place < len(other) and other[place]]
        if cells and mostly_values(cells, share=0.95):
            return True
    return False


def _titles_are_nodes(sample: Sample, place: int) -> bool:
    """Whether a row with usual titles is a link between nodes with such names."""
    row, below = sample.head[place].fields, [row.fields for row in sample.head[place + 1 :]]
    ends = titled_ends(row) or (0, 1)
    if not row[0] or _words_above_numbers(row, below):
        return False
    titles = [row[end] for end in ends]
    names = {other[end] for other in below if other != row for end in ends if end < len(other)}
    if all(says(title, words.NUMBERED) for title in titles):
        return any(name.startswith(titles[0].rstrip("12abAB")) for name in names)
    recurring = names & {*titles, *(above.fields[0] for above in sample.head[:place] if len(above.fields) > 1)}
    if recurring:
        doubt(sample, place, f"looks like a header, but {min(recurring)!r} is also a node, so it is read as a link")
    return bool(recurring)


def _rows_of_counts(sample: Sample) -> int:
    """How many of the first rows only count the nodes and the links."""
    rows = [[cell for cell in row.fields if cell] for row in sample.head[:4]]
    lone_numbers = next((place for place, row in enumerate(rows) if len(row) != 1 or not row[0].isdecimal()), 0)
    return lone_numbers + 1 if _counts_what_follows(sample, lone_numbers) else lone_numbers


def _counts_what_follows(sample: Sample, row: int) -> bool:
    """Whether a row of two or three numbers has the number of links below it, and a bound on their nodes."""
    cells, below = [cell for cell in sample.head[row].fields if cell], sample.head[row + 1 :]
    if len(below) < FEWEST_ROWS or len(cells) not in (2, 3) or not all(map(str.isdecimal, cells)):
        return False
    counts = list(map(float, cells))
    highest = max((float(cell) for link in below for cell in link.fields[:2] if cell.isdecimal()), default=0)
    if max(counts) < max(highest, FEWEST_ROWS):
        return False
    links = sample.count_rows(below[0].offset)
    looks_like_a_link = len(cells) == len(below[0].fields)  # so that its numbers must fit exactly
    for place, declared_links in enumerate(counts):
        other_counts = counts[:place] + counts[place + 1 :]
        miss = min(abs(declared_links - links), abs(2 * declared_links - links))  # each may be listed both ways
        if highest > max(other_counts) + 1 or miss > (0 if looks_like_a_link else SPARE_ROWS):
            continue
        if not looks_like_a_link or (place > 0 and declared_links != max(other_counts)):
            return True
    return False


def _stands_apart(sample: Sample, place: int) -> bool:
    """Whether a row with unusual titles is unlike the rows below it."""
    row, below = sample.head[place].fields, [row.fields for row in sample.head[place + 1 :]]
    titles = row[1:] if row[0] == "" else row
    numbers = [(number, cell) for number, cell in enumerate(titles) if is_number(cell)]
    names = {cell for other in below for cell in other}
    if len(below) < 2 or any(cell != str(number) for number, cell in numbers):  # pandas numbers its columns
        return False
    if any(cell in names for cell in titles if cell and not is_number(cell)):
        return False
    if row[0] == "":  # above a data frame's index, unless the first link lacks a name
        is_index = len({other[0] for other in below}) == len(below)
        return is_index and (len(row) > 2 or bool(numbers) or _words_above_numbers(row, below))
    if len(numbers) == len(row):
        return _numbers_are_titles(sample, place, below)
    if any(says(cell, words.WEIGHT, words.LAYER, words.TIME, words.TAG) and len(cell) > 1 for cell in row):
        return True
    if not _words_above_numbers(row, below):
        return False
    if len(below) < FEWEST_ROWS:
        doubt(sample, place, "has words above numbers, so it is read as a header")
    return True


def _numbers_are_titles(sample: Sample, place: int, below: list[list[str]]) -> bool:
    """Whether the row 0,1 is what pandas writes by default, and not the link that many lists start with."""
    ends = [cell for row in below for cell in row[:2]]
    if not any(map(is_number, ends[::2])) or not any(map(is_number, ends[1::2])):
        return True
    if sample.delimiter == BLANKS or len(below) < FEWEST_ROWS:
        return False
    numbers = [table.as_number(cell) for cell in ends]
    if min(numbers[:2]) > NEXT_TO_FIRST or min(numbers[1::2]) > FAR_FROM_FIRST:
        doubt(sample, place, "is unlike the links that follow, so it is read as a header")
        return True
    if sample.delimiter == "," and ("0" not in ends or len(below[0]) > 2):
        doubt(sample, place, "is read as a link, but may be a header")
    return False

"""Judging by their content whether two columns of a table hold the nodes."""

import contextlib
import itertools
import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from mercator.common.journal import warn
from mercator.errors import InputError
from mercator.io.networks.header import Columns, is_time_or_id
from mercator.io.networks.links import Links
from mercator.io.networks.matrix import TWO_SIDES
from mercator.io.table import as_number, is_number
from mercator.model.kinds import Kind

FEWEST_ROWS, MOST_COLUMNS = 8, 8
CONVINCING, SUGGESTIVE = 0.5, 0.3  # shares of the names that occur in both columns
FIRST_TIME = 1000  # nodes are numbered from less than this
DATE = re.compile(r"\d{1,4}[-/:]\d\d?([-/:T ].*)?")


def best_columns(
    where: str, links: Links, rows: Sequence[Sequence[str]], title: str, read: Callable[[Columns], Links], kind: Kind
) -> Links:
    """The `links` of the first two columns, or those of two others if the content shows that they are the nodes.

    `rows` are the first of the table, `title` is that of its first column, and `read` reads any two.
    """
    width = min(min(map(len, rows), default=0), MOST_COLUMNS)
    if width < 3 or len(links.pairs) < FEWEST_ROWS:
        return checked(where, links, width)
    taken, titled = _overlap(links), is_time_or_id(title)
    if taken >= CONVINCING and not titled:
        return checked(where, links, width)
    # Small times and ids overlap with numbered nodes by chance, so a title outweighs that.
    needed = SUGGESTIVE if titled else max(SUGGESTIVE, 2 * taken)
    values = [{row[column] for row in rows} for column in range(width)]
    is_index = titled or _counts_rows_or_time(links, [row[0] for row in rows])
    shared = {(i, j): values[i] & values[j] for i, j in itertools.combinations(range(width), 2) if (i, j) != (0, 1)}
    options = [ends for ends in shared if ends[0] < 2 or (is_index and len(shared[ends]) > len(values[1]) / 2)]
    fit = {(i, j): len(shared[i, j]) / len(values[i] | values[j]) for i, j in options}
    ends = max(options, key=lambda ends: (titled and ends[0] > 0 and fit[ends] > SUGGESTIVE, fit[ends], ends == (1, 2)))
    with contextlib.suppress(InputError):
        if (
            not kind.sided
            and (shared[ends] or is_index)
            and _overlap(other := read(ends := ends if shared[ends] else (1, 2))) > needed
        ):
            better = f"columns {ends[0] + 1} and {ends[1] + 1}"
            if (is_index and ends[0] > 0) or not all(map(is_number, shared[ends])):
                warn(
                    f"{where}: {better} are taken for the nodes, since they fit better than 1 and 2; "
                    "`columns=` settles it"
                )
                return other
            warn(f"{where}: columns 1 and 2 are taken for the nodes, but {better} look right; `columns=` settles it")
            return links
    if titled or DATE.fullmatch(rows[0][0]):
        warn(
            f"{where}: columns 1 and 2 are taken for the nodes, but the first looks like a time or an id; "
            "see `columns=`"
        )
        return links
    return checked(where, links, width)


def checked(where: str, links: Links, width: int) -> Links:
    """The same links, with a word if no network looks like that."""
    if len(links.pairs) < FEWEST_ROWS:
        return links
    advice = "see `columns=`, or for a matrix or an adjacency list `format=`"
    if width > 3 and len(links.names) <= 2 and {as_number(name) for name in links.names} <= {0, 1}:
        raise InputError(
            f"{where}: this looks like a matrix of 0 and 1 that is not square, or lacks a row; {TWO_SIDES}, or {advice}"
        )
    used = _used(links)
    for column, nodes in enumerate(used, 1):
        numbers = np.array([as_number(links.names[i]) for i in np.flatnonzero(nodes)[:1000].tolist()])
        if (
            np.isfinite(numbers).all()
            and np.mean(numbers != numbers.round()) > 0.5
            and (width > 3 or _overlap(links) < SUGGESTIVE)
        ):
            warn(f"{where}: column {column} is taken for nodes, but its names look like weights; {advice}")
            return links
    if width > 2 and used[0].sum() == len(links.pairs) and _overlap(links) < SUGGESTIVE / 2:
        warn(
            f"{where}: columns 1 and 2 are taken for the nodes, but the first never repeats, "
            f"so the network is only stars; {advice}"
        )
    return links


def _used(links: Links) -> list[np.ndarray]:
    used = np.zeros((2, len(links.names)), bool)
    for mask, column in zip(used, links.pairs.reshape(-1, 2).T, strict=True):
        mask[column] = True
    return list(used)


def _overlap(links: Links) -> float:
    first, second = _used(links)
    return float(np.mean(first & second))


def _counts_rows_or_time(links: Links, cells: list[str]) -> bool:
    """Whether the first column never repeats, holds dates, or only grows in a way that numbered nodes do not."""
    if _used(links)[0].sum() == len(links.pairs) or all(map(DATE.fullmatch, cells)):
        return True
    numbers = np.array(list(map(as_number, cells)))
    if not np.isfinite(numbers).all() or np.any(np.diff(numbers) < 0):
        return False
    return bool(
        numbers[0] >= FIRST_TIME or np.any(numbers != numbers.round()) or math.gcd(*map(int, np.diff(numbers))) > 1
    )


def check_blanks_in_names(where: str, rows: Sequence[Sequence[str]]) -> None:
    """In a table that only blanks divide, a name of two words shifts the columns."""
    advice = "put tabs or commas between the fields, or quote the names; `columns=` reads the file as it is"
    worded = []
    for row in rows:
        data = next((i for i, word in enumerate(row) if word.startswith("{")), None)
        if data is not None and data > 2:
            raise InputError(
                f"{where}: names hold blanks, as in {' '.join(row[:data])!r:.60}, so where one ends is not known; "
                f"{advice}"
            )
        words = list(row[:data])
        while len(words) > 2 and is_number(words[-1]):
            words.pop()
        worded.append(words[:12])
    starts, finishes = (
        {" ".join(row[cut]) for row in worded for size in range(2, len(row)) for cut in [side(size)]}
        for side in (lambda size: np.s_[:size], lambda size: np.s_[-size:])
    )
    if all(len(row) > 3 and not is_number(row[0]) and (row[1] + row[3]).isdecimal() for row in rows):  # Area 1 Area 2
        starts, finishes = ({" ".join(row[at : at + 2]) for row in rows} for at in (0, 2))
    names = {word for row in worded if len(row) == 2 for word in row}
    if len(both := {name for name in starts & finishes if not all(map(is_number, name.split()))}) > 1:
        raise InputError(
            f"{where}: names hold blanks, such as {min(both)!r:.60}, so where one ends is not known; {advice}"
        )
    for row in worded:
        if (
            len(row) > 2
            and not is_number(row[-1])
            and (
                both or row[-1] in names or (row[0] in names and len(names) > len(worded) / 10 and row[1] not in names)
            )
        ):
            warn(
                f"{where}: a name may hold a blank in the row {' '.join(row)!r:.60}, "
                f"of which two words are taken; {advice}"
            )
            return

"""Signs that an edge list was misread, which show only once all of it has been."""

import re

import numpy as np

from mercator.common.journal import warn
from mercator.common.types import Ints
from mercator.io.networks.layout import EdgeLayout
from mercator.io.networks.links import Links
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing.ends import OTHER_COLUMNS
from mercator.io.networks.sniffing.evidence import FEWEST_ROWS
from mercator.io.networks.sniffing.header import doubt
from mercator.io.networks.sniffing.sample import Sample
from mercator.io.networks.sniffing.titles import titled_ends
from mercator.io.table import COMMENT_MARKS, as_number, is_number


def raise_doubts(sample: Sample, layout: EdgeLayout, links: Links, options: Options) -> None:
    """Warn where the links that were read suggest that the layout is wrong."""
    source, titles = sample.source, layout.roles.titles
    starts_with_link = not any(titles) and layout.start == sample.head[0].offset
    if options.header is None and starts_with_link and _first_row_is_apart(sample, links):
        doubt(sample, 0, "is read as a link, but its names occur nowhere else, so it may be a header")
    if "-" in links.names:
        warn(f"{source.name}: a node is called '-', which may stand for many whose name is missing; see `columns=`")
    for mark in COMMENT_MARKS:
        if source.text.find(mark.encode(), layout.start) < 0:
            continue
        comments = list(re.compile(rb"\n%b\w" % mark.encode()).finditer(source.text, max(layout.start - 1, 0)))
        are_many = len(comments) > max(len(links.pairs) / 10, 2)
        if comments and (are_many or any(name.startswith(mark) for name in links.names)):
            warn(
                f"{source.name}, line {source.line_at(comments[0].end())}: rows that start with {mark} are comments, "
                "but this may be a name; quote such names"
            )
    had_a_choice = len(titles) > 2 and not options.columns and not titled_ends(titles)
    if had_a_choice and _is_only_stars(links):
        warn(f"{source.name}: the first column of nodes never repeats, so the network is only stars; {OTHER_COLUMNS}")


def _first_row_is_apart(sample: Sample, links: Links) -> bool:
    """Whether the first link joins titles or counts that are linked to nothing else, and no other word of it recurs."""
    first, second = links.pairs[0]
    numbers = [as_number(links.names[end]) for end in (first, second) if is_number(links.names[end])]
    may_count_links = len(links.pairs) > FEWEST_ROWS and any(abs(n / len(links.pairs) - 1) < 0.05 for n in numbers)
    if len(links.pairs) <= 2 or (numbers and not may_count_links):
        return False
    other_words = {cell for cell in sample.head[0].fields if cell} - {links.names[first], links.names[second]}
    if any(not other_words.isdisjoint(row.fields) for row in sample.head[1:]):
        return False
    inside = (links.pairs == first) | (links.pairs == second)
    return bool(np.all(inside[:, 0] == inside[:, 1]))


def _counts_by_column(links: Links) -> list[Ints]:
    return [np.bincount(column, minlength=len(links.names)) for column in links.pairs.T]


def _is_only_stars(links: Links) -> bool:
    if not len(links.names) > len(links.pairs) >= FEWEST_ROWS:
        return False
    sources, targets = _counts_by_column(links)
    return bool(sources.max() == 1 and np.mean((sources > 0) & (targets > 0)) < 0.02)


def warn_if_sides_are_numbered_alike(name: str, links: Links) -> None:
    """Users and items that both count from 1 meet their own number by chance, which a node rarely does.

    Unlike the two ends of one set of nodes, they count up to different numbers.
    """
    if not all(str(node).isdecimal() for node in links.names):
        return
    sources, targets = _counts_by_column(links)
    loops = np.sum(links.pairs[:, 0] == links.pairs[:, 1])
    by_chance = sources @ targets.astype(float) / len(links.pairs)
    numbers = np.array(links.names, float)
    lower, higher = sorted((numbers[sources > 0].max(), numbers[targets > 0].max()))
    starts_alike = np.count_nonzero(sources * targets) > 0.5 * np.sum(numbers <= lower)
    if starts_alike and lower < 0.9 * higher and by_chance / 3 < loops < 3 * by_chance:
        warn(
            f"{name}: the two ends may be different things that are numbered alike, such as users and items, "
            'and are now merged by number; if so, use `kind="bipartite"`'
        )

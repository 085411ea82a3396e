"""The layout of an edge list, and the doubts that only the whole of one can raise."""

import dataclasses
import re

import numpy as np

from mercator.common.journal import warn
from mercator.errors import InputError
from mercator.io.networks.layout import EdgeLayout
from mercator.io.networks.links import Links
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing.evidence import FEWEST_ROWS
from mercator.io.networks.sniffing.header import doubt, find_header
from mercator.io.networks.sniffing.roles import OTHER_COLUMNS, assign_roles
from mercator.io.networks.sniffing.sample import Sample, before_dict
from mercator.io.networks.sniffing.titles import titled_ends
from mercator.io.table import BLANKS, COMMENT_MARKS, is_number

# The start of a name whose first letter is percent-encoded, such as %C3%89ire.
ENCODED_LETTER = rb"%(?:[C-F][0-9A-F]%|[2-7][0-9A-F](?=\S*[A-Za-z]))"
KONECT_BIPARTITE = re.compile(rb"% *bip\b")
BLANKS_ADVICE = "put tabs or commas between the fields, or quote the names; `columns=` reads the file as it is"


def edge_layout(sample: Sample, options: Options) -> EdgeLayout:
    """Whatever the options leave open is worked out from the sample."""
    source = sample.source
    titles, first_link = find_header(sample, options) if sample.head else ([], 0)
    if first_link >= len(sample.head):
        raise source.error("the file has no links, only titles, comments or empty rows")
    start, stretch = sample.head[first_link].offset, [row.fields for row in sample.head[first_link:]]
    width = max(len(titles), *map(len, stretch), 2)
    try:
        if sample.delimiter == BLANKS and not (options.columns or options.delimiter or titled_ends(titles)):
            _check_blanks_in_names(source.name, stretch)
        across = stretch if width == 2 else sample.across(start)
        titles = titles + [""] * (width - len(titles))
        roles = assign_roles(
            source.name, titles, stretch, across, dataclasses.replace(options, delimiter=sample.delimiter)
        )
    except InputError as error:
        raise source.error(str(error)) from None
    if KONECT_BIPARTITE.match(source.text):
        roles = dataclasses.replace(roles, two_sided=True)
    has_header = None if first_link and not any(titles) else first_link > 0
    return EdgeLayout(roles=roles, delimiter=sample.delimiter, start=start, has_header=has_header)


def with_marked_names(sample: Sample, options: Options) -> Sample:
    """The text with quotes round each name that starts a row as a comment would.

    Such a name starts with an encoded letter; or it is under a header, in a full row that is no link commented out.
    """
    source, head = sample.source, sample.head
    gap = re.escape(b" \t" if sample.delimiter == BLANKS else sample.delimiter.encode())
    text, name = source.text, rb'[^\n"%b]*' % gap
    if b"%" in text:
        text = re.sub(rb"(?m)^" + ENCODED_LETTER + name, rb'"\g<0>"', text)
    if head and (options.header or titled_ends(head[0].fields)) and text.find(b"#", head[0].offset) >= 0:
        full_row = re.compile(
            rb"(?m)^(#\w%b)(?=(?:[%b]+%b){%d}$)" % (name, gap, rb"[^\n%b]*" % gap, len(head[0].fields) - 1)
        )
        above, below = text[: head[0].offset], text[head[0].offset :]
        marked = {word.decode() for word in full_row.findall(below)}
        names = {cell for row in head[1:] for cell in row.fields}
        if marked & names or not any(word[1:] in names or word[1:] in head[0].fields for word in marked):
            text = above + full_row.sub(rb'"\1"', below)
    return sample if len(text) == len(source.text) else Sample(dataclasses.replace(source, text=text), sample.delimiter)


def _check_blanks_in_names(name: str, rows: list[list[str]]) -> None:
    """In a table that only blanks divide, a name of two words shifts the columns.

    A phrase that starts one row and ends another is such a name, and so is "Area 1" in the row "Area 1 Area 2".
    """
    worded = []
    for row in (row for row in rows if len(row) > 2):
        words = list(before_dict(row))
        if 2 < len(words) < len(row):
            raise InputError(
                f"names hold blanks, as in {' '.join(words)!r:.60}, so where one ends is not known; {BLANKS_ADVICE}"
            )
        while len(words) > 2 and is_number(words[-1]):
            words.pop()
        worded.append(words[:12])
    starts = {" ".join(row[:size]) for row in worded for size in range(2, len(row))}
    finishes = {" ".join(row[-size:]) for row in worded for size in range(2, len(row))}
    if all(
        len(row) > 3 and not is_number(row[0]) and row[0] == row[2] and (row[1] + row[3]).isdecimal() for row in rows
    ):
        starts, finishes = {" ".join(row[:2]) for row in rows}, {" ".join(row[2:4]) for row in rows}
    phrases = {phrase for phrase in starts & finishes if not all(map(is_number, phrase.split()))}
    if (
        len(phrases) > 1
        and len(set(map(len, worded))) + (len(worded) < len(rows)) > 1
        or len(phrases) > 1
        and len(worded[0]) != 3
    ):
        raise InputError(
            f"names hold blanks, such as {min(phrases)!r:.60}, so where one ends is not known; {BLANKS_ADVICE}"
        )
    pairs = [row for row in (*rows, *worded) if len(row) == 2]
    names = {word for row in pairs for word in row}
    for row in (row for row in worded if len(row) > 2):
        if row[-1] in names or (row[0] in names and row[1] not in names and len(names) > len(rows) / 10):
            warn(
                f"{name}: a name may hold a blank in the row {' '.join(row)!r:.60}, of which two words are taken; {BLANKS_ADVICE}"
            )
            return


def raise_doubts(sample: Sample, layout: EdgeLayout, links: Links, options: Options) -> None:
    """Warn where the links that were read suggest that the layout is wrong."""
    name = sample.source.name
    first, second = (links.names[end] for end in links.pairs[0])
    if (
        options.header is None
        and not any(layout.roles.titles)
        and layout.start == sample.head[0].offset
        and len(links.pairs) > 2
    ):
        if not (is_number(first) or is_number(second)) and _only_linked_together(links, *links.pairs[0]):
            doubt(sample, 0, "is read as a link, but its names occur nowhere else, so it may be a header")
    if "-" in links.names:
        warn(f"{name}: a node is called '-', which may stand for many whose name is missing; see `columns=`")
    for mark in (mark for mark in COMMENT_MARKS if sample.source.text.find(mark.encode(), layout.start) >= 0):
        comment = re.compile(rb"\n%b\w" % mark.encode()).search(sample.source.text)
        if comment and any(node.startswith(mark) for node in links.names):
            line = sample.source.line_at(comment.end())
            warn(
                f"{name}, line {line}: rows that start with {mark} are comments, but this may be a name; quote such names"
            )
    if not options.columns and len(links.names) > len(links.pairs) >= FEWEST_ROWS and len(layout.roles.titles) > 2:
        sources, targets = (np.bincount(column, minlength=len(links.names)) for column in links.pairs.T)
        if (
            sources.max() == 1
            and np.mean((sources > 0) & (targets > 0)) < 0.02
            and not titled_ends(layout.roles.titles)
        ):
            warn(f"{name}: the first column of nodes never repeats, so the network is only stars; {OTHER_COLUMNS}")


def _only_linked_together(links: Links, first: int, second: int) -> bool:
    inside = (links.pairs == first) | (links.pairs == second)
    return bool(np.all(inside[:, 0] == inside[:, 1]))


def warn_if_sides_are_numbered_alike(name: str, links: Links) -> None:
    """Users and items that both count from 1 meet their own number by chance, which a node rarely does.

    Unlike the rows and columns of a whole matrix, they also differ in number.
    """
    sources, targets = (np.bincount(column, minlength=len(links.names)) for column in links.pairs.T)
    loops, expected = np.sum(links.pairs[:, 0] == links.pairs[:, 1]), sources @ targets.astype(float) / len(links.pairs)
    fewer, more = sorted((np.count_nonzero(sources), np.count_nonzero(targets)))
    nested = np.count_nonzero(sources * targets) > 0.9 * fewer
    if (
        nested
        and fewer < 0.9 * more
        and expected / 3 < loops < 3 * expected
        and all(str(node).isdecimal() for node in links.names)
    ):
        warn(
            f"{name}: the two ends may be different things that are numbered alike, such as users and items, "
            'and are now merged by number; if so, use `kind="bipartite"`'
        )

"""The layout of an edge list."""

import dataclasses
import re

from mercator.common.journal import warn
from mercator.errors import InputError
from mercator.io.networks.layout import DICTS, EdgeLayout
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing.evidence import MOSTLY, Columns, Rows
from mercator.io.networks.sniffing.header import find_header
from mercator.io.networks.sniffing.numbers import decimal_mark
from mercator.io.networks.sniffing.roles import assign_roles
from mercator.io.networks.sniffing.sample import Sample, before_dict
from mercator.io.networks.sniffing.titles import titled_ends
from mercator.io.table import BLANKS, is_number

# The start of a name whose first letter is percent-encoded, such as %C3%89ire.
ENCODED_LETTER = rb"%(?:[C-F][0-9A-F]%|[2-7][0-9A-F](?=\S*[A-Za-z]))"
KONECT_BIPARTITE = re.compile(rb"% *bip\b")
FEWEST_MARKED = 3  # fewer rows that start with # are comments
MOST_WORDS = 12  # of a row, that are searched for names with blanks
BLANKS_ADVICE = "put tabs or commas between the fields, or quote the names; `columns=` reads the file as it is"


def edge_layout(sample: Sample, options: Options) -> EdgeLayout:
    """Whatever the options leave open is worked out from the sample."""
    source = sample.source
    titles, first_link = find_header(sample, options) if sample.head else ([], 0)
    if first_link >= len(sample.head):
        raise source.error("the file has no links, only titles, comments or empty rows")
    start = sample.head[first_link].offset
    stretch = [row.fields for row in sample.head[first_link:]]
    width = max(len(titles), *map(len, stretch), 2)
    skips_counts = first_link > 0 and not any(titles)
    if len(titles) < min(map(len, stretch)) and not (options.columns or options.weights or titled_ends(titles)):
        titles = []  # too few to tell which column each is for
    across = stretch if width == 2 else sample.across(start)
    table = Columns(source.name, titles + [""] * (width - len(titles)), stretch, across)
    try:
        if sample.delimiter == BLANKS and not (options.columns or options.delimiter or titled_ends(titles)):
            _check_blanks_in_names(table)
        roles = assign_roles(table, options)
    except InputError as error:
        raise source.error(str(error)) from None
    if KONECT_BIPARTITE.match(source.text):
        roles = dataclasses.replace(roles, two_sided=True)
    has_header = None if skips_counts else first_link > 0
    weights = set() if roles.weights is None or roles.weights == DICTS else table[roles.weights].values
    return EdgeLayout(
        roles=roles,
        delimiter=sample.delimiter,
        start=start,
        has_header=has_header,
        decimal=options.decimal or decimal_mark(source.name, weights, sample.delimiter),
        expects_commas=options.decimal is not None or any("," in weight for weight in weights),
    )


def with_marked_names(sample: Sample, options: Options) -> Sample:
    """The text with quotes round each name that starts a row as a comment would.

    Such a name starts with an encoded letter; or it is under a header, in a full row that is no link commented out.
    """
    source, head, text = sample.source, sample.head, sample.source.text
    gap = re.escape(b" \t" if sample.delimiter == BLANKS else sample.delimiter.encode())
    rest_of_name = rb'[^\n"%b]*' % gap
    if b"%" in text:
        text = re.sub(rb"(?m)^" + ENCODED_LETTER + rest_of_name, rb'"\g<0>"', text)
    has_header = bool(head) and (options.header or titled_ends(head[0].fields))
    if has_header and text.find(b"#", head[0].offset) >= 0:
        next_field = rb"[%b]+[^\n%b]*" % (gap, gap)
        starts_full_row = re.compile(
            rb"(?m)^(#\w%b)(?=(?:%b){%d}$)" % (rest_of_name, next_field, len(head[0].fields) - 1)
        )
        above, below = text[: head[0].offset], text[head[0].offset :]
        marked = [word.decode() for word in starts_full_row.findall(below)]
        cells = {cell for row in head for cell in row.fields}
        are_commented_out = len(marked) < FEWEST_MARKED or any(word[1:] in cells for word in marked)
        if not (cells.isdisjoint(marked) and are_commented_out):
            text = above + starts_full_row.sub(rb'"\1"', below)
    return sample if len(text) == len(source.text) else Sample(dataclasses.replace(source, text=text), sample.delimiter)


def _check_blanks_in_names(table: Columns) -> None:
    """In a table that only blanks divide, a name of two words shifts the columns."""
    if len(table.titles) == 2:
        return
    worded = [_words_of_names(row) for row in table.stretch]
    if phrases := _names_with_blanks(table, worded):
        raise InputError(
            f"names hold blanks, such as {min(phrases)!r:.60}, so where one ends is not known; {BLANKS_ADVICE}"
        )
    names = {word for row in worded if len(row) == 2 for word in row}
    are_many = len(names) > len(worded) / 10
    for row in (row for row in worded if len(row) > 2):
        if row[-1] in names or (are_many and row[0] in names and row[1] not in names):
            warn(
                f"{table.name}: a name may hold a blank in the row {' '.join(row)!r:.60}, "
                f"of which two words are taken; {BLANKS_ADVICE}"
            )
            return


def _words_of_names(row: list[str]) -> list[str]:
    """A row without the numbers or the dict at its end."""
    words = list(before_dict(row))
    if 2 < len(words) < len(row):
        raise InputError(
            f"names hold blanks, as in {' '.join(words)!r:.60}, so where one ends is not known; {BLANKS_ADVICE}"
        )
    while len(words) > 2 and is_number(words[-1]):
        words.pop()
    return words[:MOST_WORDS]


def _names_with_blanks(table: Columns, worded: Rows) -> set[str]:
    """The phrases that start one row and end another, if there are several."""
    rows = table.stretch
    if all(len(row) > 3 and row[0] == row[2] and (row[1] + row[3]).isdecimal() for row in rows):  # Area 1 Area 2
        worded = [row[:4] for row in rows]
    elif set(map(len, rows)) == {3} or (table[3].values and table[1].agreement(table[3]) > MOSTLY):
        return set()  # triples, or a layer for each end
    starts = {" ".join(row[:size]) for row in worded for size in range(2, len(row))}
    finishes = {" ".join(row[-size:]) for row in worded for size in range(2, len(row))}
    phrases = {phrase for phrase in starts & finishes if not all(map(is_number, phrase.split()))}
    return phrases if len(phrases) > 1 else set()

"""Choosing the two columns that hold the nodes, where neither the user nor the titles have."""

import itertools

from mercator.common.journal import warn
from mercator.errors import InputError
from mercator.io.networks.matrix import NEARLY_SQUARE, NOT_AN_EDGE_LIST, NOT_LINKS, TWO_SIDES
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing import evidence
from mercator.io.networks.sniffing import titles as words
from mercator.io.networks.sniffing.evidence import FEWEST_ROWS, Columns
from mercator.io.networks.sniffing.titles import Ends, locate, says

MOST_COLUMNS = 8  # that are tried as ends
CLOSE = 1.5  # a smaller lead settles nothing
BEYOND_DOUBT = 8.0  # with this score for the usual reading, no other is tried
SHARED = 0.3  # of their values, that two columns of fractions have in common if these are names
OTHER_COLUMNS = "see `columns=`, or for a matrix or an adjacency list `format=`"


def ends_by_evidence(table: Columns, options: Options) -> Ends:
    """The best reading. If another is close, the usual one is kept, with a warning."""
    places = _possible_ends(table, options)
    usual = places[0], places[1]
    scores = {usual: 0.0}
    if len(places) > 2:
        columns = [table[place] for place in places]
        for i, j in itertools.combinations(range(len(places)), 2):
            scores[places[i], places[j]] = evidence.score(columns, (i, j), options.kind.sided)
            if scores[usual] >= BEYOND_DOUBT:
                break
    ranked = sorted(scores, key=lambda ends: -scores[ends])
    close = [ends for ends in ranked if scores[ends] > scores[ranked[0]] - CLOSE]
    chosen = usual if usual in close else ranked[0]
    if len(table.across) >= FEWEST_ROWS:
        _refuse_other_tables(table, chosen, scores[chosen])
    if doubt := _doubt(table, chosen, close):
        warn(f"{table.name}: {_spelled(chosen)} are taken for the nodes, {doubt}")
    return chosen


def _possible_ends(table: Columns, options: Options) -> list[int]:
    """The columns that every row has, without those that are empty, or that are the chosen weights or a row id."""
    width = min(*map(len, table.stretch), MOST_COLUMNS)
    if width <= 2:
        return [0, 1]

    def is_ruled_out(place: int) -> bool:
        title, column = table.titles[place], table[place]
        if options.weights is not None and place == locate(options.weights, table.titles):
            return True
        if says(title, words.ROW_ID) and column.is_row_id:
            return column.likeness(table[place + 1]) < 0.5  # in "id,parent", the id is a node
        return not any(column.cells)

    places = [place for place in range(1 if starts_with_index(table) else 0, width) if not is_ruled_out(place)]
    return places if len(places) >= 2 else list(range(width))


def starts_with_index(table: Columns) -> bool:
    """Whether the first column is the index of a saved data frame."""
    return table.titles[0] in ("", "Unnamed: 0") and len(table.titles) > 2 and all(table.titles[1:3])


def _doubt(table: Columns, chosen: Ends, close: list[Ends]) -> str | None:
    """What speaks against the chosen reading, and the option that settles it."""

    def gives_other_links(ends: Ends) -> bool:
        return not all(a == b or table[a].is_twin_of(table[b]) for a, b in zip(ends, chosen, strict=True))

    def first_link(ends: Ends) -> str:
        return " - ".join(f"{table[end].stretch[0]:.30}" for end in ends)

    rival = next(filter(gives_other_links, close), None)
    if rival and len(table.across) >= FEWEST_ROWS:
        return (
            f"so that the first link is {first_link(chosen)}, but {_spelled(rival)} fit about as well, "
            f'and give {first_link(rival)}; `columns="{rival[0] + 1},{rival[1] + 1}"` takes those'
        )
    skips_first = chosen[0] > 0 and not starts_with_index(table)
    if skips_first and (table[0].is_time or table[0].is_row_id or says(table.titles[0], words.TIME)):
        return "since the first looks like a time or an id; `columns=` settles it"
    if _are_measurements(table, chosen):
        return f"but their names look like weights; {OTHER_COLUMNS}"
    return None


def _spelled(ends: Ends) -> str:
    return f"columns {ends[0] + 1} and {ends[1] + 1}"


def _are_measurements(table: Columns, ends: Ends) -> bool:
    """Whether an end holds fractions, unless these recur in the other end of a narrow table, as names would."""
    first, second = table[ends[0]], table[ends[1]]
    share_names = len(first.values & second.values) >= SHARED * len(first.values | second.values)
    return (first.is_measurement or second.is_measurement) and not (share_names and len(table.titles) <= 3)


def _refuse_other_tables(table: Columns, ends: Ends, score: float) -> None:
    """Any table has two first columns. Those of a matrix or of measurements are no links."""
    width = len(table.titles)
    if width > MOST_COLUMNS and abs(len(table.across) - width) <= NEARLY_SQUARE:
        in_words = [place for place in range(width) if table[place].numbers is None]
        if 0 < len(in_words) <= NEARLY_SQUARE:
            column = table.titles[in_words[-1]] or in_words[-1] + 1
            raise InputError(NOT_AN_EDGE_LIST.format(f"its column {column!r} holds text"))
    if width > 3 and table[0].values | table[1].values | table[2].values <= {"0", "1", "0.0", "1.0"}:
        raise InputError(
            f"this looks like a matrix of 0 and 1 that is not square, or lacks a row; {TWO_SIDES}, or {OTHER_COLUMNS}"
        )
    columns = [table[place] for place in range(min(width, MOST_COLUMNS))]
    holds_fractions = _are_measurements(table, ends) and len([c for c in columns if c.is_measurement]) > 1
    holds_counts = (
        width > MOST_COLUMNS
        and score < 0
        and evidence.repeated_share([table[end] for end in ends]) > 0.5
        and all(column.numbers is not None for column in columns)
    )
    if holds_fractions or holds_counts:
        raise InputError(f"{NOT_LINKS}; if two columns do name nodes, give them as `columns=`; {TWO_SIDES}")

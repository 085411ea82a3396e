"""Choosing what each column of a table of links holds, from its titles and from a sample of its rows."""

import itertools
import re

from mercator.common.journal import warn
from mercator.errors import InputError
from mercator.io.networks.layout import DICTS, Roles
from mercator.io.networks.links import note_layers
from mercator.io.networks.matrix import NOT_LINKS, TWO_SIDES
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing import evidence
from mercator.io.networks.sniffing import titles as words
from mercator.io.networks.sniffing.evidence import FEWEST_ROWS, Column
from mercator.io.networks.sniffing.numbers import decimal_mark, mostly_values
from mercator.io.networks.sniffing.titles import Ends, locate, says, titled_ends

Rows = list[list[str]]

MOST_COLUMNS = 8  # that are tried as ends
CLOSE = 1.5  # a smaller lead settles nothing
OTHER_COLUMNS = "see `columns=`, or for a matrix or an adjacency list `format=`"


class _Table:
    """A sample of a table: the first `stretch` of its rows, and rows from `across` all of it."""

    def __init__(self, name: str, titles: list[str], stretch: Rows, across: Rows) -> None:
        self.name, self.titles, self.stretch, self.across = name, titles, stretch, across
        self._columns: dict[int, Column] = {}

    def __getitem__(self, place: int) -> Column:
        if place not in self._columns:
            cells = [[row[place] if place < len(row) else "" for row in rows] for rows in (self.across, self.stretch)]
            self._columns[place] = Column(*cells)
        return self._columns[place]

    def link(self, ends: Ends) -> str:
        """The first link under this reading."""
        return " - ".join(f"{self[end].stretch[0]:.30}" for end in ends)


def assign_roles(name: str, titles: list[str], stretch: Rows, across: Rows, options: Options) -> Roles:
    """The roles of a table's columns. `titles` has one item for each, which is empty if the table has none."""
    table = _Table(name, titles, stretch, across)
    if options.columns:
        ends = locate(options.columns[0], titles), locate(options.columns[1], titles)
        if ends[0] == ends[1]:
            raise InputError("columns must name two different columns")
    else:
        ends = titled_ends(titles) or _ends_by_evidence(table, options)
    layers = _layers(table, ends, options)
    weights = _weights(table, (*ends, *layers), options)
    is_rating = says(titles[ends[0]], words.USER) and says(titles[ends[1]], words.ITEM)
    return Roles(
        ends=ends,
        weights=weights,
        layers=layers,
        two_sided=options.kind.sided or is_rating,
        titles=tuple(titles),
        decimal=None
        if weights in (None, DICTS)
        else options.decimal or decimal_mark(name, table[weights].values, options.delimiter),
    )


def _ends_by_evidence(table: _Table, options: Options) -> Ends:
    """The best reading. If another is close, the usual one is kept, with a warning."""
    places = _possible_ends(table, options)
    columns = [table[place] for place in places]
    pairs = list(itertools.combinations(range(len(places)), 2))
    scores = {
        (places[i], places[j]): evidence.score(columns, (i, j), options.kind.sided) if len(pairs) > 1 else 0
        for i, j in pairs
    }
    ranked, usual = sorted(scores, key=lambda ends: -scores[ends]), (places[0], places[1])
    close = [ends for ends in ranked if scores[ends] > scores[ranked[0]] - CLOSE]
    chosen = usual if usual in close else ranked[0]
    _refuse_other_tables(table, chosen, scores[chosen])

    def spelled(ends: Ends) -> str:
        return f"columns {ends[0] + 1} and {ends[1] + 1}"

    def is_the_same(ends: Ends) -> bool:
        return all(a == b or table[a].is_twin_of(table[b]) for a, b in zip(ends, chosen, strict=True))

    taken = f"{table.name}: {spelled(chosen)} are taken for the nodes"
    rival = next((ends for ends in close if not is_the_same(ends)), None)
    first = table[0]
    if rival and len(table.across) >= FEWEST_ROWS:
        warn(
            f"{taken}, so that the first link is {table.link(chosen)}, but {spelled(rival)} fit about as well, and give "
            f'{table.link(rival)}; `columns="{rival[0] + 1},{rival[1] + 1}"` takes those'
        )
    elif (
        chosen[0] > 0
        and not _is_index(table)
        and (first.is_time or first.is_row_id or says(table.titles[0], words.TIME))
    ):
        warn(f"{taken}, since the first looks like a time or an id; `columns=` settles it")
    elif any(table[end].is_measurement for end in chosen) and not _share_names(table, chosen):
        warn(f"{taken}, but their names look like weights; {OTHER_COLUMNS}")
    return chosen


def _is_index(table: _Table) -> bool:
    """Whether the first column is the index of a saved data frame."""
    return table.titles[0] in ("", "Unnamed: 0") and len(table.titles) > 2 and all(table.titles[1:3])


def _possible_ends(table: _Table, options: Options) -> list[int]:
    """The columns that every row has, without those that are empty or whose titles give them another role."""
    width = min(min(map(len, table.stretch)), MOST_COLUMNS)
    if width <= 2:
        return [0, 1]

    def has_another_role(place: int) -> bool:
        title = table.titles[place]
        is_row_id = (
            says(title, words.ROW_ID) and table[place].is_row_id and table[place].likeness(table[place + 1]) < 0.5
        )
        is_chosen = options.weights is not None and place == locate(options.weights, table.titles)
        return (
            is_row_id or is_chosen or says(title, words.TIME, words.WEIGHT, words.LAYER) or not any(table[place].cells)
        )

    places = [place for place in range(1 if _is_index(table) else 0, width) if not has_another_role(place)]
    return places if len(places) >= 2 else list(range(width))


def _share_names(table: _Table, ends: Ends) -> bool:
    first, second = table[ends[0]].values, table[ends[1]].values
    return len(first & second) >= 0.3 * len(first | second) and len(table.titles) <= 3


def _refuse_other_tables(table: _Table, ends: Ends, score: float) -> None:
    """Any table has two first columns. Those of a matrix or of measurements are no links."""
    width = len(table.titles)
    if len(table.across) < FEWEST_ROWS:
        return
    if width > 3 and table[0].values | table[1].values | table[2].values <= {"0", "1", "0.0", "1.0"}:
        raise InputError(
            f"this looks like a matrix of 0 and 1 that is not square, or lacks a row; {TWO_SIDES}, or {OTHER_COLUMNS}"
        )
    columns = [table[place] for place in range(min(width, MOST_COLUMNS))]
    measures = any(table[end].is_measurement for end in ends) and not _share_names(table, ends)
    counts = width > MOST_COLUMNS and score < 0 and table[ends[0]].repeated_share(table[ends[1]]) > 0.5
    if (measures and len([column for column in columns if column.is_measurement]) > 1) or (
        counts and all(column.numbers is not None for column in columns)
    ):
        raise InputError(f"{NOT_LINKS}; if two columns do name nodes, give them as `columns=`")


def _layers(table: _Table, ends: Ends, options: Options) -> tuple[int, ...]:
    """The column of layers: by its title, or as one of few values that stands before or between the ends."""
    spare = [place for place in range(min(len(table.titles), 4 * MOST_COLUMNS)) if place not in ends]
    layers = [place for place in spare if says(table.titles[place], words.LAYER)]
    layers += [
        place
        for place in spare
        if place < max(ends) and table[place].fewness > 0 and not (table[place].is_time or _is_twin(table, place, ends))
    ]
    layers += [place for place in spare if says(table.titles[place], words.TAG)]
    if options.layer is not None:
        others = [place for place in spare if table[place].numbers is None or not layers]
        holding = [place for place in layers + others if options.layer in table[place].values]
        layers = holding or layers or spare
    if not layers:
        return ()
    layer, after = layers[0], max(ends) + 1
    if options.layer is None:
        note_layers(table.name, f"column {layer + 1} has at least", table[layer].values)
    mostly_equal = (
        sum(a == b for a, b in zip(table[layer].cells, table[after].cells, strict=True)) > len(table.across) / 4
    )
    each_end_has_one = (
        layer == ends[0] + 1 == ends[1] - 1 and mostly_equal and table[after].values <= table[layer].values | {""}
    )
    return (layer, after) if each_end_has_one else (layer,)


def _is_twin(table: _Table, place: int, ends: tuple[int, ...]) -> bool:
    """Whether a column only gives the node beside it another name."""
    return any(abs(place - end) == 1 and table[place].is_twin_of(table[end]) for end in ends)


def _weights(table: _Table, taken: tuple[int, ...], options: Options) -> int | None:
    """The column that the user chose; or one with a usual title; or else the numbers just after the nodes."""

    def holds_numbers(place: int) -> bool:
        return place not in taken and bool(table[place].values) and mostly_values(table[place].cells, skip_gaps=True)

    if any(re.search(r"'weight':$", cell) for row in table.stretch[:100] for cell in row[2:]):
        return DICTS
    if options.weights is not None:
        place = locate(options.weights, table.titles)
        if not holds_numbers(place):
            raise InputError(f"column {place + 1} cannot give `weights=`: it does not hold a number for each link")
        return place
    titled = [place for place, title in enumerate(table.titles) if says(title, words.WEIGHT) and holds_numbers(place)]
    if titled:
        return next((place for place in titled if table.titles[place].casefold() == "weight"), titled[-1])
    after = max(taken[:2]) + (2 if len(taken) == 4 else 1)
    if after >= len(table.titles) or not holds_numbers(after) or _is_twin(table, after, taken[:2]):
        return None
    if not any(table.titles) or all(title.isdecimal() or not title for title in table.titles):
        return None if table[after].lies_within(evidence.UNIX_SECONDS, evidence.UNIX_MILLISECONDS) else after
    unexplained = [
        place for place, title in enumerate(table.titles) if title and not says(title, words.TIME, words.ROW_ID)
    ]
    return after if list(filter(holds_numbers, unexplained)) == [after] else None

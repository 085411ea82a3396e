"""Choosing what each column of a table of links holds: the ends, the layer and the weight."""

from mercator.errors import InputError
from mercator.io.networks.layout import DICTS, Roles
from mercator.io.networks.links import note_layers
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing import titles as words
from mercator.io.networks.sniffing.ends import ends_by_evidence
from mercator.io.networks.sniffing.evidence import UNIX_MILLISECONDS, UNIX_SECONDS, Columns
from mercator.io.networks.sniffing.numbers import decimal_mark, mostly_values
from mercator.io.networks.sniffing.titles import Ends, locate, says, titled_ends

WIDEST = 32  # later columns are not searched for layers


def assign_roles(table: Columns, options: Options) -> Roles:
    """The user's choice comes first, then the titles, and then the evidence of the cells."""
    titles = table.titles
    if options.columns:
        ends = locate(options.columns[0], titles), locate(options.columns[1], titles)
        if ends[0] == ends[1]:
            raise InputError("columns must name two different columns")
    else:
        ends = titled_ends(titles) or ends_by_evidence(table, options)
    layers = _layers(table, ends, options.layer)
    weights = _weights(table, ends, layers, options.weights)
    decimal = None
    if weights is not None and weights != DICTS:
        decimal = options.decimal or decimal_mark(table.name, table[weights].values, options.delimiter)
    first, second = titles[ends[0]], titles[ends[1]]
    is_rating = says(first, words.USER) and says(second, words.ITEM) and first != "u"  # u and i also title any nodes
    two_sided = options.kind.sided or is_rating
    return Roles(ends=ends, weights=weights, layers=layers, two_sided=two_sided, titles=tuple(titles), decimal=decimal)


def _layers(table: Columns, ends: Ends, wanted: str | None) -> tuple[int, ...]:
    """The column of layers, or one for each end."""
    spare = [place for place in range(min(len(table.titles), WIDEST)) if place not in ends]

    def looks_like_layers(place: int) -> bool:
        column = table[place]
        return column.fewness > 0 and not column.is_time and not _renames_an_end(table, place, ends)

    candidates = [
        *(place for place in spare if says(table.titles[place], words.LAYER)),
        *(place for place in spare if place < max(ends) and looks_like_layers(place)),
        *(place for place in spare if says(table.titles[place], words.TAG)),
    ]
    if wanted is not None:
        in_words = [place for place in spare if table[place].numbers is None]
        searched = candidates + in_words if candidates else spare
        candidates = [place for place in searched if wanted in table[place].values] or candidates or spare
    if not candidates:
        return ()
    layer, after = candidates[0], max(ends) + 1
    if wanted is None:
        note_layers(table.name, f"column {layer + 1} has at least", table[layer].values)
    first, second = table[layer], table[after]
    share_values = len(first.values & second.values) > len(first.values | second.values) / 2
    may_be_weights = second.numbers is not None and after + 1 == len(table.titles) and first.agreement(second) < 0.75
    if ends == (layer - 1, layer + 1) and share_values and not may_be_weights:
        return layer, after  # node, layer, node, layer
    return (layer,)


def _renames_an_end(table: Columns, place: int, ends: Ends) -> bool:
    """Whether a column only gives the node beside it another name."""
    return any(abs(place - end) == 1 and table[place].is_twin_of(table[end]) for end in ends)


def _weights(table: Columns, ends: Ends, layers: tuple[int, ...], wanted: int | str | None) -> int | None:
    """The column that the user chose; or one with a usual title; or else the numbers just after the nodes."""
    titles = table.titles

    def holds_numbers(place: int) -> bool:
        if place in (*ends, *layers) or not table[place].values:
            return False
        return mostly_values(table[place].cells, skip_gaps=True)

    if any(cell.endswith("'weight':") for row in table.stretch for cell in row[2:]):
        return DICTS
    if wanted is not None:
        place = locate(wanted, titles)
        if not holds_numbers(place):
            raise InputError(f"column {place + 1} cannot give `weights=`: it does not hold a number for each link")
        return place
    titled = [place for place, title in enumerate(titles) if says(title, words.WEIGHT) and holds_numbers(place)]
    if titled:
        return next((place for place in titled if titles[place].casefold() == "weight"), titled[-1])

    after = max(ends) + (2 if len(layers) == 2 else 1)
    if after >= len(titles) or not holds_numbers(after) or _renames_an_end(table, after, ends):
        return None
    if all(title.isdecimal() or not title for title in titles):
        is_triple = len(layers) == 1 and ends[0] < layers[0] < ends[1]  # whose whole numbers are times or labels
        if is_triple and not table[after].is_measurement:
            return None
        is_other = table[after].lies_within(UNIX_SECONDS, UNIX_MILLISECONDS) or table[after].counts_rows
        return None if is_other else after
    # Under titles of its own, a column gives the weights only if no other could.
    unexplained = [place for place, title in enumerate(titles) if title and not says(title, words.TIME, words.ROW_ID)]
    return after if list(filter(holds_numbers, unexplained)) == [after] else None

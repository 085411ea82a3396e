"""Choosing what each column of a table of links holds: the ends, the layer and the weight."""

from mercator.errors import InputError
from mercator.io.networks.layout import DICTS, Roles
from mercator.io.networks.links import WEIGHT_TITLES, note_layers
from mercator.io.networks.options import Options
from mercator.io.networks.sniffing import titles as words
from mercator.io.networks.sniffing.ends import ends_by_evidence
from mercator.io.networks.sniffing.evidence import MOSTLY, UNIX_MILLISECONDS, UNIX_SECONDS, Columns
from mercator.io.networks.sniffing.numbers import mostly_values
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
        ends = _ends_by_titles(table) or ends_by_evidence(table, options)
    layers = _layers(table, ends, options)
    weights = _weights(table, ends, layers, options.weights)
    two_sided = options.kind.sided or (_is_rating(titles, ends) and titles[ends[0]] != "u")  # u and i title any nodes
    return Roles(ends=ends, weights=weights, layers=layers, two_sided=two_sided, titles=tuple(titles))


def _is_rating(titles: list[str], ends: Ends) -> bool:
    return says(titles[ends[0]], words.USER) and says(titles[ends[1]], words.ITEM)


def _ends_by_titles(table: Columns) -> Ends | None:
    """A user and an item are the ends, unless the first two columns clearly are, as in "user,friend,game"."""
    ends = titled_ends(table.titles)
    if ends and max(ends) > 1 and _is_rating(table.titles, ends):
        first, second = table[0], table[1]
        if first.likeness(second) > 0.5 and first.loop_evidence(second) >= 0:
            return None
    return ends


def _layers(table: Columns, ends: Ends, options: Options) -> tuple[int, ...]:
    """The column of layers, or one for each end."""
    weights = None if options.weights is None else locate(options.weights, table.titles)
    spare = [place for place in range(min(len(table.titles), WIDEST)) if place not in (*ends, weights)]

    def looks_like_layers(place: int) -> bool:
        column = table[place]
        return column.fewness > 0 and not column.is_time and not _renames_an_end(table, place, ends)

    candidates = [
        *(place for place in spare if says(table.titles[place], words.LAYER)),
        *(place for place in spare if place < max(ends) and looks_like_layers(place)),
        *(place for place in spare if says(table.titles[place], words.TAG)),
    ]
    if options.layer is not None:
        candidates = _holding(table, options.layer, candidates, spare)
    if not candidates:
        return ()
    layer = candidates[0]
    if options.layer is None:
        note_layers(table.name, f"column {layer + 1} has at least", table[layer].values)
    return (layer, layer + 2) if _each_end_has_a_layer(table, ends, layer) else (layer,)


def _holding(table: Columns, wanted: str, candidates: list[int], spare: list[int]) -> list[int]:
    """The columns in which to look for the layer that the user wants, the likeliest first."""

    def holds(place: int) -> bool:
        return not table[place].values.isdisjoint((wanted, f"{wanted}.0"))

    others = [place for place in spare if not says(table.titles[place], words.WEIGHT)]
    in_words = [place for place in others if table[place].numbers is None]
    if candidates:
        return list(filter(holds, candidates + in_words)) or candidates
    holding = list(filter(holds, others))
    if len(holding) > 1:
        raise InputError(
            f"columns {holding[0] + 1} and {holding[1] + 1} both hold {wanted!r} for `layer=`; "
            "give one the title layer, or name the other with `weights=`"
        )
    return holding or in_words or others


def _each_end_has_a_layer(table: Columns, ends: Ends, layer: int) -> bool:
    """Whether the columns are node, layer, node and layer."""
    first, second = table[layer], table[layer + 2]
    share_values = len(first.values & second.values) > len(first.values | second.values) / 2
    is_last = layer + 3 == len(table.titles)
    may_be_weights = is_last and second.numbers is not None and first.agreement(second) < MOSTLY
    return ends == (layer - 1, layer + 1) and share_values and not may_be_weights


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
    folded = [title.casefold() for title in titles]
    if "weight" in folded and folded.index("weight") not in ends:
        return folded.index("weight")  # whatever it holds, so that its faults are reported
    if titled:  # of several scores, the last often combines the others
        return next((place for place in titled if folded[place] in WEIGHT_TITLES), titled[-1])

    after = max(ends) + (2 if len(layers) == 2 else 1)
    if after >= len(titles) or not holds_numbers(after) or _renames_an_end(table, after, ends):
        return None
    if all(title.isdecimal() or not title for title in titles):
        is_triple = len(layers) == 1 and ends[0] < layers[0] < ends[1]
        if is_triple and table[after].is_sorted and not table[after].is_measurement:  # the steps of its time
            return None
        is_other = table[after].lies_within(UNIX_SECONDS, UNIX_MILLISECONDS) or table[after].counts_rows
        return None if is_other else after
    # Under titles of its own, a column gives the weights only if no other could.
    unexplained = [place for place, title in enumerate(titles) if title and not says(title, words.TIME, words.ROW_ID)]
    return after if list(filter(holds_numbers, unexplained)) == [after] else None

"""Telling the header of an edge list from a link, and finding the two columns that hold the nodes."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

from mercator.errors import InputError

Columns = tuple[int, int]

_ROLE = r"(node|vertex|id|name|label|index|gene|protein)*"
SOURCE_WORD = re.compile(rf"{_ROLE}(source|src|from|start|origin|tail|parent|sender|citing){_ROLE}")
TARGET_WORD = re.compile(rf"{_ROLE}(target|tgt|trg|dst|dest|destination|to|end|head|child|receiver|cited){_ROLE}")
NUMBERED_WORD = re.compile(r"((?:node|vertex|id|name|gene|protein|user|interactor|v)+)([12ab])(?:id|name)?")
PAIRED_WORD = re.compile(
    r"(.*(?:interactor|symbol|gene|protein|node|author|person|species|partner|region|id)s?)([12ab])"
)
TIME_WORD = re.compile(
    r"t|ts|time|timestamp|timestep|date|datetime|day|year|id|index|.*(record|interaction|edge|link)id"
)
WEIGHT_WORD = re.compile(r"w|n|.*(weight|value|strength|count|score|correlation|flow|volume|frequency|synapses)s?")
LONGEST_WORD = 60


def _plain(field: Any) -> str:
    return re.sub(r"[\W_]", "", str(field)[:LONGEST_WORD].casefold())


def usual_columns(fields: Sequence[Any]) -> Columns | None:
    """The columns with the usual titles of a link's ends, such as source and target, or node1 and node2."""
    words = [_plain(field) for field in fields]
    sources, targets = (
        [i for i, word in enumerate(words) if role.fullmatch(word)] for role in (SOURCE_WORD, TARGET_WORD)
    )
    numbered = [(i, match) for i, word in enumerate(words) if (match := NUMBERED_WORD.fullmatch(word))]
    found = []
    if sources and targets:
        weak = words[sources[0]].startswith("start") and sources[0] > 1  # after the nodes, start and end are times
        found += [] if weak else [(sources[0], targets[0])]
    for (i, first), (j, second) in itertools.pairwise(numbered[:2]):
        if first[1] == second[1] and first[2] + second[2] in ("12", "ab"):
            found.append((i, j))
    return min(found, default=None) or _paired_columns(words)


def _paired_columns(words: list[str]) -> Columns | None:
    """Long titles that end in A and B, after an id. BioGRID's own numbers are the only ones that every row has."""
    if not words or not TIME_WORD.fullmatch(words[0]):
        return None
    firsts = [found for word in words if (found := PAIRED_WORD.fullmatch(word)) and found[2] in "1a"]
    for found in sorted(firsts, key=lambda found: not found[1].startswith("biogridid")):
        if (other := found[1] + {"1": "2", "a": "b"}[found[2]]) in words:
            return words.index(found[0]), words.index(other)
    return None


def is_time_or_id(title: Any) -> bool:
    """Whether a column with this title says when a link was seen, or numbers the rows."""
    return TIME_WORD.fullmatch(_plain(title)) is not None


def weight_column(titles: Sequence[Any], numeric: list[int], ends: Columns, wanted: Any) -> int | None:
    """Among the `numeric` columns, the one asked for, or with a usual title, or else just after the nodes."""
    if wanted is not None:
        column = locate([int(wanted) if str(wanted).isdecimal() else wanted], titles)[0]
        if column in ends or column not in numeric:
            raise InputError(f"column {column + 1} cannot give `weights=`: it does not hold a number for each link")
        return column
    spare = [column for column in numeric if column not in ends and not is_time_or_id(titles[column])]
    titled = [column for column in spare if WEIGHT_WORD.fullmatch(_plain(titles[column]))]
    if titled:
        return min(titled, key=lambda column: (_plain(titles[column]) != "weight", -column))
    plain = not any(isinstance(title, str) and title for title in titles) or len(spare) == 1
    return max(ends) + 1 if plain and max(ends) + 1 in spare else None


def is_numbered(field: str) -> bool:
    """Whether this title, such as node1, could as well be a node's name."""
    return NUMBERED_WORD.fullmatch(_plain(field)) is not None


def parse_columns(columns: Any) -> list[Any] | None:
    """The `columns` option as two items: each a title, or a number counted from 1."""
    if columns is None:
        return None
    items = [item.strip() for item in columns.split(",")] if isinstance(columns, str) else columns
    if not isinstance(items, Sequence) or len(items) != 2:
        raise InputError(f"columns must be two titles, or two numbers counted from 1, not {columns!r}")
    return [int(item) if isinstance(item, str) and re.fullmatch(r"-?[0-9]{1,9}", item) else item for item in items]


def locate(columns: list[Any], titles: Sequence[Any]) -> Any:
    """The places, from 0, of the columns that the user asked for."""
    folded = [str(title).strip().casefold() for title in titles]
    places = []
    for column in columns:
        if isinstance(column, int):
            if not 1 <= column <= len(titles):
                raise InputError(f"there is no column {column}: columns count from 1, and there are {len(titles)}")
            places.append(column - 1)
        elif str(column).casefold() in folded:
            places.append(list(titles).index(column) if column in titles else folded.index(str(column).casefold()))
        else:
            raise InputError(f"no column is called {column!r}; the titles are {', '.join(map(str, titles[:20]))}")
    if len(set(places)) < len(places):
        raise InputError("columns must name two different columns")
    return tuple(places)

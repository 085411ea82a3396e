"""What the titles of a table's columns say about them."""

import re
from collections.abc import Sequence
from typing import Any

from mercator.errors import InputError

Ends = tuple[int, int]

# Each pattern matches a whole title, in lower case and with only its letters and digits.
_NODE = r"(node|vertex|id|name|label|index|gene|protein|entity)*"
SOURCE = re.compile(rf"{_NODE}(source|src|from|start|origin|tail|parent|sender|citing|subject){_NODE}")
TARGET = re.compile(rf"{_NODE}(target|tgt|trg|dst|dest|destination|to|end|head|child|receiver|cited|object){_NODE}")
NUMBERED = re.compile(r"((?:node|vertex|id|name|gene|protein|user|interactor|entity|v)+)([12ab])(?:id|name)?")
PAIRED = re.compile(r"(.*(?:interactor|symbol|gene|protein|node|author|person|species|partner|region|id)s?)([1a])")
USER = re.compile(r"(user|customer|reviewer|listener|reader|u)(id|idx|index)?(token)?")
ITEM = re.compile(r"(item|movie|film|product|book|song|track|artist|business|game|anime|joke|i)(id|idx|index)?(token)?")
TIME = re.compile(r"t|ts|time|timestamp|timestep|date|datetime|day|month|year")
ROW_ID = re.compile(r"id|index|e?key|unnamed0|.*(record|interaction|edge|link|row)id")
WEIGHT = re.compile(
    r"w|n|.*(weight|(?<![pq])value|strength|(?<!ac)count|score|correlation|flow|volume|frequency|synapses|rating)s?"
)
LAYER = re.compile(r"(layer|relation|relationship|rel|predicate|carrier|airline)(id|name|type|label)?[12]?")
TAG = re.compile(r"(edge|link|interaction|tie)?(type|kind)|interaction|tag")  # a layer, unless it is a kind of node
LONGEST_TITLE = 60


def says(title: Any, *patterns: re.Pattern[str]) -> bool:
    """Whether a title matches any of these patterns."""
    return any(pattern.fullmatch(_plain(title)) for pattern in patterns)


def has_role(titles: Sequence[str], place: int) -> bool:
    """Whether a title calls its column a time, a weight or a layer. The second of "s,t" or of "v,w" is a node."""
    if place >= len(titles) or (place == 1 and len(titles[place]) == 1):
        return False
    return says(titles[place], TIME, WEIGHT, LAYER)


def _plain(title: Any) -> str:
    return re.sub(r"[\W_]", "", str(title)[:LONGEST_TITLE].casefold())


def titled_ends(titles: Sequence[Any]) -> Ends | None:
    """The columns with the usual titles of a link's ends, such as source and target, or node1 and node2."""
    words = [_plain(title) for title in titles[:LONGEST_TITLE]]

    def first(pattern: re.Pattern[str]) -> int | None:
        return next((place for place, word in enumerate(words) if pattern.fullmatch(word)), None)

    candidates = []
    source, target = first(SOURCE), first(TARGET)
    if source is not None and target is not None:
        has_relation = source == target + 2 or any(says(word, LAYER, TAG) for word in words)
        is_triple = "head" in words[target] and has_relation  # unlike an arc, it runs from its head
        are_times = words[source].startswith("start") and source > 1
        if not are_times:
            candidates.append((target, source) if is_triple else (source, target))
    numbered = [(place, match) for place, word in enumerate(words) if (match := NUMBERED.fullmatch(word))]
    if len(numbered) > 1:
        (i, left), (j, right) = numbered[:2]
        goes_on = left[1] + "3" in words  # as the labels of a matrix do
        if left[1] == right[1] and left[2] + right[2] in ("12", "ab") and not goes_on:
            candidates.append((i, j))
    user, item = first(USER), first(ITEM)
    if user is not None and item is not None:
        candidates.append((user, item))
    return min(candidates, default=None) or _paired_after_an_id(words)


def _paired_after_an_id(words: list[str]) -> Ends | None:
    """Long titles that end in A and B. In BioGRID's files, its own numbers are the only ones that every row has."""
    if not words or not says(words[0], ROW_ID, TIME):
        return None
    firsts = [match for word in words if (match := PAIRED.fullmatch(word))]
    for match in sorted(firsts, key=lambda match: not match[1].startswith("biogridid")):
        partner = match[1] + {"1": "2", "a": "b"}[match[2]]
        if partner in words:
            return words.index(match[0]), words.index(partner)
    return None


def parse_columns(columns: Any) -> tuple[int | str, ...] | None:
    """The `columns` option as two items: each a title, or a number counted from 1."""
    if columns is None:
        return None
    items = [item.strip() for item in columns.split(",")] if isinstance(columns, str) else columns
    if not isinstance(items, Sequence) or len(items) != 2:
        raise InputError(f"columns must be two titles, or two numbers counted from 1, not {columns!r}")
    return tuple(map(title_or_number, items))


def title_or_number(column: Any) -> int | str:
    """A column as the user names it. A DataFrame's title may be any object, and is matched as text."""
    is_number = isinstance(column, int) or (isinstance(column, str) and re.fullmatch(r"-?[0-9]{1,9}", column))
    return int(column) if is_number else str(column)


def locate(column: int | str, titles: Sequence[str]) -> int:
    """The place, from 0, of a column that the user named."""
    if isinstance(column, int):
        if not 1 <= column <= len(titles):
            raise InputError(f"there is no column {column}: columns count from 1, and there are {len(titles)}")
        return column - 1
    if column in titles:
        return titles.index(column)
    folded = [title.strip().casefold() for title in titles]
    if column.casefold() not in folded:
        listed = f"the titles are {', '.join(titles[:20])}" if any(titles) else "the table has no titles"
        raise InputError(f"no column is called {column!r}; {listed}")
    return folded.index(column.casefold())

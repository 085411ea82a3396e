"""What the exports say about a map and its nodes, and under which titles."""

import enum
import json
import numbers
import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.embedding import Embedding, columns_of
from mercator.errors import OutputError
from mercator.io.maps import inf_coord
from mercator.io.maps.footer import as_saved_in, plain
from mercator.io.tokens import distinct_texts

Columns = dict[str, list[Any]]

DRAWING_RADIUS = 1000
SMALLEST_NODE = 3
LARGEST_NODE = 30
INPUT_PREFIX = "input_"
# `load` would take these titles for coordinates, even in a map of a kind or a dimension that has no such column.
COORDINATE_TITLE = re.compile(r"x\d+|theta|side|kappa_(out|in)")
# What XML forbids, and the other graph formats fare no better with: most control characters, and what is no character.
UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
REPLACEMENT_CHARACTER = "\ufffd"


class ColumnType(enum.Enum):
    """What a column holds. The values are GraphML's words."""

    INTEGERS = "long"
    REALS = "double"
    TEXT = "string"


def column_type(column: Iterable[Any]) -> ColumnType:
    """Truth values, and numbers mixed with anything else, count as text."""
    types = set(map(type, column)) - {type(None)}
    if bool in types:
        return ColumnType.TEXT
    if all(issubclass(cell_type, numbers.Integral) for cell_type in types):
        return ColumnType.INTEGERS
    if all(issubclass(cell_type, numbers.Real) for cell_type in types):
        return ColumnType.REALS
    return ColumnType.TEXT


def model_facts(embedding: Embedding) -> dict[str, Any]:
    """Beta and mu if they are known, and the kind and nu where they apply."""
    return _without_unknowns({"beta": embedding.beta, "mu": embedding.mu}) | inf_coord.kind_facts(embedding)


def file_facts(embedding: Embedding) -> dict[str, Any]:
    """What a graph file says of the map as a whole: the model's facts, the method, the seed and the provenance."""
    facts = {"beta": embedding.beta, "mu": embedding.mu, "method": embedding.method, "seed": embedding.seed}
    if embedding.provenance:
        facts["provenance"] = json.dumps(plain(as_saved_in(embedding.provenance, None)))
    return _without_unknowns(facts) | inf_coord.kind_facts(embedding)


def _without_unknowns(facts: dict[str, Any]) -> dict[str, Any]:
    return {title: value for title, value in facts.items() if value is not None}


def coordinate_columns(embedding: Embedding) -> Columns:
    """The nodes' coordinates, as Python's own numbers."""
    return {title: column.tolist() for title, column in columns_of(embedding).items()}


def drawing_columns(embedding: Embedding) -> Columns:
    """Where to draw each node, as x, y and on a sphere z, around the origin; and its size, which grows with kappa."""
    rim = embedding.r.max() or 1
    places = embedding.positions * (DRAWING_RADIUS * embedding.r / rim)[:, None]
    sizes = SMALLEST_NODE + (LARGEST_NODE - SMALLEST_NODE) * np.sqrt(embedding.kappa / embedding.kappa.max())
    return dict(zip("xyz", places.T.tolist(), strict=False)) | {"size": sizes.tolist()}


def retitled(attributes: Columns, reserved: Iterable[str], spell: Callable[[str], str] = str) -> Columns:
    """The input's columns, under distinct titles that are not `reserved`.

    `spell` makes a title one that the format allows. A reserved title gets a prefix, and one that would then
    be another column's gets a number.
    """
    reserved = {title.casefold() for title in reserved}
    in_use = set(attributes)
    columns = {}
    respelled = []
    for title, column in attributes.items():
        allowed = spell(title)
        new_title = allowed
        if allowed.casefold() in reserved or COORDINATE_TITLE.fullmatch(allowed):
            new_title = INPUT_PREFIX + allowed
        if new_title != title:
            new_title = unused_title(new_title, in_use)
            in_use.add(new_title)
        if allowed != title:
            respelled.append(f"{title!r} as {new_title!r}")
        columns[new_title] = column
    if respelled:
        warn(f"the format does not allow some titles of the nodes' attributes, so it has {', '.join(respelled)}")
    return columns


def unused_title(title: str, in_use: set[str]) -> str:
    """The title itself, or else the first of title_2, title_3, ... that is free."""
    candidate = title
    number = 1
    while candidate in in_use:
        number += 1
        candidate = f"{title}_{number}"
    return candidate


def writable_names(embedding: Embedding, format_name: str) -> list[str]:
    """The names as text. One that a graph file cannot hold is refused, since a changed name is another node's."""
    names = distinct_texts(embedding.names)
    for name in names:
        if UNWRITABLE.search(name):
            raise OutputError(
                f"{format_name} cannot hold the control character in the name {name!r}; save a .inf_coord instead"
            )
    return names


def writable_text(text: str) -> str:
    """The text, with a replacement for each character that a graph file cannot hold."""
    return UNWRITABLE.sub(REPLACEMENT_CHARACTER, text)


def warn_about_unwritable_text(attributes: Columns) -> None:
    """Name the columns that `writable_text` will change."""
    titles = [title for title, column in attributes.items() if UNWRITABLE.search("".join(map(str, column)))]
    if titles:
        warn(f"the format cannot hold control characters, so U+FFFD replaces those in {', '.join(map(repr, titles))}")

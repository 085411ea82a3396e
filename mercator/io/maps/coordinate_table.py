"""Maps as tables: our CSV export, and the tables of name, r and theta that other groups publish."""

import re
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

import numpy as np

from mercator.common.journal import warn
from mercator.common.types import Floats
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.io import table
from mercator.io.maps.csv_writer import unescaped
from mercator.io.maps.footer import as_found_in
from mercator.io.maps.read_inf_coord import footer_value
from mercator.io.source import Source
from mercator.io.table import Row
from mercator.model.circle import TWO_PI

# The titles that each column may have, in lower case and without punctuation. The names may have none.
TITLES = {
    "name": r"|name|id|node|vertex|label|(node|vertex)(id|name)",
    "kappa": r"kappa|κ|hiddendegree",
    "kappa_out": r"kappaout",
    "kappa_in": r"kappain",
    "side": r"side",
    "r": r"r|rho|rad|radius|radial(coord(inate)?)?|hyp(erbolic)?rad(ius)?",
    "theta": r"(theta|θ|phi|φ|angle|angular(coord(inate)?)?)(rad(ians)?|deg(rees)?)?",
}
AXIS_TITLE = re.compile(r"x\d\d?")  # x1, x2, ... of a position on a sphere
PUNCTUATION = re.compile(r"[\W_]")
DELIMITERS = (*table.DELIMITERS, table.BLANKS)
LONGEST_TITLE = 60
MOST_TITLE_ROWS = 10
LARGEST_ANGLE = TWO_PI + 0.01  # a full turn, rounded up
LARGEST_RADIANS = 2 * TWO_PI  # larger angles are taken to be degrees
LARGEST_LOG_KAPPA = 300  # keeps the product of two kappas finite


class Layout(NamedTuple):
    """Where a table has its coordinates."""

    delimiter: str
    header_rows: int
    places: dict[str, int]
    """The index of the column for each key of `TITLES`, or axis, that the table has."""
    in_degrees: bool = False


def as_coordinate_table(source: Source) -> Embedding | None:
    """The map, if the table has titles for its coordinates, or exactly three columns."""
    source.check_line_lengths()
    layout = _titled_layout(source) or _three_column_layout(source)
    return None if layout is None else _read(source, layout)


def has_coordinates(titles: Container[str]) -> bool:
    """Whether these columns place a node: a radius, and an angle or at least three axes."""
    return "r" in titles and ("theta" in titles or "x3" in titles)


def _titled_layout(source: Source) -> Layout | None:
    for delimiter in DELIMITERS:
        for header_rows, titles in _possible_headers(source, delimiter):
            places = _places(titles)
            if has_coordinates(places):
                in_degrees = "theta" in places and "deg" in titles[places["theta"]].lower()
                return Layout(delimiter, header_rows, places, in_degrees)
    return None


def _possible_headers(source: Source, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each of the first rows, and then the comment above them, with the number of rows that it would use up."""
    sample = table.first_rows(source, delimiter)[:MOST_TITLE_ROWS]
    for header_rows, row in enumerate(sample, 1):
        yield header_rows, row.fields
    if sample:
        yield 0, table.commented_titles(source, delimiter, sample[0])


def _places(titles: list[str]) -> dict[str, int]:
    words = [PUNCTUATION.sub("", title[:LONGEST_TITLE].casefold()) for title in titles]
    places = {word: place for place, word in enumerate(words) if AXIS_TITLE.fullmatch(word)}
    for key, pattern in TITLES.items():
        matches = [place for place, word in enumerate(words) if re.fullmatch(pattern, word)]
        titled = [place for place in matches if words[place]]
        if matches:
            places[key] = (titled or matches)[0]
    return places


def _three_column_layout(source: Source) -> Layout | None:
    """A name and two numbers, of which the angle is the one that stays within a full turn."""
    for delimiter in DELIMITERS:
        sample = table.first_rows(source, delimiter)
        if not sample or not all(map(_is_name_and_two_numbers, sample)):
            continue
        second_is_angle = _could_be_angles(sample, 1)
        third_is_angle = _could_be_angles(sample, 2)
        if second_is_angle == third_is_angle:
            raise source.error(
                "which column holds r and which theta is not clear; add a row of titles, such as: name r theta"
            )
        if second_is_angle:
            return Layout(delimiter, 0, {"name": 0, "theta": 1, "r": 2})
        return Layout(delimiter, 0, {"name": 0, "theta": 2, "r": 1})
    return None


def _is_name_and_two_numbers(row: Row) -> bool:
    return len(row.fields) == 3 and all(map(table.is_number, row.fields[1:]))


def _could_be_angles(rows: list[Row], place: int) -> bool:
    return all(abs(table.as_number(row.fields[place])) <= LARGEST_ANGLE for row in rows)


def _read(source: Source, layout: Layout) -> Embedding:
    rows = [row for row in table.rows(source, layout.delimiter) if any(row.fields)][layout.header_rows :]
    places = dict(layout.places)
    if "side" in places and not _holds_sides(rows, places):
        del places["side"]  # some other fact about the nodes
    if 0 not in places.values():
        places.setdefault("name", 0)
    if "name" not in places or not rows:
        raise source.error("the table needs a column of names, and a row for each node")
    names = [unescaped(cell) for cell in _cells(rows, places.pop("name"))]
    columns = {key: _numbers(source, rows, key, place) for key, place in places.items()}
    if "theta" in columns:
        columns["theta"] = _in_radians(source, columns["theta"], layout.in_degrees)
    return map_from_columns(source, names, columns, {})


def _cells(rows: list[Row], place: int) -> list[str]:
    """One column, with empty cells where a row is short."""
    return [row.fields[place] if place < len(row.fields) else "" for row in rows]


def _holds_sides(rows: list[Row], places: dict[str, int]) -> bool:
    return "kappa" in places and set(_cells(rows, places["side"])) <= {"0", "1"}


def _numbers(source: Source, rows: list[Row], key: str, place: int) -> Floats:
    numbers = np.array([table.as_number(cell) for cell in _cells(rows, place)])
    finite = np.isfinite(numbers)
    if not finite.all():
        faulty_row = rows[int(finite.argmin())]
        raise source.error(f"the row has no number for {key}", source.line_at(faulty_row.offset))
    return numbers


def _in_radians(source: Source, angles: Floats, in_degrees: bool) -> Floats:
    if in_degrees:
        return np.radians(angles)
    largest = np.abs(angles).max()
    if largest > LARGEST_RADIANS:
        warn(f"{source.name}: the angles reach {largest:.4g}, so they are read as degrees")
        return np.radians(angles)
    return angles


def map_from_columns(source: Source, names: list[str], columns: dict[str, Floats], facts: dict[str, Any]) -> Embedding:
    """The map with these coordinates, titled as our exports title them, and with the `facts` of its file."""
    r = columns["r"]
    if len(set(names)) < len(names) or not np.all(r >= 0):
        raise source.error("each node needs one row, with a radius of zero or more")
    if "theta" in columns:
        points = columns["theta"]
        dimension = 1
    else:
        axis_titles = [f"x{axis}" for axis in range(1, len(columns))]
        axes = [columns[title] for title in axis_titles if title in columns]
        points = np.transpose(axes)
        dimension = len(axes) - 1
    kappa = _kappa(columns, dimension)
    details: dict[str, Any] = {key: facts[key] for key in ("method", "seed", "nu") if key in facts}
    details["side"] = columns.get("side")
    if str(facts.get("provenance")).startswith('{"'):  # another program may have an attribute of this name
        provenance = as_found_in(
            footer_value(source, "provenance", facts["provenance"]), source.path and source.path.parent
        )
        details |= {"provenance": provenance, "thinning": dict(provenance.thinning)}
    try:
        return Embedding(names, kappa, points, facts.get("beta"), facts.get("mu"), r=r, **details)
    except InputError as error:
        raise source.error(str(error)) from None


def _kappa(columns: dict[str, Floats], dimension: int) -> Floats:
    """The hidden degrees. If the table has none, the radii give them up to a factor."""
    if "kappa_out" in columns and "kappa_in" in columns:
        return np.c_[columns["kappa_out"], columns["kappa_in"]]
    if "kappa" in columns:
        return columns["kappa"]
    depth = columns["r"].max() - columns["r"]
    return np.exp(np.minimum(depth * dimension / 2, LARGEST_LOG_KAPPA))

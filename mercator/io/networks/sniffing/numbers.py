"""How a table spells its numbers."""

import math
import re
from collections.abc import Collection

from mercator.common.journal import warn
from mercator.io.table import GAPS, as_number

VALUE = re.compile(r"(?i)[-+]?(\d[\d.,' \xa0\u202f]*|[.,]\d+)(e[-+]?\d+)?|true|false|inf")
IN_THREES = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+([.,]\d*)?") for mark in ",."}
USUAL_SHARE = 0.75  # of the cells of a column of numbers, that are no faults
ENOUGH_CELLS = 200


def mostly_values(cells: list[str], skip_gaps: bool = False, share: float = USUAL_SHARE) -> bool:
    """Whether most of these cells are numbers, truth values or gaps, so that the rest are faults."""
    filled = [cell for cell in cells if cell.casefold() not in GAPS][:ENOUGH_CELLS]
    faults = len([cell for cell in filled if not VALUE.fullmatch(cell)])
    return faults <= (1 - share) * (len(filled) if skip_gaps else min(len(cells), ENOUGH_CELLS))


def decimal_mark(name: str, cells: Collection[str], delimiter: str | None) -> str | None:
    """The decimal mark, if the other mark groups thousands. None means that each of the two is a decimal mark."""
    with_comma = [cell for cell in cells if "," in cell]
    with_point = [cell for cell in cells if "." in cell]
    points_in_threes = list(filter(IN_THREES["."].fullmatch, with_point))
    if any(cell.count(".") > 1 or "," in cell for cell in points_in_threes):
        return ","
    if delimiter == ";" and points_in_threes and len(points_in_threes) == len(with_point) < len(cells):
        warn(f'{name}: the point in {min(with_point)!r} is a decimal mark, unless you give `decimal=","`')
    if not with_comma or not all(map(IN_THREES[","].fullmatch, with_comma)):
        return None
    if with_point or any(cell.count(",") > 1 for cell in with_comma):
        return "."
    # Whole numbers below a thousand beside 1,200 suggest thousands. Where every number has the comma, it is decimal.
    groups = delimiter != ";" and len(with_comma) < len(cells)
    if not (groups and delimiter == ","):
        meaning, other = ("separates thousands", ",") if groups else ("is a decimal mark", ".")
        warn(f'{name}: the comma in {min(with_comma)!r} {meaning}, unless you give `decimal="{other}"`')
    return "." if groups else None


def as_weight(cell: object, decimal: str | None) -> float:
    """A cell in memory as a number, or NaN. If the decimal mark is given, the other may only group thousands."""
    thousands = {".": ",", ",": "."}.get(decimal or "")
    if isinstance(cell, str) and thousands and thousands in cell:
        return as_number(cell.replace(thousands, "")) if IN_THREES[thousands].fullmatch(cell) else math.nan
    return as_number(cell)

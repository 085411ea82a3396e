"""How a table spells its numbers."""

import re
from collections.abc import Collection

from mercator.common.journal import warn
from mercator.io.table import GAPS

VALUE = re.compile(r"(?i)[-+]?(\d[\d.,' \xa0\u202f]*|[.,]\d+)(e[-+]?\d+)?|true|false|inf")
IN_THREES = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+([.,]\d*)?") for mark in ",."}
MOSTLY = 0.75
ENOUGH_CELLS = 200


def mostly_values(cells: list[str], skip_gaps: bool = False, share: float = MOSTLY) -> bool:
    """Whether most of these cells are numbers, truth values or gaps, so that the rest are faults."""
    filled = [cell for cell in cells if cell.casefold() not in GAPS][:ENOUGH_CELLS]
    faults = len([cell for cell in filled if not VALUE.fullmatch(cell)])
    return faults <= (1 - share) * (len(filled) if skip_gaps else min(len(cells), ENOUGH_CELLS))


def decimal_mark(name: str, cells: Collection[str], delimiter: str | None) -> str | None:
    """The decimal mark, if the other mark groups thousands. None means that each of the two is a decimal mark."""
    with_comma = [cell for cell in cells if "," in cell]
    if any(cell.count(".") > 1 or re.search(r"\.\d{3},", cell) for cell in cells if IN_THREES["."].fullmatch(cell)):
        return ","
    if not with_comma or not all(map(IN_THREES[","].fullmatch, with_comma)):
        return None
    if delimiter == "," or any("." in cell or cell.count(",") > 1 for cell in cells):
        return "."
    # Whole numbers below a thousand beside 1,200 suggest thousands. Where every number has the comma, it is decimal.
    groups = delimiter != ";" and len(with_comma) < len(cells)
    meaning, other = ("separates thousands", ",") if groups else ("is a decimal mark", ".")
    warn(f'{name}: the comma in {min(with_comma)!r} {meaning}, unless you give `decimal="{other}"`')
    return "." if groups else None

"""The columns of a study's results."""

from typing import Any

from mercator.analysis.quality.score import MEANINGS
from mercator.hookspecs import STAGES

Row = dict[str, Any]

LABELS = ("network", "replica", "contender", "seed", "status", "error")
NUMBERS = (
    *("nodes", "links", "true_degree", "true_gamma", "true_beta", "beta", "mu"),
    *MEANINGS,
    *("seconds", "seconds_stages", *(f"seconds_{stage}" for stage in STAGES), "peak_mb"),
    *("true_dimension", "dimension", "seconds_placement"),
)
COLUMNS = (*LABELS, *NUMBERS)


def grouped(rows: list[Row], column: str) -> dict[Any, list[Row]]:
    """The rows by their value in one column, in order of first appearance."""
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[column], []).append(row)
    return groups


def has_value(row: Row, column: str) -> bool:
    """Whether the run succeeded, and gave a value in this column."""
    return row["status"] == "ok" and row[column] is not None


def values(rows: list[Row], column: str) -> list[float]:
    """The column's numbers, over the runs that succeeded."""
    return [row[column] for row in rows if has_value(row, column)]

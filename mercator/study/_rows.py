"""The columns of a study's results."""

import math
from typing import TYPE_CHECKING, Any

from mercator.analysis.scores import MEANINGS
from mercator.hookspecs import STAGES

if TYPE_CHECKING:
    from mercator.study._jobs import Job

Row = dict[str, Any]

LABELS = ("network", "replica", "contender", "seed", "status", "error")
NUMBERS = (
    *("nodes", "links", "true_degree", "true_gamma", "true_beta", "beta", "mu"),
    *MEANINGS,
    *("seconds", "seconds_stages", *(f"seconds_{stage}" for stage in STAGES), "peak_mb"),
)
COLUMNS = (*LABELS, *NUMBERS)


def row_of(job: "Job", record: dict[str, Any]) -> Row:
    """Every column; None where the run has no value."""
    network, planted = job.network, job.network.planted or {}
    known = record | {f"true_{key}": value for key, value in planted.items()}
    known |= {"network": network.name, "replica": network.replica, "contender": job.contender.name, "seed": job.seed}
    cells = {column: known.get(column) for column in COLUMNS}
    return {key: None if isinstance(value, float) and math.isnan(value) else value for key, value in cells.items()}


def grouped(rows: list[Row], column: str) -> dict[Any, list[Row]]:
    """The rows by their value in one column, in order of first appearance."""
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[column], []).append(row)
    return groups


def values(rows: list[Row], column: str) -> list[float]:
    """The column's numbers, over the runs that succeeded."""
    return [row[column] for row in rows if row["status"] == "ok" and row[column] is not None]

"""`run`: from a study file to its results, doing only the runs that are not on record."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from mercator.common.journal import warn
from mercator.common.options import one_of, whole
from mercator.common.types import StrPath
from mercator.errors import InputError, MissingExtraError
from mercator.io.atomic import check_writable, make_folder, write_text
from mercator.io.maps.export import csv_lines
from mercator.pipeline.registry import DEFAULT_METHOD, METHODS
from mercator.study._dispatch import in_parallel, on_dask
from mercator.study._figures import draw_figures
from mercator.study._jobs import jobs_of, row_of
from mercator.study._plan import read_plan
from mercator.study._rows import COLUMNS, Row
from mercator.study._summary import summary_lines


class Results(NamedTuple):
    """One row for each run, as in ``results.csv``, and the folder that holds the files."""

    rows: list[Row]
    folder: Path


def run(
    study: StrPath,
    output: StrPath | None = None,
    *,
    plugins: Iterable[str] = (),
    method: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    small: bool = False,
    retry: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Results:
    """Run a study, and write ``results.csv``, ``summary.md`` and the figures.

    Parameters
    ----------
    study : a ``.toml`` file; or a network or a folder of networks, on which to compare the methods.
    output : the folder to write to; ``results/NAME`` by default. Runs on record there are not repeated.
    plugins : for each, add a contender that is `method` with that plugin.
    method : the method that those plugins join; the default one if unset.
    jobs : how many runs at once. By default, as many as keep every core busy with one thread.
    scheduler : the address of a Dask scheduler, to which the runs go instead.
    small : a quick trial, with one seed and a few small planted networks.
    retry : repeat the runs that are on record as failed.
    progress : called with the number of finished runs, and the number of all.
    """
    plugins = [plugins] if isinstance(plugins, str) else list(map(str, plugins))
    if method is not None and not plugins:
        raise InputError("method is the one that the plugins join, so it needs a plugin")
    plan = read_plan(Path(study), plugins, small, one_of("method", method or DEFAULT_METHOD, METHODS))
    jobs = None if jobs is None else whole("jobs", jobs, 1)
    folder = make_folder(output or Path("results", Path(study).resolve().stem + "-small" * small))
    runs, work = make_folder(folder / "runs"), jobs_of(plan)
    inputs = {study, *(path for job in work for path in job.files)}
    for name in "results.csv", "summary.md":
        check_writable(folder / name, inputs)

    distinct = {job.key: job for job in work}
    records = {key: found for key in distinct if (found := _on_record(runs / f"{key}.json", retry))}
    report = progress or (lambda done, total: None)
    report(len(records), len(distinct))

    if pending := [job for key, job in distinct.items() if key not in records]:
        for job, record in on_dask(pending, scheduler) if scheduler else in_parallel(pending, jobs):
            write_text(runs / f"{job.key}.json", [json.dumps(record)])
            records[job.key] = record
            report(len(records), len(distinct))

    rows = [row_of(job, records[job.key]) for job in work if records[job.key]["status"] != "skipped"]
    write_text(folder / "results.csv", csv_lines([COLUMNS, *(row.values() for row in rows)]))
    try:
        pictures = draw_figures(plan, rows, folder)
    except MissingExtraError as error:
        warn(f"the study has no figures: {error}")
        pictures = []
    write_text(folder / "summary.md", summary_lines(plan, rows, pictures))
    return Results(rows, folder)


def _on_record(path: Path, retry: bool) -> dict[str, Any] | None:
    """A finished run. One that was lost with its process or its worker is always repeated."""
    try:
        record = json.loads(path.read_bytes())
        return record if record["status"] in ("ok", "skipped", *(() if retry else ("failed", "timeout"))) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None

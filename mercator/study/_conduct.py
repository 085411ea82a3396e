"""`run`: from a study file to its results, doing only the runs that are not on record."""

import json
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from mercator.common.journal import warn
from mercator.common.options import one_of, whole
from mercator.common.types import StrPath
from mercator.errors import InputError, MissingExtraError, OutputError, import_extra
from mercator.io.atomic import check_writable, make_folder, write_text
from mercator.io.maps.csv_writer import csv_lines
from mercator.pipeline.registry import DEFAULT_METHOD, METHODS
from mercator.study._dispatch import in_parallel, on_dask
from mercator.study._figures import draw_figures
from mercator.study._jobs import Job, jobs_of, row_of
from mercator.study._plan import Plan, read_plan
from mercator.study._rows import COLUMNS, Row, values
from mercator.study._summary import summary_lines

RESULTS = "results.csv"
SUMMARY = "summary.md"
RECORDS = "runs"  # this folder also marks its parent as the output of a study


class Results(NamedTuple):
    """One row for each run, as in ``results.csv``, and the folder that holds the files."""

    rows: list[Row]
    folder: Path

    def to_dataframe(self) -> Any:
        """The rows as a pandas DataFrame."""
        return import_extra("pandas", "pandas").DataFrame(self.rows, columns=list(COLUMNS))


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
    output : the folder to write to; ``results/NAME`` by default. Runs on record there are not repeated. In a folder
        that no study made, no file is replaced.
    plugins : for each, add a contender that is `method` with that plugin.
    method : the method that those plugins join; the default one if unset.
    jobs : how many runs at once. By default, as many as keep every core busy with one thread. On a cluster
        the workers decide.
    scheduler : the address of a Dask scheduler, to which the runs go instead.
    small : a quick trial, with one seed and a few small planted networks.
    retry : repeat the runs that are on record as failed.
    progress : called with the number of finished runs, and the number of all.
    """
    plugins = [plugins] if isinstance(plugins, str) else list(map(str, plugins))
    if method is not None and not plugins:
        raise InputError("`method=` is the one that the plugins join, so it needs a plugin")
    plan = read_plan(Path(study), plugins, small, one_of("method", method or DEFAULT_METHOD, METHODS))
    if jobs is not None:
        jobs = whole("jobs", jobs, 1)
        if scheduler:
            warn("`jobs=` has no effect with `scheduler=`: each worker does as many runs at once as it has threads")

    all_jobs = jobs_of(plan)
    folder = make_folder(output or _usual_folder(Path(study), small))
    _claim(folder, plan, inputs={study, *(path for job in all_jobs for path in job.files)})

    distinct_jobs = {job.key: job for job in all_jobs}
    records = _finished_records(folder, distinct_jobs, retry)
    pending = [job for key, job in distinct_jobs.items() if key not in records]
    if progress:
        progress(len(records), len(distinct_jobs))
    if pending:
        finishing = on_dask(pending, scheduler) if scheduler else in_parallel(pending, jobs)
        for job, record in finishing:
            write_text(_record_path(folder, job.key), [json.dumps(record)])
            records[job.key] = record
            if progress:
                progress(len(records), len(distinct_jobs))

    rows = [row_of(job, records[job.key]) for job in all_jobs if records[job.key]["status"] != "skipped"]
    _write_results(folder, plan, rows)
    _pass_on_warnings(all_jobs, records)
    _warn_of_empty_columns(plan, rows)
    return Results(rows, folder)


def _usual_folder(study: Path, small: bool) -> Path:
    name = study.resolve().stem
    return Path("results", f"{name}-small" if small else name)


def _claim(folder: Path, plan: Plan, inputs: Iterable[StrPath]) -> None:
    """Mark the folder as a study's, once it is known that the results would replace no input and no file of a user."""
    made_by_a_study = (folder / RECORDS).is_dir()
    for name in RESULTS, SUMMARY, *(figure.file_name for figure in plan.figures):
        path = folder / name
        check_writable(path, inputs)
        if os.path.lexists(path) and not made_by_a_study:
            raise OutputError(f"{path}: no study made this file, and this one would replace it; choose another folder")
    make_folder(folder / RECORDS)


def _record_path(folder: Path, key: str) -> Path:
    return folder / RECORDS / f"{key}.json"


def _finished_records(folder: Path, keys: Iterable[str], retry: bool) -> dict[str, dict[str, Any]]:
    """The records of the runs that need no repeating. A run that was lost with its process or worker always does."""
    final_statuses = ("ok", "skipped") if retry else ("ok", "skipped", "failed", "timeout")
    records = {}
    for key in keys:
        try:
            record = json.loads(_record_path(folder, key).read_bytes())
            if record["status"] in final_statuses:
                records[key] = record
        except (OSError, ValueError, KeyError, TypeError):  # absent or damaged
            continue
    return records


def _write_results(folder: Path, plan: Plan, rows: list[Row]) -> None:
    write_text(folder / RESULTS, csv_lines([COLUMNS, *(row.values() for row in rows)]))
    try:
        pictures = draw_figures(plan, rows, folder)
    except MissingExtraError as error:
        warn(f"the study has no figures: {error}")
        pictures = []
    write_text(folder / SUMMARY, summary_lines(plan, rows, pictures))


def _pass_on_warnings(jobs: list[Job], records: dict[str, dict[str, Any]]) -> None:
    """Give, once each, the warnings that the runs' own processes had about options in the study file."""
    messages = []
    for job in jobs:
        record = records[job.key]
        messages += [f"{job.network.name}: {text}" for text in record.get("network_warnings", [])]
        messages += [f"{job.contender.name}: {text}" for text in record.get("contender_warnings", [])]
    for message in dict.fromkeys(messages):
        warn(message)


def _warn_of_empty_columns(plan: Plan, rows: list[Row]) -> None:
    empty = [column for column in plan.named_columns if not values(rows, column)]
    if empty and any(row["status"] == "ok" for row in rows):
        warn(f"no run has a value of {', '.join(empty)}, which the summary and the figures therefore leave out")

"""Getting runs done: on this machine through joblib, or on a Dask cluster. Each has a process of its own."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mercator.common.cluster import dask_client
from mercator.errors import import_extra
from mercator.kernels.openmp import usable_cores
from mercator.study._jobs import Job, digest

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

Finished = Iterator[tuple[Job, dict[str, Any]]]


def in_parallel(jobs: list[Job], at_once: int | None) -> Finished:
    """Each job with its record, as they finish. joblib's threads only wait for the runs' processes."""
    joblib = import_extra("joblib", "study")
    if at_once is None:
        most_threads = max(job.contender.threads for job in jobs)
        at_once = max(usable_cores() // most_threads, 1)

    def with_record(job: Job) -> tuple[Job, dict[str, Any]]:
        return job, execute(job, contents={})

    pool = joblib.Parallel(at_once, backend="threading", batch_size=1, return_as="generator_unordered")
    return pool(joblib.delayed(with_record)(job) for job in jobs)


def on_dask(jobs: list[Job], address: str) -> Finished:
    """Each job with its record, as they finish on a cluster.

    Files travel as tasks, which the scheduler can repeat if a worker dies.
    """
    distributed = import_extra("distributed", "dask")
    with dask_client(address) as client:
        paths = {path for job in jobs for path in job.files}
        contents = {path: client.submit(bytes, Path(path).read_bytes(), pure=False) for path in paths}
        job_of_future = {}
        for job in jobs:
            needed_contents = [contents[path] for path in job.files]
            job_of_future[client.submit(_execute_json, job.as_json(), *needed_contents, pure=False)] = job
        for future in distributed.as_completed(job_of_future, loop=client.loop):
            try:
                record = future.result()
            except Exception as error:  # a worker that lacks the package, or workers that kept dying
                record = {"status": "lost", "error": f"{type(error).__name__}: {error}"}
            yield job_of_future[future], record


def _execute_json(text: str, *contents: bytes) -> dict[str, Any]:
    job = Job.from_json(text)
    return execute(job, dict(zip(job.files, contents, strict=True)))


def execute(job: Job, contents: dict[str, bytes]) -> dict[str, Any]:
    """Do one run in a process of its own, and return its record. `contents` holds files that were sent with it."""
    with tempfile.TemporaryDirectory(prefix="mercator-") as scratch, tempfile.TemporaryFile() as log:
        paths = _local_paths(job, contents, scratch)
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "mercator.study._runner"],
            stdin=subprocess.PIPE,  # stays open: if this process dies, its end tells the run to stop
            stdout=subprocess.PIPE,
            stderr=log,
            env=_environment(job.contender.threads),
            start_new_session=True,  # Ctrl-C must not put the run on record as failed
        ) as runner:
            assert runner.stdin is not None
            assert runner.stdout is not None
            with contextlib.suppress(BrokenPipeError):
                runner.stdin.write(f"{job.as_json()}\n{json.dumps([scratch, paths])}\n".encode())
                runner.stdin.flush()
            answer = runner.stdout.read()
        if runner.returncode == 0:
            return dict(json.loads(answer))
        log.seek(0)
        last_line = log.read().decode(errors="replace").strip().rpartition("\n")[2]
        return {"status": "lost", "error": f"the run's process ended with status {runner.returncode}: {last_line}"}


def _local_paths(job: Job, contents: dict[str, bytes], scratch: str) -> dict[str, str]:
    """Where each of the job's files is on this machine. One that is absent or different is written to `scratch`."""
    paths = {path: path for path in job.files}
    for number, (path, content) in enumerate(contents.items()):
        if digest(path) != job.files[path]:
            copy = Path(scratch, str(number), Path(path).name)
            copy.parent.mkdir()
            copy.write_bytes(content)
            copy.chmod(0o700)  # it may be a program
            paths[path] = str(copy)
    return paths


def _environment(threads: int) -> dict[str, str]:
    """A run imports the very package that this process did, and uses only the threads that it is given."""
    search_path = [os.path.abspath(part) for part in os.environ.get("PYTHONPATH", "").split(os.pathsep) if part]
    package_parent = Path(__file__).parents[2]
    is_installed = package_parent.name.endswith("-packages")  # site-packages or dist-packages, which Python searches
    if not is_installed:
        search_path.insert(0, str(package_parent))
    return os.environ | dict.fromkeys(THREAD_VARIABLES, str(threads)) | {"PYTHONPATH": os.pathsep.join(search_path)}

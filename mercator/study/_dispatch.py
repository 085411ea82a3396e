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
    at_once = at_once or max(usable_cores() // max(job.contender.threads for job in jobs), 1)
    pool = joblib.Parallel(at_once, backend="threading", batch_size=1, return_as="generator_unordered")
    return pool(joblib.delayed(lambda job: (job, execute(job, {})))(job) for job in jobs)


def on_dask(jobs: list[Job], address: str) -> Finished:
    """The same on a cluster. Files travel as tasks, which the scheduler can repeat if a worker dies."""
    distributed = import_extra("distributed", "dask")
    with dask_client(address) as client:
        paths = {path for job in jobs for path in job.files}
        contents = {path: client.submit(bytes, Path(path).read_bytes(), pure=False) for path in paths}
        futures = {
            client.submit(_execute_json, job.as_json(), *map(contents.get, job.files), pure=False): job for job in jobs
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                record = future.result()
            except Exception as error:  # a worker that lacks the package, or workers that kept dying
                record = {"status": "lost", "error": f"{type(error).__name__}: {error}"}
            yield futures[future], record


def _execute_json(text: str, *contents: bytes) -> dict[str, Any]:
    job = Job.from_json(text)
    return execute(job, dict(zip(job.files, contents, strict=True)))


def execute(job: Job, contents: dict[str, bytes]) -> dict[str, Any]:
    """Do one run. Those of `contents` that this machine lacks are first written to a scratch folder."""
    with tempfile.TemporaryDirectory(prefix="mercator-") as scratch, tempfile.TemporaryFile() as log:
        paths = {path: path for path in job.files}
        for number, (path, content) in enumerate(contents.items()):
            if digest(path) != job.files[path]:
                (copy := Path(scratch, str(number), Path(path).name)).parent.mkdir()
                copy.write_bytes(content)
                copy.chmod(0o700)
                paths[path] = str(copy)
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
        last = log.read().decode(errors="replace").strip().rpartition("\n")[2]
        return {"status": "lost", "error": f"the run's process ended with status {runner.returncode}: {last}"}


def _environment(threads: int) -> dict[str, str]:
    """A run imports the very package that this process did, and uses only the threads that it is given."""
    home = str(Path(__file__).parents[2])
    given = [os.path.abspath(part) for part in os.environ.get("PYTHONPATH", "").split(os.pathsep) if part]
    search = given if os.path.basename(home).endswith("-packages") else [home, *given]
    return os.environ | dict.fromkeys(THREAD_VARIABLES, str(threads)) | {"PYTHONPATH": os.pathsep.join(search)}

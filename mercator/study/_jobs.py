"""One run of a study, and the key under which its result may be reused."""

import dataclasses
import functools
import hashlib
import importlib.util
import itertools
import json
import math
import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from mercator._version import VERSION
from mercator.pipeline.registry import installed, split_options
from mercator.study._contenders import Contender
from mercator.study._networks import Subject
from mercator.study._plan import Plan
from mercator.study._rows import COLUMNS, Row

CODE_SUFFIXES = (".py", ".so")


@dataclasses.dataclass(frozen=True)
class Job:
    """All that a worker needs, but for the content of `files`, which maps each path to its digest."""

    network: Subject
    contender: Contender
    seed: int
    time_limit: float
    sample: int | None
    files: dict[str, str]
    version: str
    key: str = ""

    def as_json(self) -> str:
        return json.dumps(dataclasses.asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Job":
        fields = json.loads(text)
        return cls(**fields | {"network": Subject(**fields["network"]), "contender": Contender(**fields["contender"])})


def digest(path: str | Path) -> str:
    """A hash of a file's content; empty if it cannot be read."""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def jobs_of(plan: Plan) -> list[Job]:
    """Every run. Its key covers its settings, its files and the code that it runs, but no label."""
    hashed, jobs = functools.cache(digest), []
    code = {contender.name: sorted(_code_of(contender, hashed)) for contender in plan.contenders}
    for subject, seed, contender in itertools.product(plan.subjects, plan.seeds, plan.contenders):
        named = [subject.path, subject.truth, *contender.command, *(split_options(one)[0] for one in contender.plugins)]
        files = {path: hashed(path) for path in named if path and os.path.isabs(path) and os.path.isfile(path)}
        job = Job(subject, contender, seed, plan.time_limit, plan.sample, files, VERSION)
        unlabelled = dataclasses.replace(
            job, network=dataclasses.replace(subject, name=""), contender=dataclasses.replace(contender, name="")
        )
        key = hashlib.sha256(f"{unlabelled.as_json()}{code[contender.name]}".encode()).hexdigest()[:32]
        jobs.append(dataclasses.replace(job, key=key))
    return jobs


def _code_of(contender: Contender, hashed: Callable[[Path], str]) -> Iterator[str]:
    """The digests of this package, of the installed plugins that are used, and of a program on the PATH."""
    entries = [installed().get(split_options(plugin)[0]) for plugin in contender.plugins]
    for package in {"mercator", *(entry.module.partition(".")[0] for entry in entries if entry)}:
        if spec := importlib.util.find_spec(package):
            paths = [path for folder in spec.submodule_search_locations or () for path in Path(folder).rglob("*")]
            yield from (hashed(path) for path in paths or [Path(spec.origin or "")] if path.suffix in CODE_SUFFIXES)
    if contender.command and (program := shutil.which(contender.command[0])):
        yield hashed(Path(program))


def row_of(job: Job, record: dict[str, Any]) -> Row:
    """Every column; None where the run has no value."""
    network, planted = job.network, job.network.planted or {}
    known = record | {f"true_{key}": value for key, value in planted.items()}
    known |= {"network": network.name, "replica": network.replica, "contender": job.contender.name, "seed": job.seed}
    cells = {column: known.get(column) for column in COLUMNS}
    return {key: None if isinstance(value, float) and math.isnan(value) else value for key, value in cells.items()}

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
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mercator._version import VERSION
from mercator.pipeline.registry import installed
from mercator.study._contenders import Contender, source_of
from mercator.study._networks import Subject
from mercator.study._plan import Plan
from mercator.study._rows import COLUMNS, Row

CODE_SUFFIXES = (".py", ".so")
KEY_LENGTH = 32  # hexadecimal digits: 128 bits, which no two runs share by chance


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
        fields["network"] = Subject(**fields["network"])
        fields["contender"] = Contender(**fields["contender"])
        return cls(**fields)


def digest(path: str | Path) -> str:
    """A hash of a file's content; empty if it cannot be read."""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def jobs_of(plan: Plan) -> list[Job]:
    """Every run of the study."""
    cached_digest = functools.cache(digest)
    code_digests = {
        contender.name: sorted(cached_digest(path) for path in _code_files(contender)) for contender in plan.contenders
    }
    jobs = []
    for subject, seed, contender in itertools.product(plan.subjects, plan.seeds, plan.contenders):
        files = {path: cached_digest(path) for path in _input_files(subject, contender)}
        job = Job(subject, contender, seed, plan.time_limit, plan.sample, files, VERSION)
        jobs.append(dataclasses.replace(job, key=_key(job, code_digests[contender.name])))
    return jobs


def _key(job: Job, code_digests: list[str]) -> str:
    """A hash of a run's settings, its files and its code. Names are left out, so that renaming repeats no run."""
    nameless = dataclasses.replace(
        job,
        network=dataclasses.replace(job.network, name=""),
        contender=dataclasses.replace(job.contender, name=""),
    )
    return hashlib.sha256(f"{nameless.as_json()}{code_digests}".encode()).hexdigest()[:KEY_LENGTH]


def _input_files(subject: Subject, contender: Contender) -> list[str]:
    """The files that a run names. Reading the study has made their paths absolute."""
    words = [subject.path, subject.truth, *contender.command, *map(source_of, contender.plugins)]
    return [word for word in words if word and os.path.isabs(word) and os.path.isfile(word)]


def _code_files(contender: Contender) -> Iterator[Path]:
    """The code of this package, of the installed plugins that the contender uses, and of its program on the PATH."""
    packages = {"mercator"}
    for plugin in contender.plugins:
        if entry_point := installed().get(source_of(plugin)):
            packages.add(entry_point.module.partition(".")[0])
    for package in packages:
        yield from (path for path in _package_files(package) if path.suffix in CODE_SUFFIXES)
    if contender.command and (program := shutil.which(contender.command[0])):
        yield Path(program)


def _package_files(name: str) -> list[Path]:
    """Everything in an installed package, or the one file of a module. Nothing is imported."""
    spec = importlib.util.find_spec(name)
    if spec is None:
        return []
    if spec.submodule_search_locations:
        return [path for folder in spec.submodule_search_locations for path in Path(folder).rglob("*")]
    return [Path(spec.origin)] if spec.origin else []


def row_of(job: Job, record: dict[str, Any]) -> Row:
    """The run's row of results, with every column; None where the run has no value."""
    true_values = {f"true_{key}": value for key, value in (job.network.planted or {}).items()}
    labels = {
        "network": job.network.name,
        "replica": job.network.replica,
        "contender": job.contender.name,
        "seed": job.seed,
    }
    cells = record | true_values | labels
    return {column: _none_for_nan(cells.get(column)) for column in COLUMNS}


def _none_for_nan(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value

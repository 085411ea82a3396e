"""The process of one run: prepare the network, launch the contender, and score what it wrote.

It reads the job from standard input, and prints the record.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mercator._version import VERSION
from mercator.analysis.quality.score import score
from mercator.common.startup import import_igraph_alone
from mercator.derived import changed
from mercator.embedding import Embedding
from mercator.errors import InputError, MercatorError
from mercator.io.networks.edge_writer import edge_lines
from mercator.network import Network
from mercator.pipeline.components import matched
from mercator.study._contenders import Contender, source_of, with_source
from mercator.study._coordinates import read_coordinates
from mercator.study._jobs import Job, digest
from mercator.study._networks import prepare
from mercator.study._option_warnings import warnings_about


def perform(job: Job, scratch: Path, paths: dict[str, str]) -> dict[str, Any]:
    """The record of a run. `paths` tells where each of the job's files is on this machine."""
    if job.version != VERSION:
        return {"status": "lost", "error": f"the worker has Mercator {VERSION}, and the study {job.version}"}
    for path, expected_digest in job.files.items():
        if digest(paths[path]) != expected_digest:
            return {"status": "lost", "error": f"{path} changed while the study ran"}
    record: dict[str, Any] = {}
    try:
        for part in _record_parts(job, scratch, paths):
            record |= part
    except MercatorError as error:
        record |= {"status": "failed", "error": str(error)}
    if "error" in record:
        record["error"] = record["error"].replace(f"{scratch}{os.sep}", "")
    return record


def _record_parts(job: Job, scratch: Path, paths: dict[str, str]) -> Iterator[dict[str, Any]]:
    """Do the run, and yield each part of its record as soon as it is known, so that a failure keeps the earlier."""
    contender = job.contender
    with warnings_about(job.network.reading) as network_warnings:
        network, hidden, truth = prepare(job.network, paths)
    if contender.max_nodes is not None and network.n_nodes > contender.max_nodes:
        yield {"status": "skipped"}
        return
    yield {"nodes": network.n_nodes, "links": network.n_links, "network_warnings": network_warnings}
    if truth is not None:
        yield {"true_beta": truth.beta, "true_dimension": truth.dimension}

    # Other programs get the nodes as numbers from 0, which all of them can read.
    as_written = Network(map(str, range(network.n_nodes)), network.links) if contender.command else network
    placeholders = _placeholders(job, scratch)
    with open(placeholders["edges"], "w", encoding="utf-8", newline="") as file:
        file.writelines(edge_lines(as_written, with_weights=bool(contender.options.get("weighted"))))
    outcome = _launch(_command(job, placeholders, paths), job.time_limit, scratch)
    yield outcome
    if outcome["status"] != "ok":
        return

    result_path = scratch / _filled(contender.coordinates, placeholders)
    embedding = changed(_read_result(result_path, contender, as_written), names=network.names)
    yield {"beta": embedding.beta, "mu": embedding.mu, "dimension": embedding.dimension}
    if truth is not None and truth.dimension != embedding.dimension:
        truth = None
    yield dict(score(embedding, network, truth=truth, hidden=hidden, sample=job.sample))
    if not contender.command:
        yield json.loads(Path(f"{placeholders['output']}.json").read_text())


def _read_result(path: Path, contender: Contender, network: Network) -> Embedding:
    """The map that the contender wrote, in the order of the network that it was given."""
    embedding = read_coordinates(str(path), contender)
    if len(embedding) != network.n_nodes:
        raise InputError(f"it gave coordinates to {len(embedding):,} of the {network.n_nodes:,} nodes")
    return matched(embedding, network)


def _placeholders(job: Job, scratch: Path) -> dict[str, str]:
    """What each name in braces stands for, in a command."""
    return {
        "edges": str(scratch / "network.edge"),
        "root": str(scratch / "map"),
        "output": str(scratch / "map.inf_coord"),
        "seed": str(job.seed),
        "threads": str(job.contender.threads),
        "python": sys.executable,
    }


def _filled(word: str, placeholders: dict[str, str]) -> str:
    """The word with its placeholders replaced. Other text in braces stays."""
    return re.sub(r"\{(\w+)\}", lambda match: placeholders.get(match[1], match[0]), word)


def _command(job: Job, placeholders: dict[str, str], paths: dict[str, str]) -> list[str]:
    """The contender's command line on this machine."""
    contender = job.contender
    if contender.command:
        return [paths.get(word) or _filled(word, placeholders) for word in contender.command]
    plugins = []
    for plugin in contender.plugins:
        source = source_of(plugin)
        plugins.append(with_source(plugin, paths.get(source, source)))
    settings = {"method": contender.method, "plugins": plugins, "seed": job.seed, "threads": contender.threads}
    arguments = [placeholders["edges"], placeholders["output"], json.dumps(settings), json.dumps(contender.options)]
    return [sys.executable, "-P", "-m", "mercator.study._embedder", *arguments]


def _launch(command: list[str], limit: float, scratch: Path) -> dict[str, Any]:
    """Run the command through `_launcher`, and return its status, time and peak memory."""
    launcher = [sys.executable, "-I", "-S", str(Path(__file__).with_name("_launcher.py")), str(limit), "log"]
    finished = subprocess.run(launcher + command, cwd=scratch, stdout=subprocess.PIPE, check=True)
    return dict(json.loads(finished.stdout))


def main() -> None:
    import_igraph_alone()
    job = Job.from_json(input())
    scratch, paths = json.loads(input())
    try:
        record = perform(job, Path(scratch), paths)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)  # the study that made it may have been killed
    print(json.dumps(record))


if __name__ == "__main__":
    main()

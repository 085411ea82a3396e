"""The process of one run: prepare the network, launch the contender, and score what it wrote.

It reads the job from standard input, and prints the record.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from mercator._version import VERSION
from mercator.analysis.quality.score import score
from mercator.common.startup import import_igraph_alone
from mercator.derived import changed
from mercator.errors import InputError, MercatorError
from mercator.io.networks.edge_writer import edge_lines
from mercator.network import Network
from mercator.pipeline.components import matched
from mercator.pipeline.registry import split_options
from mercator.study._coordinates import read_coordinates
from mercator.study._jobs import Job, digest
from mercator.study._networks import prepare


def perform(job: Job, scratch: Path, paths: dict[str, str]) -> dict[str, Any]:
    """The record of a run. `paths` tells where each of the job's files is on this machine."""
    if job.version != VERSION:
        return {"status": "lost", "error": f"the worker has Mercator {VERSION}, and the study {job.version}"}
    for path in (path for path, wanted in job.files.items() if digest(paths[path]) != wanted):
        return {"status": "lost", "error": f"{path} changed while the study ran"}
    record: dict[str, Any] = {}
    try:
        network, hidden, truth = prepare(job.network, paths)
        if network.n_nodes > (job.contender.max_nodes or network.n_nodes):
            return {"status": "skipped"}
        record = {
            "nodes": network.n_nodes,
            "links": network.n_links,
            "true_beta": truth and truth.beta,
            "true_dimension": truth and truth.dimension,
        }
        # Other programs get the nodes as numbers from 0, which all of them can read.
        given = Network(map(str, range(network.n_nodes)), network.links) if job.contender.command else network
        words = _placeholders(job, scratch)
        with open(words["edges"], "w", encoding="utf-8", newline="") as file:
            file.writelines(edge_lines(given))
        record |= _launch(_command(job, words, paths), job.time_limit, scratch)
        if record["status"] == "ok":
            result = read_coordinates(str(scratch / _filled(job.contender.coordinates, words)), job.contender)
            if len(result) != network.n_nodes:
                raise InputError(f"it gave coordinates to {len(result):,} of the {network.n_nodes:,} nodes")
            embedding = changed(matched(result, given), names=network.names)
            record |= {"beta": embedding.beta, "mu": embedding.mu, "dimension": embedding.dimension}
            truth = truth if record["true_dimension"] == embedding.dimension else None
            record |= score(embedding, network, truth=truth, hidden=hidden, sample=job.sample)
            record |= {} if job.contender.command else json.loads(Path(f"{words['output']}.json").read_text())
    except MercatorError as error:
        record |= {"status": "failed", "error": str(error)}
    return record | ({"error": record["error"].replace(f"{scratch}{os.sep}", "")} if "error" in record else {})


def _placeholders(job: Job, scratch: Path) -> dict[str, str]:
    files = {"edges": "network.edge", "root": "map", "output": "map.inf_coord"}
    others = {"seed": str(job.seed), "threads": str(job.contender.threads), "python": sys.executable}
    return {key: str(scratch / name) for key, name in files.items()} | others


def _filled(word: str, words: dict[str, str]) -> str:
    return re.sub(r"\{(\w+)\}", lambda found: words.get(found[1], found[0]), word)


def _command(job: Job, words: dict[str, str], paths: dict[str, str]) -> list[str]:
    contender = job.contender
    if contender.command:
        return [paths.get(word) or _filled(word, words) for word in contender.command]
    sources = [split_options(plugin)[0] for plugin in contender.plugins]
    plugins = [
        paths.get(source, source) + plugin[len(source) :]
        for source, plugin in zip(sources, contender.plugins, strict=True)
    ]
    settings = {"method": contender.method, "plugins": plugins, "seed": job.seed, "threads": contender.threads}
    arguments = [words["edges"], words["output"], json.dumps(settings | contender.options)]
    return [sys.executable, "-P", "-m", "mercator.study._embedder", *arguments]


def _launch(command: list[str], limit: float, scratch: Path) -> dict[str, Any]:
    launcher = [sys.executable, "-I", "-S", str(Path(__file__).with_name("_launcher.py")), str(limit), "log"]
    return dict(json.loads(subprocess.run(launcher + command, cwd=scratch, stdout=subprocess.PIPE, check=True).stdout))


def main() -> None:
    import_igraph_alone()
    job, (scratch, paths) = Job.from_json(input()), json.loads(input())
    try:
        record = perform(job, Path(scratch), paths)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)  # the study that made it may have been killed
    print(json.dumps(record))


if __name__ == "__main__":
    main()

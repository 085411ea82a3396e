"""The benchmark behind ``tox -e bench``: a study run afresh and serially, and the timings that no study gives."""

import argparse
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import mercator
from mercator.io.atomic import write_text
from mercator.io.networks.edge_writer import edge_lines
from mercator.kernels import openmp, simd
from mercator.study._growth import PARTS, growth, kernel_rates
from mercator.study._summary import table

SMALL_NETWORK, KERNEL_NODES, READ_NODES, VALIDATED_NODES = 189, 20_000, 1_000_000, 3000


def side_by_side(tasks: dict[str, Callable[[], object]], rounds: int) -> Iterator[list[str]]:
    """Each task's median time over interleaved rounds, and its ratio to the first task's."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for _ in range(rounds):
        for name, task in tasks.items():
            started = time.perf_counter()
            task()
            times[name].append(time.perf_counter() - started)
    medians = [statistics.median(one) for one in times.values()]
    return ([name, f"{median:.3f}", f"{median / medians[0]:.2f}"] for name, median in zip(tasks, medians, strict=True))


def _planted_file(folder: str, nodes: int, degree: float) -> Path:
    path = Path(folder, f"{nodes}.edge")
    write_text(path, edge_lines(mercator.generate(nodes, mean_degree=degree, seed=1)[0]))
    return path


def start_up(network: Path, folder: str) -> Iterator[list[str]]:
    def process(*arguments: str) -> Callable[[], object]:
        return lambda: subprocess.run([sys.executable, "-P", *arguments], capture_output=True, check=True)

    tasks = {
        "import numpy, scipy.sparse": process("-c", "import numpy, scipy.sparse"),
        "mercator --help": process("-m", "mercator", "--help"),
        f"mercator {network.name}": process("-m", "mercator", str(network), "-o", f"{folder}/map"),
    }
    return side_by_side(tasks, rounds=11)


def reading(network: Path) -> Iterator[list[str]]:
    import igraph

    tasks = {"igraph.Graph.Read_Ncol": igraph.Graph.Read_Ncol, "mercator.read": mercator.read}
    return side_by_side({name: lambda read=read: read(str(network)) for name, read in tasks.items()}, rounds=3)  # type: ignore[misc]


def validating(network: Path) -> Iterator[list[str]]:
    links = mercator.read(network)
    embedding = mercator.embed(links, seed=1)
    tasks: dict[str, Callable[[], object]] = {
        f"embed {network.name}": lambda: mercator.embed(mercator.read(network), seed=1),
        "validate": lambda: mercator.validate(embedding),
    }
    return side_by_side(tasks, rounds=5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", help="a study file; peers enter it as commands")
    parser.add_argument("-o", "--output", default="results/bench", type=Path)
    parser.add_argument("--start-up", type=Path, help="the small network whose whole process is timed")
    parser.add_argument("--validate", type=Path, help="the network whose validation is timed")
    parser.add_argument(
        "--growth", type=int, nargs="*", default=[10_000], help="the sizes at which each model is timed"
    )
    parser.add_argument("--small", action="store_true", help="only check that the benchmark runs")
    args = parser.parse_args()
    lines = [
        f"{platform.machine()}, {openmp.usable_cores()} cores, {simd.selected()}, Python {platform.python_version()}\n"
    ]
    if args.study:
        for stale in (args.output / "runs").glob("*.json"):
            stale.unlink()
        shown = lambda done, total: print(f"{done} of {total} runs", file=sys.stderr)  # noqa: E731
        mercator.study.run(args.study, args.output, jobs=1, small=args.small, progress=shown)
        lines += ["\n", (args.output / "summary.md").read_text("utf-8")]
    scale = 100 if args.small else 1
    with tempfile.TemporaryDirectory() as folder:
        for title, rows in {
            "Start-up": lambda: start_up(args.start_up or _planted_file(folder, SMALL_NETWORK, 6), folder),
            "Reading": lambda: reading(_planted_file(folder, READ_NODES // scale, 10)),
            "Validation": lambda: validating(args.validate or _planted_file(folder, VALIDATED_NODES, 10)),
        }.items():
            lines += [f"\n## {title}\n\n", *table(["task", "seconds", "ratio"], rows())]
    lines += ["\n## By stage\n\n"]
    sizes = [max(nodes // scale, 100) for nodes in args.growth]
    lines += table(["task", "nodes", "seconds", *PARTS, "other"], growth(sizes))
    lines += ["\n## Millions of pair terms a second\n\n"]
    lines += table(
        ["model", "instruction set", "all pairs", "far-field sum"], kernel_rates(max(KERNEL_NODES // scale, 1000))
    )
    os.makedirs(args.output, exist_ok=True)
    write_text(args.output / "benchmark.md", lines)
    print(*lines, sep="")


if __name__ == "__main__":
    main()

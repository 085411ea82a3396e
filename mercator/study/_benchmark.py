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
from mercator.study._conduct import RECORDS, SUMMARY
from mercator.study._growth import PARTS, growth, kernel_rates
from mercator.study._summary import table

START_UP_NODES = 189  # so few that the process's start outweighs the embedding
KERNEL_NODES = 20_000  # few enough to sum over all pairs
READ_NODES = 1_000_000
VALIDATED_NODES = 3000
SMALL_DIVISOR = 100  # --small divides the large sizes by this
LEAST_GROWTH_NODES = 100
LEAST_KERNEL_NODES = 1000


def side_by_side(tasks: dict[str, Callable[[], object]], rounds: int) -> Iterator[list[str]]:
    """Each task's median time over interleaved rounds, and its ratio to the first task's."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for _ in range(rounds):
        for name, task in tasks.items():
            started = time.perf_counter()
            task()
            times[name].append(time.perf_counter() - started)
    medians = [statistics.median(seconds) for seconds in times.values()]
    return ([name, f"{median:.3f}", f"{median / medians[0]:.2f}"] for name, median in zip(tasks, medians, strict=True))


def _planted_file(folder: str, nodes: int, degree: float) -> Path:
    path = Path(folder, f"{nodes}.edge")
    write_text(path, edge_lines(mercator.generate(nodes, mean_degree=degree, seed=1)[0]))
    return path


def start_up(network: Path, folder: str) -> Iterator[list[str]]:
    """The time of the whole command on a small network, beside that of importing NumPy and SciPy."""

    def process(*arguments: str) -> Callable[[], object]:
        return lambda: subprocess.run([sys.executable, "-P", *arguments], capture_output=True, check=True)

    tasks = {
        "import numpy, scipy.sparse": process("-c", "import numpy, scipy.sparse"),
        "mercator --help": process("-m", "mercator", "--help"),
        f"mercator {network.name}": process("-m", "mercator", str(network), "-o", f"{folder}/map"),
    }
    return side_by_side(tasks, rounds=11)


def reading(network: Path) -> Iterator[list[str]]:
    """The time to read an edge list, beside igraph's."""
    import igraph

    tasks: dict[str, Callable[[], object]] = {
        "igraph.Graph.Read_Ncol": lambda: igraph.Graph.Read_Ncol(str(network)),
        "mercator.read": lambda: mercator.read(str(network)),
    }
    return side_by_side(tasks, rounds=3)


def validating(network: Path) -> Iterator[list[str]]:
    """The time to validate a map, beside that to make it."""
    embedding = mercator.embed(mercator.read(network), seed=1)
    tasks: dict[str, Callable[[], object]] = {
        f"embed {network.name}": lambda: mercator.embed(mercator.read(network), seed=1),
        "validate": lambda: mercator.validate(embedding),
    }
    return side_by_side(tasks, rounds=5)


def fresh_summary(study: str, output: Path, small: bool) -> str:
    """Run the study one run at a time, with no earlier record, and return its summary."""

    def show_progress(done: int, total: int) -> None:
        print(f"{done} of {total} runs", file=sys.stderr)

    for stale in (output / RECORDS).glob("*.json"):
        stale.unlink()
    mercator.study.run(study, output, jobs=1, small=small, progress=show_progress)
    return (output / SUMMARY).read_text("utf-8")


def _section(title: str, column_titles: list[str], rows: Iterator[list[str]]) -> list[str]:
    return [f"\n## {title}\n\n", *table(column_titles, rows)]


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", help="a study file; peers enter it as commands")
    parser.add_argument("-o", "--output", default="results/bench", type=Path)
    parser.add_argument("--start-up", type=Path, help="the small network whose whole process is timed")
    parser.add_argument("--validate", type=Path, help="the network whose validation is timed")
    parser.add_argument(
        "--growth", type=int, nargs="*", default=[10_000], help="the sizes at which each model is timed"
    )
    parser.add_argument("--small", action="store_true", help="only check that the benchmark runs")
    return parser.parse_args()


def main() -> None:
    args = _arguments()
    divisor = SMALL_DIVISOR if args.small else 1
    machine = f"{platform.machine()}, {openmp.usable_cores()} cores, {simd.selected()}"
    lines = [f"{machine}, Python {platform.python_version()}\n"]
    if args.study:
        lines += ["\n", fresh_summary(args.study, args.output, args.small)]

    titles = ["task", "seconds", "ratio"]
    with tempfile.TemporaryDirectory() as folder:
        network = args.start_up or _planted_file(folder, START_UP_NODES, degree=6)
        lines += _section("Start-up", titles, start_up(network, folder))
        network = _planted_file(folder, READ_NODES // divisor, degree=10)
        lines += _section("Reading", titles, reading(network))
        network = args.validate or _planted_file(folder, VALIDATED_NODES, degree=10)
        lines += _section("Validation", titles, validating(network))

    sizes = [max(nodes // divisor, LEAST_GROWTH_NODES) for nodes in args.growth]
    lines += _section("By stage", ["task", "nodes", "seconds", *PARTS, "other"], growth(sizes))
    rates = kernel_rates(max(KERNEL_NODES // divisor, LEAST_KERNEL_NODES))
    titles = ["model", "instruction set", "all pairs", "far-field sum"]
    lines += _section("Millions of pair terms a second", titles, rates)

    os.makedirs(args.output, exist_ok=True)
    write_text(args.output / "benchmark.md", lines)
    print(*lines, sep="")


if __name__ == "__main__":
    main()

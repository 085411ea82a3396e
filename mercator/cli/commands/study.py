"""``mercator study``."""

import sys
from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import switch, value
from mercator.cli.terminal import ProgressBar, printable, say

SUMMARY = "compare methods, plugins and other programs"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("study", metavar="FILE", help="a .toml study; or a network, or a folder of them")
    value(parser, "-o --output", "FOLDER", "default: results/NAME; finished runs in it are not repeated")
    value(parser, "--plugin", "NAME", "add a contender: a method with this", action="append", default=[])
    value(parser, "--method", "NAME", "the method that --plugin joins (default: multiscale)")
    value(parser, "-j --jobs", "N", "runs at once (default: as many as the cores allow)", int)
    value(parser, "--scheduler", "ADDRESS", "send the runs to this Dask scheduler")
    switch(parser, "--small", "a quick trial: one seed, and few and small planted networks")
    switch(parser, "--retry", "repeat the runs that failed before")
    switch(parser, "--strict", "exit with status 1 if any run failed")


def run(args: Namespace) -> int:
    settings = options.chosen(args, "method", "jobs", "scheduler", "small", "retry")
    with ProgressBar() as bar:

        def progress(done: int, total: int) -> None:
            bar(f"{done} of {total} runs", done / total)
            if not sys.stderr.isatty():
                say(f"{done} of {total} runs")

        results = mercator.study.run(args.study, args.output, plugins=args.plugin, progress=progress, **settings)
    failed = [row for row in results.rows if row["status"] != "ok"]
    if failed:
        first = f"{failed[0]['contender']}: {failed[0]['error']}"
        say(f"{len(failed)} of {len(results.rows)} runs failed; the first, {first}")
    print((results.folder / "summary.md").read_text("utf-8"))
    print(f"wrote results.csv, summary.md and the figures to {printable(results.folder)}")
    all_failed = len(failed) == len(results.rows)
    return 1 if all_failed or (args.strict and failed) else 0

"""``mercator study``."""

import sys
from argparse import Namespace

from mercator.cli.terminal import ProgressBar, printable, say


def run(args: Namespace) -> int:
    from mercator.study import run

    with ProgressBar() as bar:

        def progress(done: int, total: int) -> None:
            bar(f"{done} of {total} runs", done / total)
            if not sys.stderr.isatty():
                say(f"{done} of {total} runs")

        options = {name: getattr(args, name) for name in ("method", "jobs", "scheduler", "small", "retry")}
        results = run(args.study, args.output, plugins=args.plugin, progress=progress, **options)
    failed = [row for row in results.rows if row["status"] != "ok"]
    if failed:
        first = f"{failed[0]['contender']}: {failed[0]['error']}"
        say(f"{len(failed)} of {len(results.rows)} runs failed; the first, {first}")
    print((results.folder / "summary.md").read_text("utf-8"))
    print(f"wrote results.csv, summary.md and the figures to {printable(results.folder)}")
    return int(len(failed) == len(results.rows) or (args.strict and bool(failed)))

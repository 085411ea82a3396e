"""The commands for plugins and studies."""

import inspect
import sys
from argparse import Namespace

from mercator.cli.terminal import ProgressBar, printable, say
from mercator.errors import PluginError
from mercator.plugin import registry
from mercator.plugin.manager import stages_of


def plugins(args: Namespace) -> None:
    installed = {name: getattr(entry.dist, "name", "installed") for name, entry in sorted(registry.installed().items())}
    rows = [("NAME", "STAGES", "FROM", "WHAT IT DOES")]
    for name, origin in (dict.fromkeys(registry.BUILT_IN, "built in") | installed).items():
        try:
            found = registry.provider(name)
            plugin = registry.load_plugin(name) if inspect.isfunction(found) else found
            stages = ", ".join(stages_of(name, plugin).values())
            rows.append((name, stages, origin, (inspect.getdoc(found) or "").partition("\n")[0]))
        except PluginError as error:
            rows.append((name, "BROKEN", origin, str(error)))
    widths = [max(len(row[i]) for row in rows) + 2 for i in range(3)]
    for *cells, about in rows:
        print(printable("".join(map(str.ljust, cells, widths)) + about))


def study(args: Namespace) -> int:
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

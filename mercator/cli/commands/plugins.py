"""``mercator plugins``."""

import inspect
from argparse import ArgumentParser, Namespace

from mercator.cli import options
from mercator.cli.terminal import printable
from mercator.errors import PluginError

SUMMARY = "list the plugins and their stages"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_table_output(parser)


def run(args: Namespace) -> None:
    from mercator.cli.files import write_table
    from mercator.pipeline import registry

    origins = dict.fromkeys(registry.BUILT_IN, "built in")
    for name, entry in sorted(registry.installed().items()):
        origins[name] = getattr(entry.dist, "name", "installed")
    rows = [_row(name, origin) for name, origin in origins.items()]
    if args.output:
        write_table(args, None, [("name", "stages", "origin", "description"), *rows])
    else:
        _print_aligned([("NAME", "STAGES", "FROM", "WHAT IT DOES"), *rows])


def _print_aligned(rows: list[tuple[str, str, str, str]]) -> None:
    widths = [max(len(row[column]) for row in rows) + 2 for column in range(3)]
    for *cells, about in rows:
        print(printable("".join(map(str.ljust, cells, widths)) + about))


def _row(name: str, origin: str) -> tuple[str, str, str, str]:
    from mercator.pipeline import registry
    from mercator.pipeline.manager import stages_of

    try:
        provider = registry.provider(name)
        plugin = registry.load_plugin(name) if inspect.isfunction(provider) else provider
        stages = ", ".join(stages_of(name, plugin).values())
    except PluginError as error:
        return name, "BROKEN", origin, str(error)
    return name, stages, origin, (inspect.getdoc(provider) or "").partition("\n")[0]

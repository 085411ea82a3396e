"""``mercator plugins``."""

import inspect
from argparse import Namespace

from mercator.cli.terminal import printable
from mercator.errors import PluginError
from mercator.pipeline import registry
from mercator.pipeline.manager import stages_of


def run(args: Namespace) -> None:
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

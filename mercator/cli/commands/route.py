"""``mercator route``."""

from argparse import Namespace

import mercator
from mercator.cli.files import opened
from mercator.cli.terminal import printable, say


def run(args: Namespace) -> int:
    found = mercator.route(opened(args), args.source, args.target)
    print(*map(printable, found.path), sep="\n")
    if not found.arrived:
        say(f"the route does not reach {args.target}: no step leads on from {found.path[-1]}")
    return int(not found.arrived)

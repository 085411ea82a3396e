"""``mercator predict``."""

import sys
from argparse import Namespace

import mercator
from mercator.cli.files import opened
from mercator.cli.terminal import printable
from mercator.io.maps.export import csv_lines


def run(args: Namespace) -> None:
    links = mercator.predict(opened(args), top=args.top, node=args.node)
    name = printable if sys.stdout.isatty() else str
    rows = [(name(first), name(second), chance) for first, second, chance in links]
    sys.stdout.writelines(csv_lines([("source", "target", "probability"), *rows]))

"""``mercator report``."""

from argparse import Namespace

import mercator
from mercator.cli.files import opened, output_path
from mercator.cli.terminal import printable


def run(args: Namespace) -> None:
    path = output_path(args, args.output, ".html")
    mercator.report(
        opened(args),
        path,
        nodes=args.nodes,
        color=args.color,
        title=args.title,
        missing=not args.no_missing,
        threads=args.threads,
    )
    print(f"wrote {printable(path)}")

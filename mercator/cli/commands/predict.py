"""``mercator predict``."""

from argparse import Namespace

import mercator
from mercator.cli.files import opened, write_table


def run(args: Namespace) -> None:
    write_table(
        args, [("source", "target", "probability"), *mercator.predict(opened(args), top=args.top, node=args.node)]
    )

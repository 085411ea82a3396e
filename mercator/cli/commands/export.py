"""``mercator export``."""

from argparse import Namespace

import mercator
from mercator.cli.files import opened, output_path
from mercator.cli.terminal import printable


def run(args: Namespace) -> None:
    path, embedding = output_path(args, args.output), opened(args)
    (mercator.align(embedding, args.align) if args.align else embedding).save(path)
    print(f"wrote {printable(path)}")

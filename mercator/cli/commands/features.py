"""``mercator features``."""

from argparse import Namespace

from mercator.cli.files import opened, write_table


def run(args: Namespace) -> None:
    embedding = opened(args)
    rows = ([name, *row] for name, row in zip(embedding.names, embedding.features(args.width).tolist(), strict=True))
    write_table(args, [["name", *(f"f{i + 1}" for i in range(args.width))], *rows])

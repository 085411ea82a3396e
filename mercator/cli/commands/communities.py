"""``mercator communities``."""

from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import value

SUMMARY = "list each node's community"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map_and_network(parser)
    options.add_table_output(parser)
    value(parser, "--resolution", "X", "higher gives more and smaller groups (default: 1)", float, default=1.0)
    value(parser, "-s --seed", "SEED", "default: 0", int, default=0)
    options.add_threads(parser)


def run(args: Namespace) -> None:
    from mercator.analysis.tables import rows_of
    from mercator.cli.files import check_table_output, open_map, write_table

    embedding = open_map(args)
    check_table_output(args, embedding)
    groups = mercator.communities(embedding, resolution=args.resolution, seed=args.seed, threads=args.threads)
    write_table(args, embedding, rows_of(groups))

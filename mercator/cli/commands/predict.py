"""``mercator predict``."""

from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import value

SUMMARY = "list the unlinked pairs that one map makes likeliest"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map_and_network(parser)
    options.add_table_output(parser)
    value(parser, "-n --top", "N", "how many links (default: 10)", int, default=10)
    value(parser, "--node", "NAME", "only the links of this node")


def run(args: Namespace) -> None:
    from mercator.analysis.tables import rows_of
    from mercator.cli.files import check_table_output, open_map, write_table

    embedding = open_map(args)
    check_table_output(args, embedding)
    links = mercator.predict(embedding, top=args.top, node=args.node)
    write_table(args, embedding, rows_of(links))

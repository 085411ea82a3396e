"""``mercator features``."""

from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import value

SUMMARY = "write a table for machine learning"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map(parser)
    options.add_table_output(parser)
    value(parser, "--n-features", "N", "columns (default: 17)", int, default=17, formerly="--width")


def run(args: Namespace) -> None:
    from mercator.cli.files import write_table

    embedding = mercator.load(args.map)
    table = embedding.features(args.n_features).tolist()
    titles = ["name", *(f"f{number}" for number in range(1, args.n_features + 1))]
    rows = [[name, *row] for name, row in zip(embedding.names, table, strict=True)]
    write_table(args, embedding, [titles, *rows])

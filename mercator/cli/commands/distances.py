"""``mercator distances``."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

import mercator
from mercator.cli import options
from mercator.cli.options import value
from mercator.errors import InputError

SUMMARY = "write the matrix of distances, or each node's nearest nodes"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map(parser)
    options.add_table_output(parser)
    value(parser, "--sources", "NAME", "only these nodes' rows", nargs="+", formerly="--rows")
    value(parser, "--targets", "NAME", "only these nodes' columns", nargs="+", formerly="--columns")
    value(parser, "--nearest", "K", "list each row's K nearest nodes, in place of the matrix", int)
    value(parser, "--metric", "NAME", "hyperbolic (default) or angular", default="hyperbolic")


def run(args: Namespace) -> None:
    from mercator.analysis.tables import rows_of
    from mercator.cli.files import write_table

    if args.nearest is not None and args.targets:
        raise InputError("--nearest looks among all nodes, so it cannot go with --targets")
    embedding = mercator.load(args.map)
    if args.nearest is None:
        write_table(args, embedding, _matrix(embedding, args))
    else:
        write_table(args, embedding, rows_of(embedding.nearest(args.nearest, args.sources, metric=args.metric)))


def _matrix(embedding: "mercator.Embedding", args: Namespace) -> Iterator[list[Any]]:
    matrix = embedding.distances(args.sources, args.targets, metric=args.metric)
    yield ["name", *(args.targets or embedding.names)]
    for name, row in zip(args.sources or embedding.names, matrix, strict=True):
        yield [name, *row.tolist()]

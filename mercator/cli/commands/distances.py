"""``mercator distances``."""

import itertools
from argparse import Namespace

from mercator.cli.files import opened, write_table
from mercator.errors import InputError


def run(args: Namespace) -> None:
    embedding = opened(args)
    names, rows = embedding.names, args.rows or embedding.names
    if args.nearest is None:
        matrix = embedding.distances(args.rows, args.columns, metric=args.metric)
        lines = ([name, *row.tolist()] for name, row in zip(rows, matrix, strict=True))
        write_table(args, itertools.chain([["name", *(args.columns or names)]], lines))
        return
    if args.columns:
        raise InputError("--nearest looks among all nodes, so it cannot go with --columns")
    found = zip(rows, *embedding.nearest(args.nearest, args.rows, metric=args.metric), strict=True)
    lines = ([name, names[j], float(far)] for name, near, fars in found for j, far in zip(near, fars, strict=True))
    write_table(args, itertools.chain([["source", "target", "distance"]], lines))

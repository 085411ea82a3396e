"""``mercator export``."""

from argparse import Namespace

import numpy as np

import mercator
from mercator.cli.files import opened, output_path
from mercator.cli.terminal import printable, say
from mercator.errors import InputError
from mercator.io.node_table import node_columns


def run(args: Namespace) -> None:
    path, embedding = output_path(args, args.output), opened(args)
    if args.moved and not args.align:
        raise InputError("--moved needs a map to compare with, as --align")
    table = node_columns(args.nodes, embedding.names) if args.nodes else {}
    if args.align:
        embedding = mercator.align(embedding, args.align)
        table |= {"moved": embedding.moved.tolist()} if args.moved else {}
        say(f"the nodes moved by {np.nanmedian(embedding.moved):.3g} radians at the median")
    embedding.save(path, table or None)
    print(f"wrote {printable(path)}")

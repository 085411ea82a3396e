"""``mercator export``."""

from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import switch, value
from mercator.cli.terminal import printable, say
from mercator.errors import InputError

SUMMARY = "write a map as CSV, GraphML, GML, Pajek, DOT or word2vec, or align it to another"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map_and_network(parser)
    value(parser, "-o --output", "FILE", "a .csv, .graphml, .gml, .net, .dot, .vec or .inf_coord file", required=True)
    value(parser, "--align", "MAP", "first rotate and reflect the map to match this one")
    switch(parser, "--moved", "with --align, add a column of the angle that each node has moved")
    value(parser, "--nodes", "TABLE", "add the columns of this node table")


def run(args: Namespace) -> None:
    import numpy as np

    from mercator.analysis.replay import with_network_if_any
    from mercator.cli.files import named_output
    from mercator.io.node_table import node_columns

    if args.moved and not args.align:
        raise InputError("--moved needs a map to compare with, as --align")
    embedding = with_network_if_any(args.map, args.network, **options.reading_options(args))
    path = named_output(args, args.output, embedding)
    table = node_columns(args.nodes, embedding.names) if args.nodes else {}
    if args.align:
        embedding = mercator.align(embedding, args.align)
        say(f"the nodes moved by {np.nanmedian(embedding.moved):.3g} radians at the median")
    if args.moved:
        table["moved"] = embedding.moved.tolist()
    embedding.save(path, table or None)
    print(f"wrote {printable(path)}")

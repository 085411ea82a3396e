"""``mercator renormalize``."""

from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import value
from mercator.cli.terminal import printable

SUMMARY = "merge near nodes, and write the coarser network with its map"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map_and_network(parser)
    value(parser, "-o --output", "ROOT", "writes ROOT.inf_coord, ROOT.edge and ROOT.members.csv (default: beside MAP)")
    value(parser, "--block", "N", "nodes in each block (default: 2)", int, default=2)
    options.switch(parser, "--prune", "also drop links down to the original's mean degree, for a smaller replica")
    value(parser, "-s --seed", "SEED", "for the links that are dropped (default: 0)", int, default=0)
    options.add_force(parser)


def run(args: Namespace) -> None:
    from mercator.cli.files import derived_output, map_root, open_map
    from mercator.io.atomic import write_text
    from mercator.io.maps.csv_writer import csv_lines
    from mercator.io.own_output import write_with_network

    embedding = open_map(args)
    root = args.output.removesuffix(".inf_coord") if args.output else f"{map_root(args.map)}.coarse"
    paths = [derived_output(args, root + ending, embedding) for ending in (".inf_coord", ".edge", ".members.csv")]
    map_path, edge_path, members_path = paths
    coarse = mercator.renormalize(embedding, block=args.block, prune=args.prune, seed=args.seed)
    assert coarse.network is not None
    write_with_network(coarse, map_path, coarse.network, edge_path)
    members = [(name, block) for block, names in enumerate(coarse.members) for name in names]
    write_text(members_path, csv_lines([("name", "block"), *members]))
    print(printable(f"{len(coarse):,} blocks; wrote {', '.join(paths)}"))

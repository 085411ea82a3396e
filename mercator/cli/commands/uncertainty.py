"""``mercator uncertainty``."""

from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import value
from mercator.cli.terminal import ProgressBar, printable
from mercator.errors import InputError

SUMMARY = "give error bars for a map's positions, kappa and beta"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map_and_network(parser)
    value(parser, "-o --output", "FILE", "the map with its regions, such as a .csv file (default: beside MAP)")
    value(parser, "--replicas", "N", "maps to make (default: 15)", int)
    value(parser, "--plugin", "NAME", "a plugin that made the map, and is not built in", action="append")
    value(parser, "--scheduler", "ADDRESS", "send the replicas to this Dask scheduler")
    value(parser, "-s --seed", "SEED", "default: drawn", int)
    options.add_threads(parser)
    options.add_force(parser)


def run(args: Namespace) -> None:
    from mercator.cli.files import open_map, output_beside_map
    from mercator.io.maps.export import ENDINGS_WITH_ATTRIBUTES

    embedding = open_map(args)
    path = output_beside_map(args, embedding, ".uncertainty.csv")
    if not path.lower().endswith(ENDINGS_WITH_ATTRIBUTES):
        raise InputError(f"{path}: the regions need a file that ends in one of {', '.join(ENDINGS_WITH_ATTRIBUTES)}")
    settings = options.chosen(args, "replicas", "seed", "threads", "scheduler")
    with ProgressBar() as progress:
        regions = mercator.uncertainty(embedding, progress=progress, plugins=args.plugin, **settings)
    embedding.save(path, nodes=regions.columns)
    print(repr(regions).removeprefix("<Uncertainty: ").removesuffix(">"))
    print(f"wrote {printable(path)}")

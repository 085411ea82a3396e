"""``mercator extend``."""

from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import value
from mercator.cli.terminal import printable

SUMMARY = "place a network's new nodes in a map"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map_and_network(parser)
    value(parser, "-o --output", "FILE", "the larger map (default: beside MAP)")
    value(parser, "-s --seed", "SEED", "default: 0", int, default=0)
    options.add_threads(parser)
    options.add_force(parser)


def run(args: Namespace) -> None:
    from mercator.analysis.replay import read_as_recorded
    from mercator.cli.files import output_beside_map

    embedding = mercator.load(args.map)
    path = output_beside_map(args, embedding, ".extended.inf_coord")
    network = read_as_recorded(embedding, args.network, grown=True, **options.reading_options(args))
    larger = mercator.extend(embedding, network, seed=args.seed, threads=args.threads)
    larger.save(path)
    print(f"placed {len(larger) - len(embedding):,} new nodes; wrote {printable(path)}")

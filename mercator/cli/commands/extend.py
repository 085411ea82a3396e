"""``mercator extend``."""

from argparse import Namespace

import mercator
from mercator.analysis.pairing import read_like
from mercator.cli.arguments import reading_options
from mercator.cli.files import output_path
from mercator.cli.terminal import printable


def run(args: Namespace) -> None:
    path, old = output_path(args, args.output, ".extended.inf_coord"), mercator.load(args.map)
    larger = mercator.extend(
        old, read_like(old, args.network, grown=True, **reading_options(args)), seed=args.seed, threads=args.threads
    )
    larger.save(path)
    print(f"placed {len(larger) - len(old):,} new nodes; wrote {printable(path)}")

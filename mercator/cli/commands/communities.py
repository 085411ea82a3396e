"""``mercator communities``."""

from argparse import Namespace

import mercator
from mercator.cli.files import opened, write_table


def run(args: Namespace) -> None:
    embedding = opened(args)
    groups = mercator.communities(embedding, resolution=args.resolution, seed=args.seed, threads=args.threads)
    write_table(args, [("name", "community"), *zip(embedding.names, groups.tolist(), strict=True)])

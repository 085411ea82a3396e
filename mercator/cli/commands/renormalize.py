"""``mercator renormalize``."""

from argparse import Namespace

import mercator
from mercator.analysis.pairing import paired
from mercator.cli.files import opened, output_path
from mercator.cli.terminal import printable
from mercator.io.atomic import write_text
from mercator.io.maps.export import csv_lines
from mercator.io.networks.edge_writer import edge_lines


def run(args: Namespace) -> None:
    endings = ".inf_coord", ".edge", ".members.csv"
    paths = [
        output_path(args, args.output and args.output.removesuffix(".inf_coord") + ending, ".coarse" + ending)
        for ending in endings
    ]
    coarse = mercator.renormalize(opened(args), block=args.block)
    coarse.save(paths[0])
    write_text(paths[1], edge_lines(paired(coarse, None)[1]))
    write_text(
        paths[2],
        csv_lines([("name", "block"), *((name, i) for i, names in enumerate(coarse.members) for name in names)]),
    )
    print(printable(f"{len(coarse):,} blocks; wrote {', '.join(paths)}"))

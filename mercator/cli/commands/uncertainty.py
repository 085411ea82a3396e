"""``mercator uncertainty``."""

from argparse import Namespace

import mercator
from mercator.cli.files import opened, output_path
from mercator.cli.terminal import ProgressBar, printable
from mercator.errors import InputError


def run(args: Namespace) -> None:
    path, embedding = output_path(args, args.output, ".uncertainty.csv"), opened(args)
    if not path.lower().endswith((".csv", ".graphml")):
        raise InputError(f"{path}: the regions need a file that ends in .csv or .graphml")
    options = {name: getattr(args, name) for name in ("replicas", "seed", "threads", "scheduler")}
    with ProgressBar() as progress:
        regions = mercator.uncertainty(embedding, progress=progress, **options)
    embedding.save(path, nodes=regions.columns)
    print(repr(regions)[1:-1].partition(": ")[2], f"wrote {printable(path)}", sep="\n")

"""The input and output of the commands that start from a saved map."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import mercator
from mercator.analysis.pairing import paired, read_like
from mercator.cli.arguments import reading_options
from mercator.cli.terminal import printable
from mercator.derived import changed
from mercator.embedding import Embedding
from mercator.io.atomic import check_writable, write_text
from mercator.io.maps.export import csv_lines


def opened(args: Namespace) -> Embedding:
    """The map, with its network if one is named."""
    embedding = mercator.load(args.map)
    if getattr(args, "network", None) is None:
        return embedding
    network = paired(embedding, read_like(embedding, args.network, **reading_options(args)))[1]
    return changed(embedding, network=network)


def output_path(args: Namespace, path: Any, suffix: str = "") -> Any:
    """`path`, or else the map's with `suffix`, once it is known to be writable and none of the inputs."""
    path = path or str(Path(args.map).parent / Path(args.map).stem) + suffix
    check_writable(path, [getattr(args, name, None) for name in ("map", "network", "nodes", "truth", "align")])
    return path


def write_table(args: Namespace, rows: Iterable[Iterable[Any]]) -> None:
    """CSV, to the output file or else to standard output."""
    if getattr(args, "output", None):
        write_text(output_path(args, args.output), csv_lines(rows))
    else:
        shown = printable if sys.stdout.isatty() else str
        sys.stdout.writelines(
            csv_lines([shown(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
        )

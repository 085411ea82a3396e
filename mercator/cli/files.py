"""The files that a command reads, and those that it may write.

A command replaces a file that the user names in full, and its own earlier output. Any other needs ``--force``.
"""

import math
import os
import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mercator.analysis.replay import is_swapped, map_and_network, recorded_input
from mercator.cli.options import reading_options
from mercator.cli.terminal import printable
from mercator.common.journal import NOTICE, note
from mercator.derived import changed
from mercator.embedding import Embedding
from mercator.errors import OutputError
from mercator.io.atomic import check_writable, write_text
from mercator.io.maps.csv_writer import csv_lines
from mercator.io.own_output import is_own_output

INPUT_OPTIONS = ("map", "network", "nodes", "truth", "align", "hidden", "kappa")


def put_map_first(args: Namespace) -> None:
    """Mend a network and a map in the wrong order, before any output is named after the map."""
    if is_swapped(args.map, args.network):
        args.map, args.network = args.network, args.map
        note(f"{args.map} is taken as the map, and {args.network} as its network", NOTICE)


def open_map(args: Namespace) -> Embedding:
    """The map, with its network."""
    embedding, network = map_and_network(args.map, args.network, **reading_options(args))
    return changed(embedding, network=network)


def named_output(args: Namespace, path: str, embedding: Embedding | None = None) -> str:
    """A path that the user has named in full, once it is known to be writable and none of the inputs."""
    inputs = [getattr(args, name, None) for name in INPUT_OPTIONS]
    if embedding is not None:
        inputs.append(recorded_input(embedding))
    check_writable(path, [other for other in inputs if isinstance(other, str | Path)])
    return path


def derived_output(args: Namespace, path: str, embedding: Embedding | None = None) -> str:
    """The same for a path whose name the command has made, and which may therefore be that of a user's file."""
    named_output(args, path, embedding)
    if os.path.isfile(path) and os.path.getsize(path) and not args.force and not is_own_output(Path(path)):
        raise OutputError(
            f"{path} exists, and nothing shows that Mercator wrote it; choose another name, or replace it with --force"
        )
    return path


def output_beside_map(args: Namespace, embedding: Embedding, ending: str) -> str:
    """The file that ``-o`` names, or else the map's name with this ending."""
    if args.output:
        return named_output(args, args.output, embedding)
    return derived_output(args, map_root(args.map) + ending, embedding)


def map_root(path: str) -> str:
    """The map's path without its extension."""
    return str(Path(path).parent / Path(path).stem)


def check_table_output(args: Namespace, embedding: Embedding | None = None) -> None:
    """Refuse now, before the work, a file that `write_table` would refuse."""
    if args.output:
        named_output(args, args.output, embedding)


def write_table(args: Namespace, embedding: Embedding | None, rows: Iterable[Iterable[Any]]) -> None:
    """CSV, to the output file or else to standard output. A number that is not known is an empty cell."""
    rows = (map(_blank_if_unknown, row) for row in rows)
    if args.output:
        write_text(named_output(args, args.output, embedding), csv_lines(rows))
        return
    if sys.stdout.isatty():
        rows = ([printable(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    sys.stdout.writelines(csv_lines(rows))


def _blank_if_unknown(cell: Any) -> Any:
    return "" if isinstance(cell, float) and math.isnan(cell) else cell

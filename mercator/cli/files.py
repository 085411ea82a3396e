"""The files of the commands that start from a saved map."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import mercator
from mercator.analysis.pairing import paired
from mercator.cli.arguments import reading_options
from mercator.embedding import Embedding, changed
from mercator.io.atomic import check_writable


def opened(args: Namespace) -> Embedding:
    """The map, with its network if one is named."""
    embedding = mercator.load(args.map)
    if args.network is None:
        return embedding
    network = paired(embedding, mercator.read(args.network, **reading_options(args)))[1]
    return changed(embedding, network=network)


def output_path(args: Namespace, path: Any, suffix: str = "") -> Any:
    """`path`, or else the map's with `suffix`, once it is known to be writable and none of the inputs."""
    path = path or str(Path(args.map).parent / Path(args.map).stem) + suffix
    check_writable(path, [getattr(args, name, None) for name in ("map", "network", "nodes", "truth", "align")])
    return path

"""``mercator report``."""

from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import switch, value
from mercator.cli.terminal import ProgressBar, printable

SUMMARY = "write an HTML page with a map to explore"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map_and_network(parser)
    value(parser, "-o --output", "PAGE", "default: MAP with the extension .html")
    options.add_coloring(parser)
    value(parser, "--title", "TEXT", "default: the network's file name")
    switch(parser, "--no-missing", "leave out each node's missing links, which saves time")
    options.add_threads(parser)
    options.add_force(parser)


def run(args: Namespace) -> None:
    from mercator.cli.files import open_map, output_beside_map

    page_options = options.chosen(args, "nodes", "color", "title", "threads")
    with ProgressBar() as progress:
        progress("reading", 0)
        embedding = open_map(args)
        path = output_beside_map(args, embedding, ".html")
        mercator.report(embedding, path, missing=not args.no_missing, progress=progress, **page_options)
    print(f"wrote {printable(path)}")

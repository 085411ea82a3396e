"""``mercator route``."""

from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.terminal import printable, say

SUMMARY = "follow the greedy route between two nodes"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map_and_network(parser)
    parser.add_argument("source", metavar="FROM", help="the name of a node")
    parser.add_argument("target", metavar="TO", help="the name of another; the exit status is 1 if it is not reached")
    options.switch(parser, "--backtrack", "step back from a dead end, and so arrive whenever a path exists")
    options.add_table_output(parser)


def run(args: Namespace) -> int:
    from mercator.analysis.tables import rows_of
    from mercator.cli.files import open_map, write_table

    embedding = open_map(args)
    route = mercator.route(embedding, args.source, args.target, backtrack=args.backtrack)
    if args.output:
        write_table(args, embedding, rows_of(route))
    else:
        print(*map(printable, route.path), sep="\n")
    if route.arrived:
        return 0
    if args.backtrack:
        say(f"the route does not reach {args.target}: no path leads there from {args.source}")
    else:
        say(f"the route does not reach {args.target}: no step leads on from {route.path[-1]}; try --backtrack")
    return 1

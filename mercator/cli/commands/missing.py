"""``mercator missing``."""

import re
import sys
from argparse import ArgumentParser, Namespace
from typing import Any

import mercator
from mercator.cli import options
from mercator.cli.options import value
from mercator.cli.terminal import ProgressBar, printable, say
from mercator.common.startup import import_igraph_alone

SUMMARY = "list the likeliest missing links of a network"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("network", metavar="FILE", help="the network, or a .inf_coord file that names it")
    parser.add_argument(
        "second", metavar="NETWORK", nargs="?", help="the network, if FILE is a map that cannot find it"
    )
    options.add_table_output(parser)
    value(parser, "-n --top", "N", "this many pairs (default: 10)", int)
    value(parser, "--each", "K", "this many partners for every node", int)
    value(parser, "--node", "NAME", "only the pairs of this node")
    value(parser, "--pairs", "FILE", "the probability of the pairs in this edge list")
    value(parser, "--share", "X", "of all true links, taken to be missing (default: 0.1)", float)
    value(parser, "-s --seed", "SEED", "default: drawn", int)
    options.add_threads(parser)
    options.add_reading(parser)


def run(args: Namespace) -> None:
    import_igraph_alone()
    from mercator.analysis.tables import rows_of
    from mercator.cli.files import write_table
    from mercator.io.atomic import check_writable

    network = _network(args)
    if args.output:
        check_writable(args.output, [args.network, args.second, network.path, args.pairs])
    pairs = _pairs(args.pairs, network) if args.pairs else None
    question = options.chosen(args, "top", "each", "node", "share", "seed", "threads")
    with ProgressBar() as progress:
        links = mercator.missing_links(network, pairs=pairs, progress=progress, **question)
    if args.output:
        write_table(args, None, rows_of(links))
    else:
        words = _words(network.names)
        sys.stdout.writelines(f"{words[first]} {words[second]} {chance:.6g}\n" for first, second, chance in links)
    say(str(links.check))


def _network(args: Namespace) -> "mercator.Network":
    """The network that the arguments name. With a map, it is read and thinned as the map's was."""
    from mercator.analysis import replay

    reading = options.reading_options(args)
    if args.second is None:
        return replay.network_or_that_of_a_map(args.network, **reading)
    embedding, source = replay.map_first(args.network, args.second)
    network = replay.read_as_recorded(embedding, source, minds_weights=True, **reading)
    replay.warn_if_weak_links_are_unknown(embedding, network)
    return network


def _pairs(path: str, network: "mercator.Network") -> list[tuple[Any, Any]]:
    """The pairs in a file, in its order."""
    from mercator.analysis.replay import has_prefixes
    from mercator.io.networks.options import Options
    from mercator.io.networks.sniffing.shape import read_as_edge_list
    from mercator.io.source import open_source

    listed = read_as_edge_list(open_source(path), Options(columns=(1, 2)))
    pairs = [(listed.names[i], listed.names[j]) for i, j in listed.pairs.tolist()]
    if has_prefixes(network) and set(network.names).isdisjoint(listed.names):  # named as in the network's file
        return [(f"L{first}", f"R{second}") for first, second in pairs]
    return pairs


def _words(names: list[str]) -> dict[str, str]:
    """Each name as one field of an edge list, which neither a spreadsheet nor a terminal would run."""
    from mercator.io.maps.csv_writer import FORMULA

    def word(name: str) -> str:
        if FORMULA.match(name) and not re.fullmatch(r"-[0-9]+", name):
            name = f"'{name}"
        needs_quotes = re.search(r'^[#%]|[\s"]', name)
        return '"' + name.replace('"', '""') + '"' if needs_quotes else name

    shown = printable if sys.stdout.isatty() else str
    return {name: word(shown(name)) for name in names}

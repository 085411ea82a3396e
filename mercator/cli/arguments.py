"""The commands and their options."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from mercator._version import VERSION
from mercator.cli.terminal import printable

ABOUT = "Map a network into hyperbolic space: infer each node's hidden degree and position, and beta and mu."
COMMANDS = {
    "embed": "embed a network (the default: `mercator FILE`)",
    "demo": "embed a generated network, and write a picture and a report",
    "generate": "draw a network with known coordinates, or one from a map",
    "score": "measure how well a map fits its network",
    "validate": "compare a network with networks drawn from its map",
    "uncertainty": "give error bars for a map's positions, kappa and beta",
    "missing": "list the likeliest missing links of a network",
    "predict": "list the unlinked pairs that one map makes likeliest",
    "route": "follow the greedy route between two nodes",
    "communities": "list each node's community",
    "renormalize": "merge near nodes, and write the coarser network with its map",
    "extend": "place a network's new nodes in a map",
    "distances": "write the matrix of distances, or each node's nearest nodes",
    "features": "write a table for machine learning",
    "plot": "draw the map",
    "report": "write an HTML page with a map to explore",
    "export": "write a map as CSV or GraphML, or align it to another",
    "plugins": "list the plugins and their stages",
    "study": "compare methods, plugins and other programs",
}
EXAMPLES = """examples:
  mercator net.edge                       writes net.inf_coord
  mercator -s 1 -o maps/net links.csv     the same map on every run
  mercator report net.inf_coord net.edge  writes net.html"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mercator: error: {printable(message)} (see `{self.prog} --help`)\n")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """The options of the command that `argv` starts with, or else those of `embed`."""
    named = bool(argv) and argv[0] in COMMANDS
    parser = parser_for(argv[0] if named else None)
    if not argv:
        parser.print_help()
        parser.exit(2)
    return parser.parse_intermixed_args(argv[named:]) if "--" not in argv else parser.parse_args(argv[named:])


def parser_for(command: str | None) -> argparse.ArgumentParser:
    """The parser of one command; for None, that of the bare ``mercator``."""
    summary = COMMANDS[command or "embed"]
    listing = "".join(f"  {name:<13}{text}\n" for name, text in COMMANDS.items())
    parser = _Parser(
        prog=f"mercator {command}" if command else "mercator",
        usage=None if command else "mercator [options] FILE\n       mercator COMMAND ...",
        description=summary[0].upper() + summary[1:] + "." if command else f"{ABOUT}\n\ncommands:\n{listing}",
        epilog=EXAMPLES if command in (None, "embed") else None,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation would break when an option is added
    )
    parser.set_defaults(command=command or "embed")
    _OPTIONS[command or "embed"](parser)
    return parser


def _switch(group: Any, flags: str, help: str, **more: Any) -> None:
    group.add_argument(*flags.split(), help=help, **{"action": "store_true"} | more)


def _value(group: Any, flags: str, metavar: str, help: str, type: Any = str, **more: Any) -> None:
    group.add_argument(*flags.split(), metavar=metavar, help=help, type=type, **more)


def _or_auto(kind: type) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            return text if text == "auto" else kind(text)
        except ValueError:
            raise argparse.ArgumentTypeError(
                f"{text!r} is neither a {'whole ' * (kind is int)}number nor auto"
            ) from None

    return convert


def _threads(group: Any) -> None:
    _value(group, "--threads", "N", "default: all that are available; the result is the same", int)


def _reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the network (guessed where they are not given)")
    _value(group, "--kind", "KIND", "undirected (default, unless a map is of another kind), directed or bipartite")
    _value(
        group, "--format", "NAME", "edgelist, matrix, adjlist, metis, graphml, gexf, mtx, pajek, gml, dl, json or sif"
    )
    _value(group, "--columns", "A,B", "the two columns of nodes, by title or by number from 1")
    _switch(group, "--header", "whether the first row holds titles", action=argparse.BooleanOptionalAction)
    _value(group, "--delimiter", "MARK", "tab, space or one punctuation mark")
    _value(group, "--encoding", "NAME", "such as utf-8 or cp1251")
    _value(group, "--member", "NAME", "the file, sheet or array to take from a container")
    _value(group, "--weights", "COLUMN", "the column or attribute that holds the weights")
    _value(
        group,
        "--backbone",
        "LEVEL",
        "keep the links that the disparity filter passes at this level, or auto",
        _or_auto(float),
    )
    _value(group, "--threshold", "WEIGHT", "keep the links of at least this weight", float)


def _map_and_network(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    parser.add_argument("map", metavar="MAP", help="a .inf_coord file")
    parser.add_argument("network", metavar="NETWORK", nargs="?" if optional else None, help="its network")
    _reading(parser)


def _embed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("network", metavar="FILE", help="the network, perhaps packed; - for standard input")
    parser.add_argument("--version", action="version", version=f"mercator {VERSION}")
    group = parser.add_argument_group("method")
    _value(
        group,
        "-d --dimension",
        "D",
        "1 (the circle; default) to 10, or auto to choose by held-out links",
        _or_auto(int),
    )
    _value(group, "--method", "NAME", "multiscale (default); on the circle also paper or fast")
    _switch(group, "-f --fast", "the same as --method fast")
    _value(group, "--plugin", "NAME", "swap stages: a name or a .py file, then :key=value", action="append", default=[])
    _value(group, "--effort", "X", "time to spend, relative to the default of 1", float, default=1.0)
    _value(group, "--components", "WHICH", "largest (default) or all", default="largest")
    _value(group, "-s --seed", "SEED", "default: drawn, and recorded in the output", int)
    _threads(group)
    _value(group, "-b --beta", "BETA", "use this beta, and do not infer it", float)
    _switch(group, "-g --geometric", "keep an inferred beta above 1")
    _switch(group, "-k --keep-kappa", "do not adjust kappa to the final angles")
    _switch(group, "-m --analytic-mu", "take mu from the formula for large networks")
    _value(group, "-r --resume", "MAP", "continue from a .inf_coord file; the likelihood never falls")
    group = parser.add_argument_group("output")
    _value(group, "-o --output", "ROOT", "write ROOT.inf_coord (default: FILE without its extension)")
    _switch(group, "-c --clean", "also write ROOT.inf_coord_raw, with numbers only")
    _switch(group, "-v --validate", "also write the five validation files")
    _switch(group, "-a --screen", "log to standard error, in place of ROOT.inf_log")
    _switch(group, "-q --quiet", "no log, progress or summary")
    _reading(parser)


def _demo(parser: argparse.ArgumentParser) -> None:
    _value(parser, "-o --output", "FOLDER", "default: mercator-demo", default="mercator-demo")


def _generate(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("root", metavar="ROOT", help="writes ROOT.edge, and the true coordinates to ROOT.truth")
    _value(parser, "--nodes", "N", "default: 1000", int)
    _value(parser, "--degree", "K", "mean degree (default: 10)", float, default=10.0)
    _value(parser, "--gamma", "G", "exponent of the hidden degrees (default: 2.5)", float, default=2.5)
    _value(parser, "-b --beta", "BETA", "default: twice the dimension", float)
    _value(parser, "-d --dimension", "D", "1 (the circle; default) to 10", int, default=1)
    _value(parser, "--kind", "KIND", "undirected (default), directed or bipartite", default="undirected")
    _value(parser, "--nu", "NU", "how strongly a directed link goes with its reverse: -1 to 1", float, default=0.0)
    source = parser.add_mutually_exclusive_group()
    _value(source, "--kappa", "FILE", "use these hidden degrees, one on each line")
    _value(source, "--from", "MAP", "draw from this .inf_coord file, and write only ROOT.edge", dest="map")
    _value(parser, "-s --seed", "SEED", "default: drawn, and printed", int)
    _threads(parser)


def _score(parser: argparse.ArgumentParser) -> None:
    _map_and_network(parser)
    _value(parser, "--truth", "MAP", "true coordinates, for the scores of recovery")
    _value(parser, "--hidden", "FILE", "links kept from the embedding, for hidden_mrr")
    _value(parser, "--sample", "N", "target nodes to measure from (default: all, up to 3,500)", int)
    _switch(parser, "--json", "print JSON")
    _threads(parser)


def _validate(parser: argparse.ArgumentParser) -> None:
    _map_and_network(parser)
    _value(parser, "-o --output", "ROOT", "write the five validation files")
    _value(parser, "--plot", "PICTURE", "draw the validation panel")
    _value(parser, "--samples", "N", "networks to draw (default: 100)", int, default=100)
    _value(parser, "-s --seed", "SEED", "default: 0", int, default=0)
    _threads(parser)


def _uncertainty(parser: argparse.ArgumentParser) -> None:
    _map_and_network(parser)
    _value(parser, "-o --output", "FILE", "a .csv or .graphml file of the map with its regions (default: beside MAP)")
    _value(parser, "--replicas", "N", "maps to make (default: 15)", int, default=15)
    _value(parser, "--scheduler", "ADDRESS", "send the replicas to this Dask scheduler")
    _value(parser, "-s --seed", "SEED", "default: drawn", int)
    _threads(parser)


def _missing(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("network", metavar="FILE", help="the network")
    _value(parser, "-n --top", "M", "this many pairs (default: 10)", int)
    _value(parser, "--each", "K", "this many partners for every node", int)
    _value(parser, "--node", "NAME", "only the pairs of this node")
    _value(parser, "--pairs", "FILE", "the probability of the pairs in this edge list")
    _value(parser, "--share", "X", "of all true links, taken to be missing (default: 0.1)", float, default=0.1)
    _value(parser, "-s --seed", "SEED", "default: drawn", int)
    _threads(parser)
    _reading(parser)


def _predict(parser: argparse.ArgumentParser) -> None:
    _map_and_network(parser)
    _value(parser, "-n --top", "N", "how many links (default: 10)", int, default=10)
    _value(parser, "--node", "NAME", "only the links of this node")


def _route(parser: argparse.ArgumentParser) -> None:
    _map_and_network(parser)
    parser.add_argument("source", metavar="FROM", help="the name of a node")
    parser.add_argument("target", metavar="TO", help="the name of another; the exit status is 1 if it is not reached")


def _table_output(parser: argparse.ArgumentParser) -> None:
    _value(parser, "-o --output", "FILE", "a CSV file (default: standard output)")


def _communities(parser: argparse.ArgumentParser) -> None:
    _map_and_network(parser)
    _table_output(parser)
    _value(parser, "--resolution", "X", "higher gives more and smaller groups (default: 1)", float, default=1.0)
    _value(parser, "-s --seed", "SEED", "default: 0", int, default=0)
    _threads(parser)


def _renormalize(parser: argparse.ArgumentParser) -> None:
    _map_and_network(parser)
    _value(parser, "-o --output", "ROOT", "writes ROOT.inf_coord, ROOT.edge and ROOT.members.csv (default: beside MAP)")
    _value(parser, "--block", "N", "nodes in each block (default: 2)", int, default=2)


def _extend(parser: argparse.ArgumentParser) -> None:
    _map_and_network(parser)
    _value(parser, "-o --output", "FILE", "the larger map (default: beside MAP)")
    _value(parser, "-s --seed", "SEED", "default: 0", int, default=0)
    _threads(parser)


def _distances(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("map", metavar="MAP", help="a .inf_coord file")
    _table_output(parser)
    _value(parser, "--rows", "NAME", "only these nodes' rows", nargs="+")
    _value(parser, "--columns", "NAME", "only these nodes' columns", nargs="+")
    _value(parser, "--nearest", "K", "list each row's K nearest nodes, in place of the matrix", int)
    _value(parser, "--metric", "NAME", "hyperbolic (default) or angular", default="hyperbolic")


def _features(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("map", metavar="MAP", help="a .inf_coord file")
    _table_output(parser)
    _value(parser, "--width", "N", "columns (default: 17)", int, default=17)


def _coloring(parser: argparse.ArgumentParser) -> None:
    _value(parser, "--nodes", "TABLE", "a CSV or TSV file with a header and a row for each node")
    _value(
        parser, "--color --colour", "COLUMN", "the column of that table, or the attribute of the nodes, to colour by"
    )


def _plot(parser: argparse.ArgumentParser) -> None:
    _map_and_network(parser, optional=True)
    _value(parser, "-o --output", "PICTURE", "a .png, .pdf or .svg file (default: beside MAP)")
    _coloring(parser)
    _value(parser, "--labels", "N", "how many hubs to name (default: 15)", int, default=15)
    _value(parser, "--label", "NAME", "name this node, in place of the hubs", action="append")
    _value(parser, "--palette", "NAME", "a matplotlib colormap, or colours with commas between them")
    _value(parser, "--size", "X", "a factor on the nodes' areas, or the column that they follow", default="1")
    _value(parser, "--links", "STYLE", "curved (default), straight or none", default="curved")
    _value(parser, "--route", "NAME", "draw the greedy route between two nodes", nargs=2)
    _switch(parser, "--communities", "draw the communities as sectors")
    _value(parser, "--truth", "MAP", "draw inferred against these true angles, in place of the disk")


def _report(parser: argparse.ArgumentParser) -> None:
    _map_and_network(parser)
    _value(parser, "-o --output", "PAGE", "default: MAP with the extension .html")
    _coloring(parser)
    _value(parser, "--title", "TEXT", "default: the network's file name")
    _switch(parser, "--no-missing", "leave out each node's missing links, which saves time")
    _threads(parser)


def _export(parser: argparse.ArgumentParser) -> None:
    _map_and_network(parser, optional=True)
    _value(parser, "-o --output", "FILE", "a .csv, .graphml or .inf_coord file", required=True)
    _value(parser, "--align", "MAP", "first rotate and reflect the map to match this one")
    _switch(parser, "--moved", "with --align, add a column of the angle that each node has moved")
    _value(parser, "--nodes", "TABLE", "add the columns of this node table")


def _study(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="FILE", help="a .toml study; or a network, or a folder of them")
    _value(parser, "-o --output", "FOLDER", "default: results/NAME; finished runs in it are not repeated")
    _value(parser, "--plugin", "NAME", "add a contender: a method with this", action="append", default=[])
    _value(parser, "--method", "NAME", "the method that --plugin joins (default: multiscale)")
    _value(parser, "-j --jobs", "N", "runs at once (default: as many as the cores allow)", int)
    _value(parser, "--scheduler", "ADDRESS", "send the runs to this Dask scheduler")
    _switch(parser, "--small", "a quick trial: one seed, and few and small planted networks")
    _switch(parser, "--retry", "repeat the runs that failed before")
    _switch(parser, "--strict", "exit with status 1 if any run failed")


_OPTIONS = {
    "embed": _embed,
    "demo": _demo,
    "generate": _generate,
    "score": _score,
    "validate": _validate,
    "uncertainty": _uncertainty,
    "missing": _missing,
    "predict": _predict,
    "route": _route,
    "communities": _communities,
    "renormalize": _renormalize,
    "extend": _extend,
    "distances": _distances,
    "features": _features,
    "plot": _plot,
    "report": _report,
    "export": _export,
    "plugins": lambda parser: None,
    "study": _study,
}


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of `read`."""
    return {
        name: getattr(args, name)
        for name in (
            "kind",
            "format",
            "columns",
            "header",
            "delimiter",
            "encoding",
            "member",
            "weights",
            "backbone",
            "threshold",
        )
    }

"""The options that several commands share."""

import argparse
from collections.abc import Callable
from typing import Any

READING = (
    "kind",
    "format",
    "columns",
    "header",
    "delimiter",
    "encoding",
    "member",
    "weights",
    "decimal",
    "layer",
    "backbone",
    "threshold",
)


def switch(group: Any, flags: str, help: str, **more: Any) -> None:
    """Add an option that takes no value. `flags` are its spellings, with blanks between them."""
    group.add_argument(*flags.split(), help=help, **{"action": "store_true"} | more)


def value(group: Any, flags: str, metavar: str, help: str, type: Any = str, formerly: str = "", **more: Any) -> None:
    """Add an option that takes a value. `formerly` is an earlier spelling, which works too."""
    if formerly:
        help = f"{help}; formerly {formerly}"
    option = group.add_argument(*flags.split(), metavar=metavar, help=help, type=type, **more)
    if formerly:
        group.add_argument(formerly, help=argparse.SUPPRESS, type=type, **more | {"dest": option.dest})


def or_auto(number_type: type) -> Callable[[str], Any]:
    """The type of a value that is a number or the word auto."""
    expected = "a whole number" if number_type is int else "a number"

    def convert(text: str) -> Any:
        try:
            return text if text == "auto" else number_type(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is neither {expected} nor auto") from None

    return convert


def add_threads(group: Any) -> None:
    value(group, "--threads", "N", "default: all that are available; the result is the same", int)


def add_force(group: Any) -> None:
    switch(group, "--force", "also replace a file that Mercator did not write")


def add_table_output(group: Any) -> None:
    value(group, "-o --output", "FILE", "write the table to this CSV file")


def add_coloring(parser: Any) -> None:
    value(parser, "--nodes", "TABLE", "a CSV or TSV file with a header and a row for each node")
    value(parser, "--color --colour", "COLUMN", "the column of that table, or the attribute of the nodes, to colour by")


def add_map(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("map", metavar="MAP", help="a .inf_coord file")


def add_map_and_network(parser: argparse.ArgumentParser) -> None:
    add_map(parser)
    parser.add_argument("network", metavar="NETWORK", nargs="?", help="its network (default: the file that MAP names)")
    add_reading(parser, "reading the network (by default, as the map's was read)")
    parser.set_defaults(takes_map_and_network=True)


def add_fitting(parser: argparse.ArgumentParser) -> Any:
    """Add the options that decide a map. Returns their group."""
    group = parser.add_argument_group("method")
    value(
        group,
        "-d --dimension",
        "D",
        "1 (the circle; default) to 10, or auto to choose by held-out links",
        or_auto(int),
    )
    weights = group.add_mutually_exclusive_group()
    weights.add_argument("--weighted", action="store_const", const=True, help="use the weights: heavier means nearer")
    weights.add_argument(
        "--weighted-distance",
        dest="weighted",
        action="store_const",
        const="distance",
        help="use them: lighter means nearer",
    )
    value(group, "--method", "NAME", "multiscale (default); on the circle also paper or fast")
    switch(group, "-f --fast", "the same as --method fast")
    value(group, "--plugin", "NAME", "swap stages: a name or a .py file, then :key=value", action="append")
    value(group, "--effort", "X", "time to spend, relative to the default of 1", float, default=1.0)
    value(group, "--components", "WHICH", "largest (default) or all")
    value(group, "-s --seed", "SEED", "default: drawn, and recorded in the output", int)
    add_threads(group)
    value(group, "-b --beta", "BETA", "use this beta, and do not infer it", float)
    switch(group, "-g --geometric", "keep an inferred beta above 1")
    switch(group, "-k --keep-kappa", "do not adjust kappa to the final angles")
    switch(group, "-m --analytic-mu", "take mu from the formula for large networks")
    return group


def add_reading(parser: argparse.ArgumentParser, title: str = "reading the network (guessed where not given)") -> None:
    group = parser.add_argument_group(title)
    formats = "edgelist, matrix, adjlist, metis, graphml, gexf, mtx, pajek, gml, dl, json, sif, lgl or dimacs"
    value(group, "--kind", "KIND", "undirected (default, unless a map is of another kind), directed or bipartite")
    value(group, "--format", "NAME", formats)
    value(group, "--columns", "A,B", "the two columns of nodes, by title or by number from 1")
    switch(group, "--header", "whether the first row holds titles", action=argparse.BooleanOptionalAction)
    value(group, "--delimiter", "MARK", "tab, space, :: or one punctuation mark")
    value(group, "--encoding", "NAME", "such as utf-8 or cp1251")
    value(group, "--member", "NAME", "the file, sheet or array to take from a container")
    value(group, "--weights", "COLUMN", "the column or attribute that holds the weights")
    value(group, "--decimal", "MARK", "the decimal mark of the weights, . or , (the other separates thousands)")
    value(group, "--layer", "NAME", "read only this layer or relation (default: merge them all)")
    value(group, "--backbone", "LEVEL", "keep the links that pass the disparity filter, or auto", or_auto(float))
    value(group, "--threshold", "WEIGHT", "keep the links of at least this weight", float)


def chosen(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of these options that the user gave, as keyword arguments."""
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def fitting_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of `embed` for the options of `add_fitting`."""
    return {
        "fast_mode": args.fast,
        "post_kappa": not args.keep_kappa,
        "plugins": args.plugin,
        "all_beta": False if args.geometric else None,
        "numeric_mu": False if args.analytic_mu else None,
        **chosen(args, "seed", "beta", "dimension", "method", "threads", "effort", "components", "weighted"),
    }


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of `read` that the user gave."""
    return chosen(args, *READING)

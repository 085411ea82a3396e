"""``mercator generate``."""

import math
import os
from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import value
from mercator.cli.terminal import printable
from mercator.common.journal import warn_unused

SUMMARY = "draw a network with known coordinates, or one from a map"
USUAL_NODES = 1000
MODEL_OPTIONS = ("n_nodes", "mean_degree", "gamma", "beta", "dimension", "kind", "nu", "weighted")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("root", metavar="ROOT", help="writes ROOT.edge, and the true coordinates to ROOT.truth")
    value(parser, "--n-nodes", "N", f"default: {USUAL_NODES}", int, formerly="--nodes")
    value(parser, "--degree", "K", "mean degree (default: 10)", float, dest="mean_degree")
    value(parser, "--gamma", "G", "exponent of the hidden degrees (default: 2.5)", float)
    value(parser, "-b --beta", "BETA", "default: twice the dimension", float)
    value(parser, "-d --dimension", "D", "1 (the circle; default) to 10", int)
    value(parser, "--kind", "KIND", "undirected (default), directed or bipartite")
    value(parser, "--nu", "NU", "how strongly a directed link goes with its reverse: -1 to 1", float)
    parser.add_argument("--weighted", action="store_const", const=True, help="give each link a weight")
    source = parser.add_mutually_exclusive_group()
    value(source, "--kappa", "FILE", "use these hidden degrees, one on each line")
    value(source, "--from", "MAP", "draw from the coordinates in this .inf_coord file", dest="map")
    value(parser, "-s --seed", "SEED", "default: drawn, and printed", int)
    options.add_threads(parser)
    options.add_force(parser)


def run(args: Namespace) -> None:
    from mercator.cli.files import derived_output
    from mercator.common.options import chosen_seed
    from mercator.io.own_output import write_with_network

    seed, model = chosen_seed(args.seed), options.chosen(args, *MODEL_OPTIONS)
    edge_path, truth_path = f"{args.root}.edge", f"{args.root}.truth"
    start = mercator.load(args.map) if args.map else None
    if args.map and os.path.realpath(args.map) == os.path.realpath(truth_path):  # new links for the same coordinates
        derived_output(args, edge_path)
    else:
        for path in edge_path, truth_path:
            derived_output(args, path, start)
    if start:
        warn_unused(model, "with --from, the map gives the model")
        truth = start
        network = mercator.sample(truth, seed=seed, threads=args.threads)
    else:
        model = model | {"kappa": _hidden_degrees(args.kappa)} if args.kappa else {"n_nodes": USUAL_NODES} | model
        network, truth = mercator.generate(seed=seed, threads=args.threads, **model)
    write_with_network(truth, truth_path, network, edge_path)
    linked = (network.degrees > 0).sum()
    print(f"nodes {network.n_nodes:,} ({linked:,} with a link), links {network.n_links:,}, seed {seed}")
    print(printable(f"wrote {edge_path} and {truth_path}"))


def _hidden_degrees(path: str) -> list[float]:
    from mercator.io.source import open_source

    source, numbers = open_source(path), []
    for line, text in enumerate(map(str.strip, source.text.decode().split("\n")), 1):
        if not text or text.startswith("#"):
            continue
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not 0 < number < math.inf:
            raise source.error(f"a hidden degree is one positive number, not {text!r:.40}", line)
        numbers.append(number)
    return numbers

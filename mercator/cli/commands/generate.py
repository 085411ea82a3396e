"""``mercator generate``."""

import contextlib
from argparse import Namespace

import numpy as np

import mercator
from mercator.cli.terminal import printable
from mercator.common.options import chosen_seed
from mercator.io.atomic import check_writable, write_text
from mercator.io.networks.edge_writer import edge_lines
from mercator.io.source import open_source


def run(args: Namespace) -> None:
    seed, edges, truth_path = chosen_seed(args.seed), f"{args.root}.edge", f"{args.root}.truth"
    written = [edges] if args.map else [edges, truth_path]
    for path in written:
        check_writable(path, [args.map, args.kappa])
    if args.map:
        network = mercator.sample(args.map, seed=seed, threads=args.threads)
    else:
        kappa = _numbers(args.kappa) if args.kappa else None
        nodes = 1000 if args.nodes is None and kappa is None else args.nodes
        model = {"mean_degree": args.degree, "gamma": args.gamma, "beta": args.beta, "dimension": args.dimension}
        network, truth = mercator.generate(
            nodes, kappa=kappa, kind=args.kind, nu=args.nu, seed=seed, threads=args.threads, **model
        )
        truth.save(truth_path)
    write_text(edges, edge_lines(network))
    linked = np.count_nonzero(network.degrees)
    print(f"nodes {network.n_nodes:,} ({linked:,} with a link), links {network.n_links:,}, seed {seed}")
    print(printable(f"wrote {' and '.join(written)}"))


def _numbers(path: str) -> list[float]:
    source, numbers = open_source(path), []
    for line, text in enumerate(source.text.decode().split("\n"), 1):
        if text.strip() and not text.lstrip().startswith("#"):
            numbers.append(0.0)
            with contextlib.suppress(ValueError):
                numbers[-1] = float(text)
            if not 0 < numbers[-1] < np.inf:
                raise source.error(f"a hidden degree is one positive number, not {text.strip()!r:.40}", line)
    return numbers

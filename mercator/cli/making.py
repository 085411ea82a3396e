"""The commands that make a map or a network."""

import contextlib
import io
import sys
from argparse import Namespace

import numpy as np

import mercator
from mercator.cli.arguments import reading_options
from mercator.cli.terminal import ProgressBar, printable
from mercator.embedding import summary
from mercator.errors import MissingExtraError
from mercator.io import inf_coord
from mercator.io.atomic import check_writable, make_folder, write_text
from mercator.io.edge_writer import edge_lines
from mercator.io.source import open_source, path_of
from mercator.journal import warn
from mercator.options import chosen_seed
from mercator.outputs import output_root
from mercator.startup import import_igraph_alone

DEMO_NODES = 3000


def embed(args: Namespace) -> None:
    import_igraph_alone()
    with ProgressBar(not args.quiet) as progress:
        progress("reading", 0)
        embedding = mercator.embed(
            args.network,
            output_name=args.output,
            inf_coord=args.resume,
            fast_mode=args.fast,
            screen_mode=args.screen,
            post_kappa=not args.keep_kappa,
            quiet_mode=args.quiet,
            validation_mode=args.validate,
            clean_mode=args.clean,
            seed=args.seed,
            beta=args.beta,
            method=args.method,
            plugins=args.plugin,
            threads=args.threads,
            effort=args.effort,
            components=args.components,
            all_beta=not args.geometric,
            numeric_mu=not args.analytic_mu,
            progress=None if args.screen else progress,
            **reading_options(args),
        )
    root = output_root(args.output, path_of(args.network))
    if root is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        sys.stdout.writelines(inf_coord.lines(embedding))
    if not args.quiet and not args.screen:
        lines = [*summary(embedding), *[f"wrote {root}.inf_coord"] * bool(root)]
        print(*map(printable, lines), sep="\n", file=sys.stdout if root else sys.stderr)


def generate(args: Namespace) -> None:
    seed, edges, truth_path = chosen_seed(args.seed), f"{args.root}.edge", f"{args.root}.truth"
    written = [edges] if args.map else [edges, truth_path]
    for path in written:
        check_writable(path, [args.map, args.kappa])
    if args.map:
        network = mercator.sample(args.map, seed=seed, threads=args.threads)
    else:
        kappa = _numbers(args.kappa) if args.kappa else None
        nodes = 1000 if args.nodes is None and kappa is None else args.nodes
        model = {"mean_degree": args.degree, "gamma": args.gamma, "beta": args.beta}
        network, truth = mercator.generate(nodes, kappa=kappa, seed=seed, threads=args.threads, **model)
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


def demo(args: Namespace) -> None:
    from mercator.plot._canvas import new_figure, save_figure
    from mercator.plot._disk import disk_axes

    folder = make_folder(args.output)
    network, truth = mercator.generate(DEMO_NODES, seed=1)
    write_text(folder / "demo.edge", edge_lines(network.subnetwork(np.flatnonzero(network.components == 0))))
    print(f"Drew a network with known coordinates, at beta = {truth.beta:g}. Embedding it from its links alone:")
    with ProgressBar() as progress:
        embedding = mercator.embed(folder / "demo.edge", seed=1, progress=progress)
    print(*summary(embedding), sep="\n")
    recovered = mercator.score(embedding, truth=truth, sample=200)["cscore"]
    print(f"{recovered:.1%} of all pairs of nodes are in their true circular order.")
    eighths = (truth.theta / (np.pi / 4)).astype(int).tolist()
    nodes = {"true angle": {name: f"{45 * part}° to {45 * part + 45}°" for name, part in enumerate(eighths)}}
    try:
        axes = mercator.plot.disk(
            embedding, color="true angle", nodes=nodes, ax=disk_axes(new_figure(8, 8, layout=None))
        )
        save_figure(axes.figure, folder / "demo.png")
        print(f"picture: {printable(folder / 'demo.png')}")
    except MissingExtraError as error:
        warn(f"there is no picture: {error}")
    page = mercator.report(embedding, folder / "demo.html", nodes=nodes, color="true angle", title="Mercator demo")
    print(f"report:  {printable(page)}")

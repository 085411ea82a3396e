"""``mercator embed``."""

import io
import sys
from argparse import Namespace

import mercator
from mercator.cli.arguments import reading_options
from mercator.cli.terminal import ProgressBar, printable
from mercator.common.startup import import_igraph_alone
from mercator.embedding import summary
from mercator.io.maps import inf_coord
from mercator.io.maps.outputs import output_root
from mercator.io.source import path_of

LATE_STAGES = "likelihood", "kappa", "reciprocity"  # a run ends with one of them


def run(args: Namespace) -> None:
    if args.method == "paper" or args.plugin or "gml" in f"{args.network} {args.format}".lower():
        import_igraph_alone()  # nothing else needs it

    def progress(stage: str, share: float) -> None:
        bar("finishing" if share == 1 and stage in LATE_STAGES else stage, share)

    with ProgressBar(not args.quiet and not args.screen) as bar:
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
            dimension=args.dimension,
            method=args.method,
            plugins=args.plugin,
            threads=args.threads,
            effort=args.effort,
            components=args.components,
            all_beta=not args.geometric,
            numeric_mu=not args.analytic_mu,
            progress=progress,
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

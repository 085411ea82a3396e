"""``mercator embed``."""

import io
import os
import sys
from argparse import ArgumentParser, Namespace

import mercator
from mercator._version import VERSION
from mercator.cli import options
from mercator.cli.options import switch, value
from mercator.cli.terminal import ProgressBar, printable
from mercator.common.startup import import_igraph_alone, reuse_freed_memory

SUMMARY = "embed a network (the default: `mercator FILE`)"
EXAMPLES = """examples:
  mercator net.edge                  writes net.inf_coord
  mercator -s 1 -o map links.csv     the same map.inf_coord on every run
  mercator report net.inf_coord      writes net.html"""
LATE_STAGES = "likelihood", "kappa", "reciprocity"  # a run ends with one of them


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    parser.add_argument("network", metavar="FILE", nargs="?", help="the network, perhaps packed; - for standard input")
    parser.add_argument("--version", action="version", version=f"mercator {VERSION}")
    group = options.add_fitting(parser)
    value(group, "-r --resume", "MAP", "continue from a .inf_coord file; with no FILE, refine that file in place")
    group = parser.add_argument_group("output")
    value(group, "-o --output", "ROOT", "write ROOT.inf_coord (default: FILE without its extension)")
    switch(group, "-c --clean", "also write ROOT.inf_coord_raw, with numbers only")
    switch(group, "-v --validate", "also write the five validation files")
    switch(group, "-a --screen", "log to standard error, in place of ROOT.inf_log")
    switch(group, "-q --quiet", "no log, progress or summary")
    options.add_force(group)
    options.add_reading(parser)
    parser.set_defaults(refuse=parser.error)


def run(args: Namespace) -> None:
    if args.network is None and args.resume is None:
        args.refuse("the following arguments are required: FILE")
    if args.method == "paper" or args.plugin or "gml" in f"{args.network} {args.format}".lower():
        import_igraph_alone()  # nothing else needs it
    if args.owns_process:
        reuse_freed_memory()

    from mercator.analysis.replay import required_input
    from mercator.cli.files import map_root
    from mercator.embedding import summary
    from mercator.io.maps import inf_coord
    from mercator.io.maps.outputs import output_root
    from mercator.io.source import path_of

    start = mercator.load(args.resume) if args.resume else None
    network = required_input(start) if start and args.network is None else args.network
    output = args.output or (map_root(args.resume) if args.network is None else None)
    root = output_root(output, path_of(network))
    if root is not None:
        _check_map_path(args, f"{root}.inf_coord")

    def progress(stage: str, share: float) -> None:
        bar("finishing" if share == 1 and stage in LATE_STAGES else stage, share)

    with ProgressBar(not args.quiet and not args.screen) as bar:
        progress("reading", 0)
        embedding = mercator.embed(
            network,
            output_name=output,
            inf_coord=start,
            screen_mode=args.screen,
            quiet_mode=args.quiet,
            validation_mode=args.validate,
            clean_mode=args.clean,
            progress=progress,
            **options.fitting_options(args),
            **options.reading_options(args),
        )
    lines = summary(embedding)
    if root is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        sys.stdout.writelines(inf_coord.lines(embedding))
    else:
        lines.append(f"wrote {root}.inf_coord")
    if not args.quiet and not args.screen:
        print(*map(printable, lines), sep="\n", file=sys.stdout if root else sys.stderr)


def _check_map_path(args: Namespace, path: str) -> None:
    """Another program's map is replaced only if -o names it in full, or if the run continues from it."""
    from mercator.cli.files import derived_output

    if os.path.isfile(path):
        is_continued = args.resume and os.path.exists(args.resume) and os.path.samefile(path, args.resume)
        if path != args.output and not is_continued:
            derived_output(args, path)

"""``mercator layers``."""

import os
import re
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import mercator
from mercator.cli import options
from mercator.cli.options import switch, value
from mercator.cli.terminal import ProgressBar, printable
from mercator.common.journal import warn_unused
from mercator.errors import InputError, OutputError

SUMMARY = "map the layers of a multiplex, or snapshots, into one space, and list who moved"
EXAMPLES = """examples:
  mercator layers day1.edge day2.edge -o moved.csv     also writes layers.day1.inf_coord, and so on
  mercator layers multiplex.csv --plot layers.png      one table with a column of layers"""
JOINT = "joint"  # in the name of the joint map's file
LONGEST_LABEL = 100  # bytes of a layer's name in that of its file
PRINT_DPI = 300


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    parser.add_argument("files", metavar="FILE", nargs="+", help="a network for each layer, or one table of them all")
    group = options.add_fitting(parser)
    value(group, "--hold", "LINKS", "hold nodes to their joint places as by so many links (default: chosen)", float)
    value(group, "--layers", "A,B", "of one table, take only these layers, in this order")
    group = parser.add_argument_group("output")
    options.add_table_output(group)
    value(group, "--between", "NAME", "list the moves between these two layers (default: each and the next)", nargs=2)
    value(group, "--maps", "ROOT", "write ROOT.LAYER.inf_coord and ROOT.joint.inf_coord (default: beside the input)")
    value(group, "--plot", "PICTURE", "draw the layers side by side, in a .png, .pdf or .svg file")
    options.add_coloring(group)
    switch(group, "-q --quiet", "no progress or summary")
    options.add_force(group)
    options.add_reading(parser)


def run(args: Namespace) -> None:
    from mercator.analysis.tables import rows_of
    from mercator.cli.files import derived_output, write_table
    from mercator.io.atomic import check_writable

    for path in filter(None, (args.output, args.plot)):
        check_writable(path, [*args.files, args.nodes])
    if args.plot:
        _check_picture(args.plot)
    else:
        warn_unused(options.chosen(args, "nodes", "color"), "they colour the figure, and there is no --plot")
    root = _root(args)
    settings = options.fitting_options(args) | options.reading_options(args)
    if args.layers is not None:
        if args.layer is not None:
            raise InputError("--layer reads one layer of each file, and --layers several of one table; choose one")
        settings["layer"] = args.layers.split(",")
    if root is not None:
        derived_output(args, f"{root}.{JOINT}.inf_coord")

    with ProgressBar(not args.quiet) as progress:
        maps = mercator.embed_layers(_layers(args.files), hold=args.hold, progress=progress, **settings)

    written = [] if root is None else _save(args, maps, root)
    write_table(args, None, rows_of(maps.moves(*args.between or ())))
    if args.plot:
        _draw(args, maps)
    if not args.quiet:
        lines = [*_summary(maps), *(f"wrote {path}" for path in (*written, args.output, args.plot) if path)]
        print(*map(printable, lines), sep="\n", file=sys.stdout if args.output else sys.stderr)


def _layers(files: list[str]) -> Any:
    """One table, or each file under its name without the extension; under its whole path if two such names agree."""
    from mercator.io.maps.outputs import output_root

    if len(files) == 1:
        return files[0]
    if len(set(files)) < len(files):
        raise InputError("a file is named twice; each layer needs its own")
    names = [os.path.basename(output_root(None, Path(file)) or file) for file in files]
    return dict(zip(names if len(set(names)) == len(names) else files, files, strict=True))


def _root(args: Namespace) -> str | None:
    """The start of the maps' paths; None if there is no file to put them beside."""
    from mercator.io.maps.outputs import output_root
    from mercator.io.source import path_of

    root = output_root(args.maps, path_of(args.files[0]))
    if root is None or args.maps or len(args.files) == 1:
        return root
    return os.path.join(os.path.dirname(root), "layers")


def _save(args: Namespace, maps: "mercator.LayerMaps", root: str) -> list[str]:
    """Write every map, once all paths are known to be free. Returns the paths."""
    from mercator.cli.files import derived_output
    from mercator.io.atomic import check_writable

    labels = [JOINT]
    for layer in maps:
        label = re.sub(r"[^\w.-]+", "_", str(layer))
        label = label.encode()[:LONGEST_LABEL].decode(errors="ignore")
        while label.casefold() in map(str.casefold, labels):
            label += "_"
        labels.append(label)
    paths = [derived_output(args, f"{root}.{label}.inf_coord") for label in labels]
    for path in paths:
        check_writable(path, args.files)
        if args.output and Path(args.output).resolve() == Path(path).resolve():
            raise OutputError(f"{path}: a map goes there; choose another name for the table of moves")
    for path, embedding in zip(paths, [maps.joint, *maps.values()], strict=True):
        embedding.save(path)
    return paths


def _check_picture(path: str) -> None:
    from mercator.plot._canvas import new_figure, picture_format

    picture_format(new_figure(1, 1), path)


def _draw(args: Namespace, maps: "mercator.LayerMaps") -> None:
    from mercator.plot._canvas import new_figure, save_figure

    figure = mercator.plot.layers(maps, figure=new_figure(1, 1), **options.chosen(args, "nodes", "color"))
    save_figure(figure, args.plot, PRINT_DPI, crop=False)


def _summary(maps: "mercator.LayerMaps") -> list[str]:
    from mercator.embedding import summary

    lines = [f"{JOINT}: {summary(maps.joint)[0]}"]
    for layer, embedding in maps.items():
        hold = f"held as by {maps.holds[layer]:g} links" if maps.holds[layer] else "not held"
        lines.append(f"layer {layer}: nodes {len(embedding):,}, beta {embedding.beta:.4g}, {hold}")
    return lines

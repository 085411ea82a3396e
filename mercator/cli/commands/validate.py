"""``mercator validate``."""

from argparse import ArgumentParser, Namespace

import mercator
from mercator.cli import options
from mercator.cli.options import value

SUMMARY = "compare a network with networks drawn from its map"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_map_and_network(parser)
    value(
        parser,
        "-o --output",
        "FILE",
        "a .csv file for the table, or else the root of the five validation files",
    )
    value(parser, "--plot", "PICTURE", "draw the validation panel")
    value(parser, "--samples", "N", "networks to draw (default: 100)", int, default=100)
    value(parser, "-s --seed", "SEED", "default: 0", int, default=0)
    options.add_threads(parser)
    options.add_force(parser)


def run(args: Namespace) -> None:
    from mercator.analysis.tables import rows_of
    from mercator.cli.files import check_table_output, derived_output, named_output, open_map, write_table
    from mercator.io.maps.validation_files import SUFFIXES
    from mercator.plot._canvas import new_figure, picture_format, save_figure
    from mercator.plot._checks import PANEL_SIZE

    embedding = open_map(args)
    figure = new_figure(*PANEL_SIZE) if args.plot else None
    if figure:
        picture_format(figure, named_output(args, args.plot, embedding))
    to_csv = args.output is not None and args.output.lower().endswith(".csv")
    if to_csv:
        check_table_output(args, embedding)
    elif args.output:
        for suffix in SUFFIXES:
            derived_output(args, args.output + suffix, embedding)
    result = mercator.validate(embedding, samples=args.samples, seed=args.seed, threads=args.threads)
    for name, verdict in result.verdicts.items():
        sign = "+" if name.endswith("_gap") else " "
        print(f"{name:<26}{verdict.value:{sign}.4f}  {verdict.word}: {verdict.meaning}")
    if to_csv:
        write_table(args, embedding, rows_of(result))
    elif args.output:
        result.save(args.output)
    if figure:
        mercator.plot.validation(result, axes=figure.subplots(2, 4))
        save_figure(figure, args.plot)

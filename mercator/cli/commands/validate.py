"""``mercator validate``."""

from argparse import Namespace

import mercator
from mercator.cli.files import opened, output_path
from mercator.io.maps.validation_files import SUFFIXES
from mercator.plot._canvas import new_figure, picture_format, save_figure
from mercator.plot._checks import PANEL_SIZE


def run(args: Namespace) -> None:
    figure = new_figure(*PANEL_SIZE) if args.plot else None
    if figure:
        picture_format(figure, output_path(args, args.plot))
    for suffix in SUFFIXES if args.output else ():
        output_path(args, args.output + suffix)
    result = mercator.validate(opened(args), samples=args.samples, seed=args.seed, threads=args.threads)
    for name, (value, word, meaning) in result.verdicts.items():
        print(f"{name:<26}{value:{'+' if name.endswith('_gap') else ' '}.4f}  {word}: {meaning}")
    if args.output:
        result.save(args.output)
    if figure:
        mercator.plot.validation(result, axes=figure.subplots(2, 4))
        save_figure(figure, args.plot)

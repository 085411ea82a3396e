"""``mercator plot``."""

from argparse import Namespace

import mercator
from mercator.cli.files import opened, output_path
from mercator.cli.terminal import printable
from mercator.plot._canvas import new_figure, picture_format, save_figure
from mercator.plot._disk import disk_axes


def run(args: Namespace) -> None:
    figure, path = (
        new_figure(5, 5) if args.truth else new_figure(8, 8, layout=None),
        output_path(args, args.output, ".png"),
    )
    picture_format(figure, path)
    if args.truth:
        mercator.plot.angles(args.map, args.truth, ax=figure.subplots())
    else:
        mercator.plot.disk(opened(args), color=args.color, nodes=args.nodes, labels=args.labels, ax=disk_axes(figure))
    save_figure(figure, path)
    print(f"wrote {printable(path)}")

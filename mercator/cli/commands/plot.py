"""``mercator plot``."""

from argparse import Namespace

import mercator
from mercator.cli.files import opened, output_path
from mercator.cli.terminal import printable
from mercator.plot._canvas import new_figure, picture_format, save_figure
from mercator.plot._disk import map_axes


def run(args: Namespace) -> None:
    embedding, path = opened(args), output_path(args, args.output, ".png")
    ax = new_figure(5, 5).subplots() if args.truth else map_axes(embedding)
    picture_format(ax.figure, path)
    if args.truth:
        mercator.plot.angles(embedding, args.truth, ax=ax)
    else:
        mercator.plot.disk(embedding, color=args.color, nodes=args.nodes, labels=args.labels, ax=ax)
    save_figure(ax.figure, path)
    print(f"wrote {printable(path)}")

"""``mercator plot``."""

from argparse import Namespace

import mercator
from mercator.cli.files import opened, output_path
from mercator.cli.terminal import printable
from mercator.io.table import is_number
from mercator.plot._canvas import new_figure, picture_format, save_figure
from mercator.plot._disk import map_axes


def run(args: Namespace) -> None:
    embedding, path = opened(args), output_path(args, args.output, ".png")
    ax = new_figure(5, 5).subplots() if args.truth else map_axes(embedding)
    picture_format(ax.figure, path)
    if args.truth:
        mercator.plot.angles(embedding, args.truth, ax=ax)
    else:
        mercator.plot.disk(
            embedding,
            color=args.color,
            nodes=args.nodes,
            palette=args.palette.split(",") if "," in (args.palette or "") else args.palette,
            size=float(args.size) if is_number(args.size) and "," not in args.size else args.size,
            labels=args.label or args.labels,
            links=args.links,
            route=args.route and mercator.route(embedding, *args.route),
            communities=args.communities,
            ax=ax,
        )
    save_figure(ax.figure, path)
    print(f"wrote {printable(path)}")
